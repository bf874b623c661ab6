import { once } from 'node:events';
import { LIMITS } from '../../src/limits.js';
import type { Warning } from '../../src/results.js';
import type { TopRequest, WaitOptions } from '../api.js';
import { withLimit } from './limit.js';
import { mergeTopReports } from './merge.js';
import { type LiveProcess, ProcessMeasurer } from './process-measurer.js';
import { readBaseline } from './since-file.js';
import type { DetailedTopReport } from './top-report.js';
import { waitForGrowth } from './wait.js';

/** Several processes. `inTurn` attaches to one at a time, and turns the failure of one into a warning. */
export interface Service {
  /** Aborted once the target has been closed. */
  readonly closed: AbortSignal;
  inTurn<T>(
    work: (process: LiveProcess, options: WaitOptions, pid: number) => Promise<T>,
    options: WaitOptions,
  ): Promise<{ answers: { pid: number; value: T }[]; warnings: Warning[] }>;
}

/** `top` for several processes. Only one is stopped at a time, so the others go on serving. */
export async function topOfService(service: Service, request: TopRequest): Promise<DetailedTopReport> {
  const { since, forMs } = request;
  const baseline = since === undefined ? undefined : (await readBaseline(since, request)).baseline;
  const measurers = new Map<number, ProcessMeasurer>();
  const measurerFor = (pid: number): ProcessMeasurer => {
    const measurer = measurers.get(pid) ?? new ProcessMeasurer(baseline);
    measurers.set(pid, measurer);
    return measurer;
  };
  const requestWith = ({ signal, onProgress }: WaitOptions): TopRequest => ({
    ...request,
    signal,
    onProgress,
  });

  const earlierWarnings: Warning[] = [];
  if (forMs !== undefined) {
    const first = await service.inTurn(
      (process, options, pid) => measurerFor(pid).takeBaseline(process, requestWith(options)),
      request,
    );
    earlierWarnings.push(...first.warnings);
    const startTime = Math.max(...[...measurers.values()].map(({ snapshotTime }) => snapshotTime));
    // After `close` the wait ends, and the next turn rejects.
    if (!service.closed.aborted)
      await waitForGrowth(startTime, forMs, request, once(service.closed, 'abort'));
  }
  const { answers, warnings } = await service.inTurn(
    (process, options, pid) => measurerFor(pid).report(process, requestWith(options)),
    request,
  );
  const reports = answers.map(({ pid, value }) => ({
    totalBytes: value.totalBytes,
    rows: value.rows.map((row) => ({ ...row, pid })),
    warnings: value.warnings.map(({ code, message }) => ({ code, message: `Process ${pid}: ${message}` })),
  }));
  const merged = mergeTopReports(reports, [...earlierWarnings, ...warnings]);
  return withLimit(merged, request.limit ?? LIMITS.defaultTopRows);
}
