import type { DetailedTopReport, DetailedTopRow, Portion, TopRowKind } from './top-report.js';

/** The rows that come after the holders, in their order. */
const TITLES: Record<Exclude<TopRowKind, 'holder'>, string> = {
  rest: '(other holders)',
  code: 'Code',
  node: "Node's own data",
  v8: "V8's own data",
};

export type Amounts = Pick<DetailedTopRow, 'bytes' | 'count' | 'growthBytes' | 'growthCount'>;

/** The sum of several rows. It has a growth if any of them has. */
export function sumOf(rows: readonly Amounts[]): Amounts {
  const sum = (field: keyof Amounts): number => rows.reduce((total, row) => total + (row[field] ?? 0), 0);
  const hasGrowth = rows.some(({ growthBytes }) => growthBytes !== undefined);
  return {
    bytes: sum('bytes'),
    count: sum('count'),
    ...(hasGrowth && { growthBytes: sum('growthBytes'), growthCount: sum('growthCount') }),
  };
}

/** By growth where that is known, and then by size. */
export function largestFirst(a: Amounts, b: Amounts): number {
  return (b.growthBytes ?? 0) - (a.growthBytes ?? 0) || b.bytes - a.bytes;
}

/** A row that is no holder's. */
export function summaryRow(
  kind: keyof typeof TITLES,
  amounts: Amounts,
  portions: Portion[] = [],
): DetailedTopRow {
  const holders = [{ text: TITLES[kind], variable: null, file: null, line: null }];
  return { holders, kind, ...amounts, chains: [], portions };
}

/** Puts the rows in order and keeps `limit` holders. The rows of several threads may be given together. */
export function withLimit(report: DetailedTopReport, limit: number): DetailedTopReport {
  const ofKind = (kind: TopRowKind): DetailedTopRow[] => report.rows.filter((row) => row.kind === kind);
  const holders = ofKind('holder').sort(largestFirst);
  const summaries = (Object.keys(TITLES) as (keyof typeof TITLES)[]).flatMap((kind) => {
    const rows = kind === 'rest' ? [...holders.slice(limit), ...ofKind(kind)] : ofKind(kind);
    const portions = kind !== 'rest' && rows.length === 1 ? rows[0]?.portions : [];
    return rows.length > 0 ? summaryRow(kind, sumOf(rows), portions) : [];
  });
  return { ...report, rows: [...holders.slice(0, limit), ...summaries] };
}
