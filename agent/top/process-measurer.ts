import type { Warning } from '../../src/results.js';
import type { TopRequest, WaitOptions } from '../api.js';
import { indexHeap } from '../heap/heap-index.js';
import { readAbsentScripts } from '../live/heap-snapshot/absent-scripts.js';
import type { LookupSession } from '../live/lookup-session.js';
import type { Baseline } from './baseline.js';
import { answerDeadline, type SnapshotCosts, snapshotEachThread } from './each-thread.js';
import { type Measurement, measure } from './measurement.js';
import { mergeTopReports } from './merge.js';
import type { DetailedTopReport } from './top-report.js';

/** A process that autoname is attached to. */
export interface LiveProcess {
  withLookup<T>(options: WaitOptions, work: (lookup: LookupSession) => Promise<T>): Promise<T>;
}

/** Measures the threads of one process, and remembers an earlier measurement to compare them with. */
export class ProcessMeasurer {
  /** When the latest snapshot ended, by `performance.now()`. */
  snapshotTime = 0;
  readonly #baselines = new Map<number, Baseline>();
  readonly #costs: SnapshotCosts = new Map();
  #earlierWarnings: Warning[] = [];

  /** A file is a snapshot of one thread, so `since` is compared with the main thread alone. */
  constructor(since?: Baseline) {
    if (since) this.#baselines.set(0, since);
  }

  async takeBaseline(process: LiveProcess, request: TopRequest): Promise<void> {
    this.#earlierWarnings = await this.#eachThread(process, request, 'baseline', (measurement, threadId) => {
      this.#baselines.set(threadId, measurement.baseline());
    });
  }

  async report(process: LiveProcess, request: TopRequest): Promise<DetailedTopReport> {
    const reports: DetailedTopReport[] = [];
    const isCompared = request.since !== undefined || request.forMs !== undefined;
    const warnings = await this.#eachThread(process, request, 'report', (measurement, threadId) => {
      const baseline = this.#baselines.get(threadId);
      const report = measurement.report(request, baseline);
      if (threadId !== 0) report.rows = report.rows.map((row) => ({ ...row, threadId }));
      if (isCompared && !baseline) {
        const message = `The growth of thread ${threadId} is unknown, as there is no earlier snapshot of it.`;
        report.warnings.push({ code: 'growth-unknown', message });
      }
      reports.push(report);
    });
    return mergeTopReports(reports, [...this.#earlierWarnings, ...warnings]);
  }

  #eachThread(
    process: LiveProcess,
    request: TopRequest,
    purpose: 'baseline' | 'report',
    use: (measurement: Measurement, threadId: number) => void,
  ): Promise<Warning[]> {
    // With no time-out from the caller, each step has its own, as a large heap takes minutes.
    const options = { ...request, timeoutMs: request.timeoutMs ?? Number.POSITIVE_INFINITY };
    return process.withLookup(options, (lookup) =>
      snapshotEachThread(lookup, request, this.#costs, async (graph, thread) => {
        this.snapshotTime = performance.now();
        const waiting = { signal: lookup.deadline.signal, onProgress: lookup.reportProgress };
        const index = indexHeap(graph, { isLive: true });
        // To list its scripts V8 makes a table of lines for each, which a later snapshot would show as growth.
        if (purpose === 'report') await readAbsentScripts(index, thread, answerDeadline(lookup, request));
        use(await measure(index, waiting), thread.id);
      }),
    );
  }
}
