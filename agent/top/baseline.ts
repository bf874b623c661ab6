import type { Warning } from '../../src/results.js';
import type { DetailedTopRow } from './top-report.js';

/** What tells the programs of two snapshots apart. Dependencies are left out, as two programs may share them. */
export interface ProgramOutline {
  /** Each of the program's own files, with the names of its variables. */
  variables: Map<string, Set<string>>;
  /** Every file that has a holder. */
  files: Set<string>;
}

/** What is kept of an earlier snapshot to compare a later one with. It is small, so the heap's graph can be freed. */
export interface Baseline {
  /** By each part's key. The figures leave out the parts nested in it. */
  parts: Map<string, { parentKey: string | undefined; bytes: number; count: number }>;
  /** The key of each variable's part, by the variable's file, name and place. */
  keysByPlace: Map<string, string>;
  /** The largest holders by key, to name them if the later snapshot lacks them, with any doubts about those names. */
  largest: Map<string, Pick<DetailedTopRow, 'holders' | 'chains' | 'hasMoreHolders'> & { doubts: Warning[] }>;
  program: ProgramOutline;
  totalBytes: number;
}
