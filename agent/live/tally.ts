import { AutonameError, messageOf } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import type { Warning } from '../../src/results.js';
import { ignored } from '../../src/trace.js';
import type { Deadline } from '../protocol/deadline.js';
import { hasCode } from '../protocol/failures.js';
import type { DetailedReport } from '../report/detailed-report.js';
import { mergeReports } from '../report/merge-reports.js';
import { counted } from '../report/path-text.js';
import type { CapturedThread } from './captured-thread.js';
import { awaitLine } from './line/await-line.js';
import { Hits } from './line/hits.js';
import type { LookupSession } from './lookup-session.js';
import { reportOf } from './report.js';
import type { TallyRequest } from './request.js';
import { byExpression } from './subject/by-expression.js';
import { ThreadSearch } from './thread-search.js';

/**
 * Names an expression at each of several runs of a line, and counts the names.
 *
 * The runs are first captured and only then named. Naming parses scripts, and a run that came meanwhile would stay
 * paused until we were done. `waiting` is the caller's deadline: when it ends, the runs so far are still named.
 */
export class Tally {
  readonly #lookup: LookupSession;
  readonly #request: TallyRequest;
  readonly #waiting: Deadline;
  readonly #hits: Hits;
  readonly #reports: DetailedReport[] = [];
  readonly #failures: unknown[] = [];
  #naming: Promise<void> = Promise.resolve();
  #quietTimer: NodeJS.Timeout | undefined;
  #isCutShort = false;

  constructor(lookup: LookupSession, request: TallyRequest, waiting: Deadline) {
    this.#lookup = lookup;
    this.#request = request;
    this.#waiting = waiting;
    this.#hits = new Hits(request.hits, () => this.#onCaptured());
  }

  async run(): Promise<DetailedReport> {
    const { line, selector } = this.#request;
    const keepingAlive = setInterval(() => this.#keepProgramAlive(), LIMITS.keepAliveMs / 3);
    let cancelTimer: NodeJS.Timeout | undefined;
    const cancelSoon = (): void => {
      cancelTimer = setTimeout(() => this.#lookup.cancel(), LIMITS.tallyAfterAbortMs);
    };
    this.#waiting.signal?.addEventListener('abort', cancelSoon);
    try {
      await this.#waiting.race(this.#lookup.begin());
      const request = { ...line, expression: selector.expression };
      const ending = await awaitLine(this.#lookup, request, this.#hits, this.#waiting).catch(
        (error: unknown) => {
          if (this.#hits.captured.length === 0) throw error;
          return error;
        },
      );
      // A run that has been resumed counts, though its capture may still be on its way.
      await this.#hits.settled;
      // This comes first, as naming may use up the time.
      const pausedMs = await this.#lookup.pausedMs();
      await this.#nameCaptured();
      return { ...this.#report(ending), pausedMs };
    } finally {
      this.#waiting.signal?.removeEventListener('abort', cancelSoon);
      clearTimeout(cancelTimer);
      clearInterval(keepingAlive);
      clearTimeout(this.#quietTimer);
    }
  }

  #onCaptured(): void {
    const { captured, wanted } = this.#hits;
    const message = `Counting the runs of ${this.#request.line.place.label}`;
    this.#lookup.reportProgress({ stage: 'hits', message, done: captured.length, total: wanted });
    // A capture keeps its program from exiting. One that we launched may be over, and shows it only once they are gone.
    if (!this.#lookup.attachment.isLaunched) return;
    clearTimeout(this.#quietTimer);
    this.#quietTimer = setTimeout(() => void this.#nameCaptured(), LIMITS.quietMs).unref();
  }

  /** No code can run in a thread whose event loop has run dry, so the last capture of each keeps it going. */
  #keepProgramAlive(): void {
    const unnamed = this.#hits.captured.slice(this.#doneCount);
    for (const { remote } of new Map(unnamed.map(({ session }) => [session.thread, session])).values()) {
      remote.post('extendKeepAlive', LIMITS.keepAliveMs).catch(ignored('keeping the program alive'));
    }
  }

  get #doneCount(): number {
    return this.#reports.length + this.#failures.length;
  }

  #nameCaptured(): Promise<void> {
    this.#naming = this.#naming.then(async () => {
      for (const state of this.#hits.captured.slice(this.#doneCount)) {
        await this.#name(state).then(
          (report) => this.#reports.push(report),
          async (error: unknown) => this.#failures.push(await state.session.thread.causeOf(error)),
        );
        await state.session.close();
      }
    });
    return this.#naming;
  }

  async #name(state: CapturedThread): Promise<DetailedReport> {
    const { deadline } = this.#lookup;
    // The search beyond the frames takes a garbage collection for each run, so it is left out when time is short.
    const framesOnly =
      this.#waiting.signal?.aborted === true || deadline.remainingMs < deadline.timeoutMs / 4;
    const request = { ...this.#request, framesOnly };
    const subjects = await byExpression(state, request.selector.expression);
    const report = await reportOf(
      this.#lookup,
      request,
      [await new ThreadSearch(state, subjects, request).search()],
      [],
    );
    this.#isCutShort ||= framesOnly && report.results.some(({ name }) => name === null);
    return report;
  }

  #report(ending: unknown): DetailedReport {
    if (this.#reports.length === 0) throw this.#failures[0];
    const bug = [ending, ...this.#failures].find((error) => error && !(error instanceof AutonameError));
    if (bug) throw bug;
    const report = mergeReports(this.#reports, this.#request.limit);
    const warnings = this.#warnings(ending);
    return {
      ...report,
      results: report.results.map((result) => ({ ...result, warnings: [...result.warnings, ...warnings] })),
      warnings: [...report.warnings, ...warnings],
      hasCounts: true,
    };
  }

  #warnings(ending: unknown): Warning[] {
    const { captured, wanted } = this.#hits;
    const warnings: Warning[] = [];
    if (captured.length < wanted) {
      const message = `The tally has ${counted(captured.length)} of the ${counted(wanted)} runs that were asked for: ${this.#whyEnded(ending)}`;
      warnings.push({ code: 'hits-cut', message });
    }
    const [failure] = this.#failures;
    if (failure) {
      const code = hasCode(failure, 'bad-expression', 'side-effects') ? 'evaluation-failed' : 'hits-cut';
      const message = `${counted(this.#failures.length)} of ${counted(captured.length)} runs are not in the tally: ${messageOf(failure)}`;
      warnings.push({ code, message });
    }
    if (this.#isCutShort) {
      const message = 'A name may be missing: for some runs there was time to search only the frames.';
      warnings.push({ code: 'search-cut', message });
    }
    return warnings;
  }

  #whyEnded(ending: unknown): string {
    if (hasCode(ending, 'timeout')) return `no more came within ${this.#waiting.label}.`;
    if (hasCode(ending, 'aborted')) return 'the wait was cancelled.';
    return hasCode(ending, 'target-exited') ? 'the program ended.' : messageOf(ending);
  }
}
