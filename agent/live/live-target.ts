import { LIMITS } from '../../src/limits.js';
import { ScriptCache } from '../../src/source/script-cache.js';
import { ignored } from '../../src/trace.js';
import type { InternalTarget, LookupOptions, Subject, TopRequest, WaitOptions } from '../api.js';
import { Acknowledger } from '../debugger/acknowledger.js';
import { Thread } from '../debugger/thread.js';
import { WorkerPool } from '../debugger/worker-pool.js';
import { WriteQueue } from '../debugger/write-queue.js';
import type { Connection } from '../protocol/channel.js';
import { Deadline } from '../protocol/deadline.js';
import { closedByCaller, hasCode } from '../protocol/failures.js';
import type { DetailedReport } from '../report/detailed-report.js';
import type { DetailedTopReport } from '../top/top-report.js';
import { lookUp } from './look-up.js';
import { type Attachment, LookupSession } from './lookup-session.js';
import { isHitsRequest, type LookupRequest, parseRequest } from './request.js';

/** A running process. */
export class LiveTarget implements InternalTarget {
  readonly #attachment: Attachment;
  readonly #lookups = new Map<LookupSession, Promise<unknown>>();
  #closing: Promise<void> | undefined;

  constructor(connection: Connection, isLaunched = false) {
    const { channel } = connection;
    const cache = new ScriptCache();
    const main = new Thread(channel, 0, cache, connection.waitsForDebugger ? 'waiting' : 'running');
    const workers = new WorkerPool(channel, cache);
    this.#attachment = {
      connection,
      main,
      workers,
      acknowledger: new Acknowledger(channel, () => main.pauses.isAsking),
      writeQueue: new WriteQueue(),
      isLaunched,
    };
  }

  async lookup(subject: Subject, options: LookupOptions = {}): Promise<DetailedReport> {
    return this.answer(parseRequest(subject, options), options);
  }

  async answer(request: LookupRequest, options: WaitOptions): Promise<DetailedReport> {
    if (!isHitsRequest(request)) return this.withLookup(options, (lookup) => lookUp(lookup, request));
    // The caller's time and signal end only the wait for runs. Naming those that came gets time of its own.
    const { timeoutMs = LIMITS.defaultTimeoutMs, signal, onProgress } = options;
    const { Tally } = require('./tally.js') as typeof import('./tally.js');
    const longer = { timeoutMs: timeoutMs + Math.max(timeoutMs, LIMITS.defaultTimeoutMs), onProgress };
    return this.withLookup(longer, (lookup) =>
      new Tally(lookup, request, new Deadline(timeoutMs, signal)).run(),
    );
  }

  /** Runs `work` in a session of its own, which is closed when the work ends or the target is closed. */
  async withLookup<T>(options: WaitOptions, work: (lookup: LookupSession) => Promise<T>): Promise<T> {
    if (this.#closing) throw closedByCaller();
    const lookup = new LookupSession(this.#attachment, options);
    const result = work(lookup).finally(async () => {
      await lookup.close();
      this.#lookups.delete(lookup);
    });
    this.#lookups.set(lookup, result);
    return result.catch((error: unknown) => {
      throw this.#closing && !options.signal?.aborted && hasCode(error, 'aborted') ? closedByCaller() : error;
    });
  }

  async top(request: TopRequest = {}): Promise<DetailedTopReport> {
    const { topOfProcess } = require('../top/of-process.js') as typeof import('../top/of-process.js');
    return topOfProcess(this, request);
  }

  async send<Result>(method: string, params: object = {}, options: WaitOptions = {}): Promise<Result> {
    if (this.#closing) throw closedByCaller();
    const deadline = new Deadline(options.timeoutMs ?? LIMITS.defaultTimeoutMs, options.signal);
    deadline.throwIfAborted();
    const { channel } = this.#attachment.connection;
    // The caller may use any method, also one that the protocol's types lack.
    const send = channel.send.bind(channel) as (method: string, params: object) => Promise<Result>;
    return deadline.race(send(method, params));
  }

  close(): Promise<void> {
    this.#closing ??= this.#leave();
    return this.#closing;
  }

  async #leave(): Promise<void> {
    const { connection, main } = this.#attachment;
    for (const lookup of this.#lookups.keys()) lookup.cancel();
    await Promise.allSettled(this.#lookups.values());
    // Our own session's handles go with it.
    if (connection.url === null)
      await new Deadline(LIMITS.leaveStepMs)
        .race(main.injected.release())
        .catch(ignored('releasing the injected code'));
    await connection.close();
  }
}
