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
} as const;
