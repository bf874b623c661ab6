/** The bounds on the search inside a live process. */
export const SEARCH_LIMITS = {
  /** One evaluation of the user's expression, during which the target does nothing else. */
  evaluationMs: 1_000,
  /** Characters of an exception's message that an error repeats. */
  exceptionChars: 200,
  /** One stretch of searching inside the target, between turns of its event loop. */
  sliceMs: 15,
  /** Of a look-up's remaining time, for each stage of the wider search: closures, paths, suspended functions. */
  stageShare: 0.5,
  /** Functions whose scopes are read. A Fastify server has about 10,000. */
  functions: 200_000,
  /** From this many variables on, a scope is read once, and not again for each function declared in it. */
  wideScope: 150,
  /** Classes of one name whose instances are listed. Each costs a walk of the heap. */
  sameNameClasses: 8,
  /** Instances that are named and grouped. All are counted. */
  instances: 1_000_000,
  /** Objects whose members the search for paths reads. */
  pathObjects: 2_000_000,
  /** What remembering one of those costs the target. The search uses at most a quarter of its free heap. */
  pathObjectBytes: 150,
  /** Objects whose private fields are read. Each takes a protocol command. */
  privateHolders: 50_000,
  /** Steps in a property path. Longer ones tell a reader nothing. */
  pathDepth: 12,
} as const;
