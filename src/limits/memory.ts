/** The bounds on taking a heap snapshot and measuring its memory. */
export const MEMORY_LIMITS = {
  /** Heap that a snapshot gets through in a second, for the notice of its cost. Small objects are the slowest. */
  snapshotBytesPerSecond: 8_000_000,
  /**
   * Memory that the target needs for a snapshot, for each byte of its heap. A heap of small objects needs 15 on
   * Node 20 to 26, with the text that waits to be sent. One of long strings needs far less.
   */
  snapshotBytesPerHeapByte: 16,
  /** Where the caller sets no time-out, a snapshot may take this many times as long as expected. */
  snapshotOverrunFactor: 30,
} as const;
