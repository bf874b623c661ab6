/** The bounds on reading a heap snapshot. */
export const SNAPSHOT_LIMITS = {
  /** A heap snapshot's header is about 1 kB. One far larger is not worth holding in memory to find out. */
  snapshotHeaderBytes: 1024 * 1024,
  /** The numbers in one row of a snapshot's tables. No version of V8 has written a tenth as many. */
  snapshotRowFields: 256,
  /** Room made for a snapshot of unknown size on its header's word alone. More is made as data arrives. */
  snapshotTrustedBytes: 64 * 1024 * 1024,
  /** All the strings of a snapshot together. Offsets into them are kept in 32 bits. */
  snapshotStringsBytes: 2 ** 32 - 1,
  /** The part of one string that is kept. V8 writes 1,024 characters, of at most 6 bytes each. */
  snapshotStringBytes: 8 * 1024,
  /** One object's size. A Buffer may exceed 4 GB, but no machine has this much memory for one. */
  snapshotObjectBytes: 2 ** 44,
  /** Snapshots shrink 5 to 10 times under gzip, the most repetitive about 100 times, and gzip bombs 1,000 times. */
  snapshotGzipRatio: 300,
  /** Gzip data may expand by this much more, since so little does no harm. */
  snapshotGzipFreeBytes: 32 * 1024 * 1024,
  /** And by this much in the unread ends of strings, which `--heap-snapshot-string-limit` can make any length. */
  snapshotGzipDroppedBytes: 1024 * 1024 * 1024,
  /** The scripts and their sources that are read from a live process for its snapshot, and how many at a time. */
  snapshotLiveChars: 200_000_000,
  snapshotLiveBatch: 16,
  /** Searches for paths that each apply a few more source maps, before one applies them all. It cuts no answer. */
  snapshotRoutingRounds: 3,
  /** Getters that forward an export to one another. Compilers write two or three; only an import's alias is lost beyond. */
  snapshotForwardings: 16,
} as const;
