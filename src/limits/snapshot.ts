/** The bounds on reading a heap snapshot. */
export const SNAPSHOT_LIMITS = {
  /** A heap snapshot's header is about 1 kB. One far larger is not worth holding in memory to find out. */
  snapshotHeaderBytes: 1024 * 1024,
  /** Room made for a snapshot of unknown size on its header's word alone. More is made as data arrives. */
  snapshotTrustedBytes: 64 * 1024 * 1024,
  /** A script is parsed for declaration lines up to this size. Its syntax tree takes some 30 times as much. */
  snapshotSourceBytes: 4 * 1024 * 1024,
} as const;
