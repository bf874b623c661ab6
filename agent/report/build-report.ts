import { LIMITS } from '../../src/limits.js';
import { applyNamingRule } from '../../src/resolve/naming-rule.js';
import type { Warning } from '../../src/results.js';
import type { DetailedReport, DetailedResolution } from './detailed-report.js';
import type { Findings, ObjectFindings } from './findings.js';
import { groupByHolder } from './holder-groups.js';
import { pathText } from './path-text.js';
import { distinctWarnings, limitWarning, morePathsWarning } from './warnings.js';

export interface ReportOptions {
  inner: boolean;
  limit: number;
  isTally: boolean;
  /** About the look-up as a whole, beside those of each search. */
  warnings?: readonly Warning[];
}

/** Turns the findings of one or more searches into a report: groups the objects, and chooses which to list. */
export async function buildReport(
  searches: readonly Findings[],
  options: ReportOptions,
): Promise<DetailedReport> {
  const { inner, limit, isTally } = options;
  const { groups, listed, count } = groupByHolder(
    searches.map(({ holdings }) => holdings),
    limit,
  );
  const objects = await describeListed(searches, listed);
  const warnings = distinctWarnings([
    ...(count > listed.length ? [limitWarning(listed.length, count)] : []),
    ...searches.flatMap((search) => search.warnings()),
    ...(options.warnings ?? []),
  ]);
  return {
    results: objects.map((found) => resolutionOf(found, inner, warnings)),
    pausedMs: 0,
    warnings,
    total: searches.reduce((sum, { unsearchedCount = 0 }) => sum + unsearchedCount, count),
    groups,
    isTally,
  };
}

/** `listed` counts through the objects of all the searches in turn. The result is in its order. */
async function describeListed(searches: readonly Findings[], listed: number[]): Promise<ObjectFindings[]> {
  const described = new Map<number, ObjectFindings>();
  let first = 0;
  for (const search of searches) {
    const end = first + search.holdings.length;
    const indexes = listed.filter((index) => index >= first && index < end);
    const objects = await search.describe(indexes.map((index) => index - first));
    for (const [at, object] of objects.entries()) described.set(indexes[at] as number, object);
    first = end;
  }
  return listed.flatMap((index) => described.get(index) ?? []);
}

function resolutionOf(found: ObjectFindings, inner: boolean, shared: readonly Warning[]): DetailedResolution {
  const { name, bindings, chosen } = applyNamingRule(found.candidates, inner);
  const shortestFirst = found.paths.toSorted((a, b) => a.steps.length - b.steps.length);
  const paths = [...new Set(shortestFirst.map(({ start, steps }) => pathText(start.name, steps)))];
  const cut = paths.length > LIMITS.pathsPerObject ? [morePathsWarning()] : [];
  return {
    object: found.object,
    name,
    bindings,
    paths: paths.slice(0, LIMITS.pathsPerObject),
    ...(found.passedAs && { passedAs: found.passedAs }),
    warnings: distinctWarnings([...cut, ...found.warnings, ...shared]),
    chosen: chosen?.binding,
  };
}
