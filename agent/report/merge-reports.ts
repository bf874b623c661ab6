import type { DetailedGroup, DetailedReport, DetailedResolution } from './detailed-report.js';
import { compareGroups, groupKey } from './holder-groups.js';
import { addRows } from './holder-rows.js';
import { distinctWarnings, limitWarning } from './warnings.js';

/** Joins the reports of several processes, or of several runs of a line. Their groups and totals add up. */
export function mergeReports(reports: readonly DetailedReport[], limit: number): DetailedReport {
  const total = reports.reduce((sum, report) => sum + report.total, 0);
  const results = fairShares(reports, limit);
  const isCut = (warning: { code: string; message: string }, report: DetailedReport): boolean =>
    warning.message === limitWarning(report.results.length, report.total).message;
  const cut = total > results.length ? [limitWarning(results.length, total)] : [];
  return {
    results: results.map(({ result, report }) => ({
      ...result,
      warnings: [...result.warnings.filter((warning) => !isCut(warning, report)), ...cut],
    })),
    pausedMs: Math.round(reports.reduce((sum, { pausedMs }) => sum + pausedMs, 0) * 100) / 100,
    warnings: distinctWarnings([
      ...cut,
      ...reports.flatMap((report) => report.warnings.filter((warning) => !isCut(warning, report))),
    ]),
    total,
    groups: addGroups(reports.flatMap(({ groups }) => groups)),
    ...(reports.some(({ heldBy }) => heldBy) && {
      heldBy: addRows(reports.flatMap(({ heldBy = [] }) => heldBy)),
    }),
    hasCounts: reports.some(({ hasCounts }) => hasCounts),
  };
}

/** Takes the first results of each report, as evenly as `limit` allows, and keeps the reports in order. */
function fairShares(
  reports: readonly DetailedReport[],
  limit: number,
): { result: DetailedResolution; report: DetailedReport }[] {
  return reports
    .flatMap((report, order) => report.results.map((result, rank) => ({ result, report, order, rank })))
    .sort((a, b) => a.rank - b.rank)
    .slice(0, limit)
    .sort((a, b) => a.order - b.order);
}

function addGroups(groups: readonly DetailedGroup[]): DetailedGroup[] {
  const sums = new Map<string, DetailedGroup>();
  for (const group of groups) {
    const key = groupKey(group);
    sums.set(key, { ...group, count: group.count + (sums.get(key)?.count ?? 0) });
  }
  return [...sums.values()].sort(compareGroups);
}
