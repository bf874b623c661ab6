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
  /** Chains listed for one object, or in one row. More would not fit on a screen, and a warning says so. */
  chainsPerObject: 8,
  /** Steps in a group that is recognised as repeating, as `.children[...]` does in a tree. */
  repeatedSteps: 8,
  /** Steps written for a chain that does not repeat. Beyond them its middle is written as `…`. */
  chainSteps: 200,
  /** Places in the source that are given for one holder, beside its start. */
  holderPlaces: 20,
  /** With more keys than this in one place of chains that are otherwise equal, the keys are taken for data. */
  namedKeys: 8,
  /** Distinct property names on the chains of one heap. After so many, a new one with digits is taken for data. */
  distinctKeys: 5000,
  /** The largest patterns of chains, which the others are compared with to see whether they are special cases. */
  generalPatterns: 50,
  /** How often, on average, the searches for further chains may visit each object of the heap. */
  chainSearchVisits: 30,
  /** Objects that one such search may visit even after that, so that near chains are still found. */
  chainSearchFreeVisits: 200,
  /** Failed searches for a chain that avoids one collection. After them, chains through the collection will do. */
  chainDetourFailures: 3,
  /** The last WeakMaps of a chain that are checked to outlive the object. Real chains pass one or two. */
  chainWeakMaps: 8,
  /** Scopes that hold each other in turn, which are followed to show that a variable outlives several objects. */
  chainScopeDepth: 8,
  /** How deep the chains of WeakMaps are written within chains. Further in, a map is not named. */
  chainNesting: 2,
  /** Groups of steps in one repetition, as in `(.left|.right)*`. One that needs more is written as `…`. */
  repeatAlternatives: 6,
  /** Levels of small dictionaries within each other whose keys are left out of a row. */
  dictionaryLevels: 4,
} as const;
