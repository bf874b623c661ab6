/** Every bound on time, size and count, with its reason. Passing one gives a warning or an error. */
export const LIMITS = {
  /** A look-up from outside, when the caller sets none. Long enough for a request to come by. */
  defaultTimeoutMs: 30_000,
  /** Objects listed in one report, when the caller sets none. */
  defaultResults: 100,

  /** An inspector's list of targets. Its own thread answers in a millisecond; the rest is for slow links. */
  discoveryMs: 5_000,
  /** Size of that list. Node's is under 1 kB. */
  discoveryBytes: 1_000_000,
  /** Each step of leaving a target. Short, because it also runs after Ctrl-C and after a time-out. */
  leaveStepMs: 1_000,
  /** For a process that has only just been started to set itself up. Node needs about 40 ms. */
  startUpMs: 1_000,
  /** Between looks at a state that sends no event, such as a port that opens. */
  pollMs: 5,

  /** Steps in a property path. Longer ones tell a reader nothing. */
  pathDepth: 12,
  /** Paths listed for one object. */
  pathsPerObject: 5,
  /** Characters of one key in a path. Keys are the target's text and may be any size. */
  pathKeyChars: 60,
  /** An object with more own keys than this is taken for a dictionary when holders are grouped. */
  recordKeys: 32,

  /** A heap snapshot's header is about 1 kB. One far larger is not worth holding in memory to find out. */
  snapshotHeaderBytes: 1024 * 1024,
  /** Room made for a snapshot of unknown size on its header's word alone. More is made as data arrives. */
  snapshotTrustedBytes: 64 * 1024 * 1024,
  /** A script is parsed for declaration lines up to this size. Its syntax tree takes some 30 times as much. */
  snapshotSourceBytes: 4 * 1024 * 1024,
  /** Property steps from a suspended function's local to an object. Further out, all hold everything. */
  suspendedPathDepth: 4,
} as const;
