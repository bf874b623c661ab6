import { LIMITS } from '../../src/limits.js';
import { applyNamingRule } from '../../src/resolve/naming-rule.js';
import type { Warning } from '../../src/results.js';
import type { Holding } from './chain.js';
import type { DetailedReport, DetailedResolution } from './detailed-report.js';
import type { Findings, ObjectFindings } from './findings.js';
import { groupByHolder } from './holder-groups.js';
import { addRows, holdersOf, moreHoldersWarning } from './holder-rows.js';
import { pathText } from './path-text.js';
import { distinctWarnings, limitWarning, morePathsWarning } from './warnings.js';

export interface ReportOptions {
  inner: boolean;
  limit: number;
  hasCounts: boolean;
  /** About the look-up as a whole, beside those of each search. */
  warnings?: readonly Warning[];
}

type Described = ObjectFindings & { holding: Holding | undefined };

/** Turns the findings of one or more searches into a report: groups the objects, and chooses which to list. */
export async function buildReport(
  searches: readonly Findings[],
  options: ReportOptions,
): Promise<DetailedReport> {
  const { inner, limit, hasCounts } = options;
  const { groups, listed, count } = groupByHolder(
    searches.map(({ holdings }) => holdings),
    limit,
  );
  const objects = await describeListed(searches, listed);
  const holders = searches.flatMap((search) => search.holders ?? []);
  const rows = hasCounts && holders.length > 0 ? holders.flatMap((found) => found.rows()) : undefined;
  const warnings = distinctWarnings([
    ...(count > listed.length ? [limitWarning(listed.length, count)] : []),
    ...searches.flatMap((search) => search.warnings()),
    ...holders.flatMap((found) => found.warnings()),
    ...(rows?.some(({ hasMore }) => hasMore) ? [moreHoldersWarning()] : []),
    ...(options.warnings ?? []),
  ]);
  return {
    results: objects.map((found) => resolutionOf(found, inner, warnings)),
    pausedMs: 0,
    warnings,
    total: searches.reduce((sum, { unsearchedCount = 0 }) => sum + unsearchedCount, count),
    groups,
    ...(rows && { heldBy: addRows(rows.map((row) => ({ holders: holdersOf(row), count: row.count }))) }),
    hasCounts,
  };
}

/** `listed` counts through the objects of all the searches in turn. The result is in its order. */
async function describeListed(searches: readonly Findings[], listed: number[]): Promise<Described[]> {
  const described = new Map<number, Described>();
  let first = 0;
  for (const search of searches) {
    const end = first + search.holdings.length;
    const indexes = listed.filter((index) => index >= first && index < end);
    const objects = await search.describe(indexes.map((index) => index - first));
    for (const [at, object] of objects.entries()) {
      const index = indexes[at] as number;
      described.set(index, { ...object, holding: search.holders?.of(index - first) });
    }
    first = end;
  }
  return listed.flatMap((index) => described.get(index) ?? []);
}

function resolutionOf(found: Described, inner: boolean, shared: readonly Warning[]): DetailedResolution {
  const { name, bindings, chosen } = applyNamingRule(found.candidates, inner);
  const shortestFirst = found.paths.toSorted((a, b) => a.steps.length - b.steps.length);
  const paths = [...new Set(shortestFirst.map(({ start, steps }) => pathText(start.name, steps)))];
  const cut = paths.length > LIMITS.pathsPerObject ? [morePathsWarning()] : [];
  if (found.holding?.hasMore) cut.push(moreHoldersWarning());
  return {
    object: found.object,
    name,
    bindings,
    paths: paths.slice(0, LIMITS.pathsPerObject),
    ...(found.passedAs && { passedAs: found.passedAs }),
    ...(found.holding && { heldBy: holdersOf(found.holding) }),
    warnings: distinctWarnings([...cut, ...found.warnings, ...shared]),
    chosen: chosen?.binding,
  };
}
