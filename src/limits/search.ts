/** The bounds on the search inside a live process. */
export const SEARCH_LIMITS = {
  /** One evaluation of the user's expression, during which the target does nothing else. */
  evaluationMs: 1_000,
  /** V8 parses a script of this length in a small part of that time, even on a busy machine. */
  quicklyParsedChars: 500_000,
  /** Characters of an exception's message that an error repeats. */
  exceptionChars: 200,
  /** What we aim at for one stretch of searching inside the target, between turns of its event loop. */
  sliceMs: 15,
  /** Small steps of such a stretch between two looks at the clock. */
  stepsPerClockCheck: 256,
  /** Objects in the first batch that the inspector reads. Later batches are sized by the time that it took. */
  firstBatch: 8,
  /** Of a look-up's remaining time, for each stage of the wider search: closures, paths, suspended functions. */
  stageShare: 0.5,
  /** Closures whose scopes are read. A Fastify server has about 10,000. */
  functions: 200_000,
  /** Closures of one function that are read at first. The rest of a leak is read only if a name depends on it. */
  firstClosures: 100,
  /** Dependencies with less code than this cost little to search, so they are searched with the program. */
  smallDependencyChars: 250_000,
  /** The longest path from the program's variables that ends the search before dependencies are read. */
  programPathSteps: 6,
  /** A script with this many live closures is parsed to learn which share a scope. Fewer are quicker to read. */
  closuresWorthParsing: 100,
  /** Parsing this much code takes about as long as reading one closure over a wide scope. */
  parsedCharsPerRead: 5_000,
  /** From this many variables on, a scope is so slow to copy that a repeat is looked for before it is listed. */
  wideScope: 150,
  /** A scope's first names, by which it is found in the source. All its variables are searched. */
  scopeSampleNames: 12,
  /** Kept scopes that a new copy is compared with. A repeat that is missed is only searched twice. */
  comparedScopes: 4,
  /** Variables that hold a subject, in one reply from the target. Writing it must fit in a slice. */
  hitsPerReply: 2_000,
  /** Up to this size of heap, one walk lists all objects. A larger heap is walked for functions and for instances. */
  singleWalkHeapBytes: 64 * 2 ** 20,
  /** Walks of the heap for instances. Classes share one, unless their prototypes have no common ancestor. */
  instanceWalks: 8,
  /** Instances that are named and grouped. All are counted. */
  instances: 1_000_000,
  /** Objects whose members the search for paths reads. */
  pathObjects: 2_000_000,
  /** What remembering one of those costs the target. The search uses at most a quarter of its free heap. */
  pathObjectBytes: 150,
  /** Objects that the search for paths remembers before it asks how many the heap has room for. */
  uncheckedPathObjects: 100_000,
  /** The members of a larger collection are followed last in their level, with half of the room that is left. */
  largeCollection: 1_000,
  /** Only the elements of a longer array are read. Listing its keys would make a string of each index. */
  longArray: 1_000,
  /** Objects whose private fields are read. Each takes a protocol command. */
  privateHolders: 50_000,
  /** Steps in a property path. Longer ones tell a reader nothing. */
  pathDepth: 12,
} as const;
