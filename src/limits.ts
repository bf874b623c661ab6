/** Every bound on time, size and count, with its reason. Passing one gives a warning or an error. */
export const LIMITS = {
  /** A look-up from outside, when the caller sets none. Long enough for a request to come by. */
  defaultTimeoutMs: 30_000,
  /** Objects listed in one report, when the caller sets none. */
  defaultResults: 100,

  /** Steps in a property path. Longer ones tell a reader nothing. */
  pathDepth: 12,
  /** Paths listed for one object. */
  pathsPerObject: 5,
  /** Characters of one key in a path. Keys are the target's text and may be any size. */
  pathKeyChars: 60,
  /** An object with more own keys than this is taken for a dictionary when holders are grouped. */
  recordKeys: 32,
} as const;
