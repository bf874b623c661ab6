/** The bounds on taking a heap snapshot and measuring its memory. */
export const MEMORY_LIMITS = {
  /** Heap that a snapshot gets through in a second, for the warning of its cost. */
  snapshotBytesPerSecond: 10_000_000,
} as const;
