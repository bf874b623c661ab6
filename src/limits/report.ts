/** The bounds on what a report lists, and the holders in it. */
export const REPORT_LIMITS = {
  /** Objects listed in one report, when the caller sets none. */
  defaultResults: 100,
  /** Suspended functions whose locals are read. Each costs a walk of the heap. */
  suspendedFunctions: 200,
  /** Paths listed for one object. */
  pathsPerObject: 5,
  /** Characters of one key in a path. Keys are the target's text and may be any size. */
  pathKeyChars: 60,
  /** An object with more own keys than this is taken for a dictionary when holders are grouped. */
  recordKeys: 32,
  /** Property steps from a suspended function's local to an object. Further out, all hold everything. */
  suspendedPathDepth: 4,
} as const;
