import { AutonameError, messageOf } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import type { InternalTarget, LookupOptions, Progress, Subject, TopRequest, WaitOptions } from '../api.js';
import { LiveTarget } from '../live/live-target.js';
import { parseRequest } from '../live/request.js';
import { checkedPid } from '../process/connect.js';
import { connectToPid } from '../process/pid/connection.js';
import { vetProcess } from '../process/pid/vetting.js';
import { currentSystem } from '../process/system/current.js';
import { Deadline } from '../protocol/deadline.js';
import { closedByCaller, hasCode } from '../protocol/failures.js';
import type { DetailedReport } from '../report/detailed-report.js';
import type { DetailedTopReport } from '../top/top-report.js';
import { LineTurns } from './line-turns.js';
import { findMembers } from './members.js';
import {
  type Answer,
  type Failure,
  noAnswer,
  type Outcome,
  serviceReport,
  unsearchedWarnings,
} from './outcomes.js';

/** Work on one process. It passes `options` on, whose progress then says which process it is. */
export type ProcessWork<T> = (target: LiveTarget, options: WaitOptions, pid: number) => Promise<T>;

function needsOneProcess(what: string): AutonameError {
  return new AutonameError('unsupported', `${what} belongs to one process. Attach to that pid alone.`);
}

const deadlineOf = ({ timeoutMs = LIMITS.defaultTimeoutMs, signal }: WaitOptions): Deadline =>
  new Deadline(timeoutMs, signal);

/**
 * Several running processes. They are attached to one at a time, since they may all want port 9229, and so that
 * a look-up never slows more than one. Nothing stays attached between calls, and each call finds them anew.
 */
export class ServiceTarget implements InternalTarget {
  readonly #pids: readonly number[];
  readonly #children: boolean;
  readonly #closing = new AbortController();
  /** The messages about inspectors that could not be closed at once. */
  readonly #leftOpen: string[] = [];
  #queue: Promise<unknown> = Promise.resolve();

  private constructor(pids: readonly number[], children: boolean) {
    this.#pids = pids;
    this.#children = children;
  }

  /** Rejects unless at least one of the processes looks as if it could answer. None is sent anything yet. */
  static async open(pid: unknown, children: boolean, options: WaitOptions): Promise<ServiceTarget> {
    const pids = [pid].flat().map(checkedPid);
    if (pids.length === 0) throw new TypeError('attach: the list of pids is empty.');
    const deadline = deadlineOf(options);
    const failures: Failure[] = [];
    for (const member of await deadline.race(findMembers(pids, children))) {
      try {
        await deadline.race(vetProcess(currentSystem(), member));
        return new ServiceTarget(pids, children);
      } catch (error) {
        if (!(error instanceof AutonameError) || hasCode(error, 'aborted')) throw error;
        failures.push({ pid: member, error });
      }
    }
    throw noAnswer(failures);
  }

  async lookup(subject: Subject, options: LookupOptions = {}): Promise<DetailedReport> {
    const request = parseRequest(subject, options);
    if ('objectId' in subject) throw needsOneProcess('An object id');
    if ('heapId' in subject) throw needsOneProcess('A heap id');
    const turns = request.line && new LineTurns();
    const answer: ProcessWork<DetailedReport> = (target, waiting, pid) =>
      turns
        ? turns.wait(pid, waiting, (timed) => target.answer(request, timed))
        : target.answer(request, waiting);
    const outcome = await this.inTurn(answer, options, turns);
    return serviceReport(outcome, request.limit);
  }

  async top(request: TopRequest = {}): Promise<DetailedTopReport> {
    const { topOfService } = require('../top/of-service.js') as typeof import('../top/of-service.js');
    return topOfService({ inTurn: this.inTurn.bind(this), closed: this.#closing.signal }, request);
  }

  async send(): Promise<never> {
    throw this.#closing.signal.aborted ? closedByCaller() : needsOneProcess('A protocol command');
  }

  /** Runs `work` on each process. One that fails becomes a warning, unless they all do. */
  inTurn<T>(work: ProcessWork<T>, options: WaitOptions, turns?: LineTurns): Promise<Outcome<T>> {
    const signal = AbortSignal.any([this.#closing.signal, ...(options.signal ? [options.signal] : [])]);
    const earlier = this.#queue;
    const outcome = new Deadline(Number.POSITIVE_INFINITY, signal)
      .race(earlier)
      .then(() => this.#askEach(work, { ...options, signal }, turns));
    this.#queue = Promise.allSettled([earlier, outcome]).then(() => undefined);
    return outcome.catch((error: unknown) => {
      const isClosed = this.#closing.signal.aborted && !options.signal?.aborted;
      throw isClosed && hasCode(error, 'aborted') ? closedByCaller() : error;
    });
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#queue;
    const notes = this.#leftOpen.splice(0);
    if (notes.length > 0) throw new AutonameError('port-left-open', notes.join('\n'));
  }

  async #askEach<T>(work: ProcessWork<T>, options: WaitOptions, turns?: LineTurns): Promise<Outcome<T>> {
    const members = await deadlineOf(options).race(findMembers(this.#pids, this.#children));
    const ordered = (await turns?.order(members)) ?? members;
    const answers: Answer<T>[] = [];
    const failures: Failure[] = [];
    for (const [index, pid] of ordered.entries()) {
      const onProgress = (progress: Progress): void =>
        options.onProgress?.({
          ...progress,
          message: `Process ${pid} (${index + 1} of ${ordered.length}): ${progress.message}`,
        });
      try {
        answers.push({ pid, value: await this.#ask(pid, work, { ...options, onProgress }) });
      } catch (error) {
        if (!(error instanceof AutonameError)) throw error;
        // A line may never run in some process, so cancelling that wait keeps the answers so far.
        const keepsAnswers = turns !== undefined && answers.length > 0 && !this.#closing.signal.aborted;
        if (hasCode(error, 'aborted') && !keepsAnswers) throw error;
        failures.push({ pid, error });
      }
    }
    if (answers.length === 0) throw noAnswer(failures);
    answers.sort((a, b) => members.indexOf(a.pid) - members.indexOf(b.pid));
    return { answers, warnings: unsearchedWarnings(failures) };
  }

  async #ask<T>(pid: number, work: ProcessWork<T>, options: WaitOptions): Promise<T> {
    const deadline = deadlineOf(options);
    deadline.throwIfAborted();
    const connection = await connectToPid(pid, deadline).catch((error: unknown) => {
      // An earlier process that was slow to close its inspector may have let go of the port by now.
      if (this.#leftOpen.length > 0 && hasCode(error, 'port-taken')) return connectToPid(pid, deadline);
      throw error;
    });
    const target = new LiveTarget(connection);
    try {
      return await work(target, options, pid);
    } finally {
      await target.close().catch((error: unknown) => this.#leftOpen.push(messageOf(error)));
    }
  }
}
