import type { Warning } from '../../src/results.js';
import type { DetailedTopReport } from './top-report.js';

/** The rows of several threads or processes in one report. `withLimit` then orders them, and sums the rest. */
export function mergeTopReports(
  reports: readonly DetailedTopReport[],
  moreWarnings: readonly Warning[],
): DetailedTopReport {
  const warnings = [...moreWarnings, ...reports.flatMap((report) => report.warnings)];
  return {
    rows: reports.flatMap(({ rows }) => rows),
    totalBytes: reports.reduce((sum, { totalBytes }) => sum + totalBytes, 0),
    warnings: [...new Map(warnings.map((warning) => [warning.message, warning])).values()],
  };
}
