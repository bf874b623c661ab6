import { AutonameError } from '../../src/errors.js';
import type { Warning } from '../../src/results.js';
import type { DetailedReport } from '../report/detailed-report.js';
import { mergeReports } from '../report/merge-reports.js';

export interface Answer<T> {
  pid: number;
  value: T;
}

export interface Failure {
  pid: number;
  error: AutonameError;
}

/** What the processes of a service gave, with a `process-unsearched` warning for those that gave nothing. */
export interface Outcome<T> {
  answers: Answer<T>[];
  warnings: Warning[];
}

const processes = (pids: readonly number[]): string =>
  `${pids.length > 1 ? 'Processes' : 'Process'} ${pids.join(', ')}`;

/** The pids that gave each message. */
function byMessage(said: readonly { pid: number; message: string }[]): Map<string, number[]> {
  const pids = new Map<string, number[]>();
  for (const { pid, message } of said) pids.set(message, [...(pids.get(message) ?? []), pid]);
  return pids;
}

const reasonsOf = (failures: readonly Failure[]): [string, number[]][] => [
  ...byMessage(failures.map(({ pid, error }) => ({ pid, message: error.message }))),
];

export function unsearchedWarnings(failures: readonly Failure[]): Warning[] {
  return reasonsOf(failures).map(([message, pids]) => ({
    code: 'process-unsearched',
    message: `${processes(pids)} ${pids.length > 1 ? 'were' : 'was'} left out: ${message}`,
  }));
}

/** The error for when no process answered. It has the first one's code, and every reason. */
export function noAnswer(failures: readonly Failure[]): AutonameError {
  const { error } = failures[0] as Failure;
  const reasons = reasonsOf(failures);
  if (reasons.length === 1) return error;
  const lines = reasons.map(([message, pids]) => `${processes(pids)}: ${message}`);
  return new AutonameError(error.code, ['No process answered.', ...lines].join('\n'), { cause: error });
}

/** One report for the service. Each result says which process it is from, as does a warning that only some gave. */
export function serviceReport({ answers, warnings }: Outcome<DetailedReport>, limit: number): DetailedReport {
  const pidsOf = byMessage(
    answers.flatMap(({ pid, value }) => value.warnings.map(({ message }) => ({ pid, message }))),
  );
  const attributed = (warning: Warning): Warning[] => {
    const pids = pidsOf.get(warning.message);
    // Merging replaces the `limit` warnings with one for the whole.
    if (!pids || pids.length === answers.length || warning.code === 'limit') return [warning];
    // It is usual for a primary to lack a class of its workers.
    if (warning.code === 'no-such-class') return [];
    return [{ ...warning, message: `${processes(pids)}: ${warning.message}` }];
  };
  const reports = answers.map(({ pid, value }) => ({
    ...value,
    results: value.results.map((result) => ({
      ...result,
      object: { ...result.object, pid },
      warnings: [...result.warnings.flatMap(attributed), ...warnings],
    })),
    warnings: [...value.warnings.flatMap(attributed), ...warnings],
  }));
  return mergeReports(reports, limit);
}
