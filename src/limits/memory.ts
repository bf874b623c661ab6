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
  /** For a worker to answer before its snapshot. One that is short of memory collects garbage for seconds. */
  snapshotWorkerAnswerMs: 5_000,
  /** Holders that `top` lists, when the caller sets none. They fit a screen. */
  defaultTopRows: 20,
  /** Holders listed for memory that they hold together. Each one costs a pass over that memory. */
  holdersPerRow: 6,
  /** Properties that `top` follows below a variable. Deeper memory counts towards the last of them. */
  propertyDepth: 8,
  /** Objects that `top` tells apart by their properties, nearest first. The others count towards their variable. */
  namedObjects: 50_000,
  /** Steps of the search for a row's chains among objects that refer to each other. A cut gives a warning. */
  rowChainSteps: 2_000,
  /** The share of a row that one property must have for the row to be that property. */
  nearlyAllShare: 0.9,
  /** The share of a row from which the memory that several of its properties hold together is a row of its own. */
  sharedRowShare: 0.25,
  /** Less memory than this is never split off into a row of its own. */
  smallestSplitBytes: 4_096,
  /**
   * Memory that Node holds as well as a variable, as with `const http = require('http')`, counts as Node's own data
   * below this size. Above it, it is more likely the program's, and keeps its row.
   */
  alsoOwnedBytes: 100_000,
  /** The same for its growth. */
  alsoOwnedGrowthBytes: 20_000,
  /** The most rows of `top` that get a note on what they hold, and the share of the first row that each must have. */
  notedRows: 3,
  notedRowShare: 0.1,
  /** The share of the heap from which a dependency's row gets a warning if its name may not be the author's. */
  warnedRowShare: 0.01,
  /** The functions with ids below this show whether two snapshots are of one run. They are some thousands. */
  comparedHeapIds: 200_000,
  /** Two snapshots are of different programs if each lacks this share of the other's files, or of its variables. */
  differentProgramShare: 1 / 3,
  /** Between reports of progress while `top` waits for its second snapshot. */
  waitProgressMs: 200,
  /** Holders on the HTML page. The others are summed in one row. */
  pageRows: 300,
  /** The page's data. With its script and styles, the page then stays under 2 MB. */
  pageDataBytes: 1_800_000,
  /** Characters of one name on the page. */
  pageTextChars: 300,
  /** Warnings on the page, where more would push the treemap off the screen. It says how many more there are. */
  pageWarnings: 4,
  /** Properties, or classes, that the page shows in one box. The others are summed. */
  portionsPerBox: 8,
  /** The share of its row from which a property has a box of its own on the page. */
  smallestPortionShare: 0.02,
} as const;
