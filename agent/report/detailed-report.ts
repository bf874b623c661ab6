import type { Binding, HolderGroup, Report, Resolution } from '../../src/results.js';
import type { DeclaredVariable } from './findings.js';

export interface DetailedResolution extends Resolution {
  /** The one of `bindings` that the naming rule chose. */
  chosen: Binding | undefined;
}

export interface DetailedGroup extends Pick<HolderGroup, 'holder' | 'count'> {
  /** The variable that `holder` starts with. */
  start: DeclaredVariable | null;
}

/** A report with what is needed to render it, or to merge it with others. Callers get its `publicReport`. */
export interface DetailedReport extends Omit<Report, 'results' | 'groups' | 'total' | 'warnings'> {
  results: DetailedResolution[];
  total: number;
  groups: DetailedGroup[];
  /** Whether the look-up asked for a count, as `instancesOf` and `hits` do. */
  hasCounts: boolean;
  warnings: NonNullable<Report['warnings']>;
}

/** The report as the API and `--json` give it. */
export function publicReport({ results, total, groups, hasCounts, ...rest }: DetailedReport): Report {
  const report = { results: results.map(({ chosen: _, ...result }) => result), ...rest };
  return hasCounts ? { ...report, total, groups: publicGroups(groups) } : report;
}

/** A group says where its variable is declared only if its text alone does not tell it from the others. */
function publicGroups(groups: readonly DetailedGroup[]): HolderGroup[] {
  const uses = new Map<string | null, number>();
  for (const { holder } of groups) uses.set(holder, (uses.get(holder) ?? 0) + 1);
  return groups.map(({ holder, count, start }) =>
    start && uses.get(holder) !== 1
      ? { holder, count, file: start.file, line: start.line }
      : { holder, count },
  );
}
