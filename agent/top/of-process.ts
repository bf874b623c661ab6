import { AutonameError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import type { TopRequest } from '../api.js';
import type { LookupSession } from '../live/lookup-session.js';
import { awaitStartUp } from '../live/start-up.js';
import { withLimit } from './limit.js';
import { type LiveProcess, ProcessMeasurer } from './process-measurer.js';
import { readBaseline } from './since-file.js';
import type { DetailedTopReport } from './top-report.js';
import { waitForGrowth } from './wait.js';

/** `top` for a running process and its worker threads. */
export function topOfProcess(process: LiveProcess, request: TopRequest): Promise<DetailedTopReport> {
  // This session lasts from start to end. It keeps a program that finishes connected, and ends the work on `close`.
  return process.withLookup({ ...request, timeoutMs: Number.POSITIVE_INFINITY }, async (whole) => {
    const report = await measureProcess(process, { ...request, signal: whole.deadline.signal }, whole);
    return withLimit(report, request.limit ?? LIMITS.defaultTopRows);
  });
}

async function measureProcess(
  process: LiveProcess,
  request: TopRequest,
  { finishing, main }: LookupSession,
): Promise<DetailedTopReport> {
  const { since, forMs } = request;
  // The file is read first, so that a wrong path does not cost the target a stop.
  const measurer = new ProcessMeasurer(
    since === undefined ? undefined : (await readBaseline(since, request)).baseline,
  );
  await process.withLookup(request, startIfLaunched);
  if (forMs === undefined) return measurer.report(process, request);

  await measurer.takeBaseline(process, request);
  const ended = Promise.race([finishing, main.channel.ended]);
  const hasWaited = await waitForGrowth(measurer.snapshotTime, forMs, request, ended);
  const report = await measurer.report(process, request);
  if (!hasWaited) {
    const message = `The program finished before ${forMs / 1000} s had passed, so the growth is up to its end.`;
    report.warnings = [
      ...report.warnings.filter(({ code }) => code !== 'target-ended'),
      { code: 'wait-cut', message },
    ];
  }
  return report;
}

async function startIfLaunched(lookup: LookupSession): Promise<void> {
  if (lookup.attachment.isLaunched) return awaitStartUp(lookup);
  if (!(await lookup.isWaiting())) return;
  throw new AutonameError(
    'target-waiting',
    'The target waits for a debugger and has run nothing yet, so there is nothing to measure. Start it from a debugger first.',
  );
}
