import type { Holder, Warning } from '../../src/results.js';
import type { ChainPiece } from '../report/chain-text.js';

/** `rest` sums the holders that `limit` left out. The last three are the memory that no holder accounts for. */
export type TopRowKind = 'holder' | 'rest' | 'code' | 'node' | 'v8';

/** A holder, and the memory that would be freed with it. Each byte of the heap is in one row. */
export interface TopRow {
  /** Several if they hold the memory together, so that it is freed only when all of them let go. */
  holders: Holder[];
  kind: TopRowKind;
  bytes: number;
  /** How many objects make up `bytes`, as a heap snapshot counts them: strings and V8's own are included. */
  count: number;
  /** The change since the earlier snapshot, if there is one. */
  growthBytes?: number;
  growthCount?: number;
  /** For a holder in a worker thread. */
  threadId?: number;
  /** For a holder in one of several processes. */
  pid?: number;
}

/** What holds a heap's memory. */
export interface TopReport {
  /** Largest first, or in order of growth. The rows that are no holder's come last. */
  rows: TopRow[];
  /** The sum of the rows. */
  totalBytes: number;
  warnings: Warning[];
}

/** A share of a row's memory: one of the holder's properties, or the objects of one class. */
export interface Portion {
  name: string;
  bytes: number;
  count: number;
  growthBytes?: number;
  portions?: Portion[];
}

/** The copies of a function, or the instances of a class, through which a row holds most of its memory. */
export interface HeldThrough {
  kind: 'function' | 'class';
  name: string | null;
  file: string | null;
  line: number | null;
  count: number;
}

/** A row with what only the command and its HTML page show. */
export interface DetailedTopRow extends TopRow {
  /** The chain of each holder. */
  chains: ChainPiece[][];
  /** Other holders share the memory too, beyond those that are listed. */
  hasMoreHolders?: boolean;
  portions: Portion[];
  /** Only the leading rows have it. */
  heldThrough?: HeldThrough[];
}

export interface DetailedTopReport extends TopReport {
  rows: DetailedTopRow[];
}

/** The report's warnings, and one about the rows that it lists, which are known only once its limit is applied. */
export function warningsOf({ rows, warnings }: DetailedTopReport): Warning[] {
  const cut = rows.filter(({ hasMoreHolders }) => hasMoreHolders);
  if (!cut[0]) return warnings;
  const others = cut.length > 1 ? `, and that of ${cut.length - 1} more rows,` : '';
  const message = `The memory in the row of ${cut[0].holders[0]?.text}${others} may have more holders than are listed.`;
  return [...warnings, { code: 'more-holders', message }];
}

export function publicTopReport(report: DetailedTopReport): TopReport {
  const rows = report.rows.map(
    ({ chains: _chains, portions: _portions, hasMoreHolders: _more, heldThrough: _through, ...row }) => row,
  );
  return { rows, totalBytes: report.totalBytes, warnings: warningsOf(report) };
}
