/** The bounds on a tally over several runs of a line. */
export const HITS_LIMITS = {
  /** Runs in one tally. The target keeps the variables of each until it has been named. */
  hits: 10_000,
  /** For naming the runs so far, after the caller has cancelled the wait. Each takes a few milliseconds. */
  tallyAfterAbortMs: 10_000,
} as const;
