import { setMaxListeners } from 'node:events';
import { LIMITS } from '../../src/limits.js';
import { ignored } from '../../src/trace.js';
import type { Progress, WaitOptions } from '../api.js';
import type { Acknowledger } from '../debugger/acknowledger.js';
import type { Thread } from '../debugger/thread.js';
import { ThreadSession } from '../debugger/thread-session.js';
import type { WorkerListener, WorkerPool } from '../debugger/worker-pool.js';
import type { WriteQueue } from '../debugger/write-queue.js';
import type { Connection } from '../protocol/channel.js';
import { Deadline } from '../protocol/deadline.js';
import { hasStarted } from '../protocol/program-state.js';

/** What all look-ups on one connection share. */
export interface Attachment {
  connection: Connection;
  main: Thread;
  workers: WorkerPool;
  acknowledger: Acknowledger;
  writeQueue: WriteQueue;
  /** We launched the program, so starting it is up to us. */
  isLaunched: boolean;
}

/** One look-up, with a session for each thread that it searches. `close` ends them all, and whatever still waits on them. */
export class LookupSession {
  readonly deadline: Deadline;
  readonly main: Thread;
  /** The program's worker threads that the look-up has found. */
  readonly workers: Thread[] = [];
  readonly attachment: Attachment;
  readonly reportProgress: (progress: Progress) => void;
  readonly #sessions: ThreadSession[] = [];
  readonly #openedByThread = new Map<Thread, Promise<ThreadSession>>();
  readonly #ending = new AbortController();
  readonly #cleanUps: (() => unknown)[] = [];
  #listener: WorkerListener | undefined;

  constructor(
    attachment: Attachment,
    { timeoutMs = LIMITS.defaultTimeoutMs, signal, onProgress }: WaitOptions,
  ) {
    this.attachment = attachment;
    this.main = attachment.main;
    this.deadline = new Deadline(timeoutMs, this.#ending.signal);
    setMaxListeners(0, this.#ending.signal);
    const cancel = (): void => this.cancel(signal?.reason);
    if (signal?.aborted) cancel();
    signal?.addEventListener('abort', cancel);
    this.#cleanUps.push(() => signal?.removeEventListener('abort', cancel), attachment.connection.hold());
    this.reportProgress = (progress) => {
      if (!this.#ending.signal.aborted) onProgress?.(progress);
    };
  }

  get finishing(): Promise<void> {
    return this.attachment.connection.finishing;
  }

  /** For how long the look-up has held threads paused. */
  async pausedMs(): Promise<number> {
    const pauses = this.#sessions.flatMap((session) => session.pauses);
    const times = await this.deadline.race(Promise.all(pauses.map(({ heldMs }) => heldMs)));
    return Math.round(times.reduce((sum, ms) => sum + ms, 0) * 100) / 100;
  }

  cancel(reason?: unknown): void {
    this.#ending.abort(reason);
  }

  /** Starts the `Acknowledger`, which spares each pause a 40 ms delay. It makes the look-up's first handle. */
  async begin(): Promise<void> {
    const { acknowledger } = this.attachment;
    this.deadline.throwIfAborted();
    this.#cleanUps.push(() => acknowledger.stop());
    await this.deadline.race(acknowledger.start());
  }

  /** The look-up's session with a thread, which is opened when first asked for. */
  async sessionFor(thread: Thread): Promise<ThreadSession> {
    this.deadline.throwIfAborted();
    const opened = this.#openedByThread.get(thread) ?? this.openSession(thread);
    this.#openedByThread.set(thread, opened);
    return opened;
  }

  /** Opens one more session with a thread. */
  async openSession(thread: Thread): Promise<ThreadSession> {
    this.deadline.throwIfAborted();
    const session = new ThreadSession(thread, this.deadline, this.attachment.writeQueue, this.reportProgress);
    this.#sessions.push(session);
    return session.open();
  }

  /** As `sessionFor`, but gives up on a worker that is blocked, so that the other threads can still answer. */
  sessionUnlessBlocked(thread: Thread): Promise<ThreadSession> {
    const opening = this.sessionFor(thread);
    return thread.isWorker
      ? new Deadline(LIMITS.workerAnswerMs, this.deadline.signal).race(opening)
      : opening;
  }

  /** Resolves once `listener` knows the workers that exist. A second call only waits for the first. */
  async watchForWorkers(listener?: WorkerListener, holdNewWorkers = false): Promise<void> {
    if (this.#listener) return;
    this.#listener = (worker) => {
      this.workers.push(worker);
      return listener?.(worker);
    };
    await this.deadline.race(this.attachment.workers.join(this.#listener, holdNewWorkers));
  }

  /** Whether the program has yet to start, under `--inspect-brk` or `--inspect-wait`. */
  async isWaiting(): Promise<boolean> {
    const { waitsForDebugger, channel } = this.attachment.connection;
    return waitsForDebugger && !(await this.deadline.race(hasStarted(channel)));
  }

  async startProgram(): Promise<void> {
    this.deadline.throwIfAborted();
    this.main.pauses.hasStartedProgram = true;
    await this.deadline.race(this.main.channel.send('Runtime.runIfWaitingForDebugger'));
  }

  async close(): Promise<void> {
    this.cancel();
    await Promise.all(this.#sessions.map((session) => session.close()));
    const leaving = this.#listener ? this.attachment.workers.leave(this.#listener) : Promise.resolve();
    // A target that did not answer when its sessions closed is not waited for again.
    const maxWaitMs = this.#sessions.some((session) => session.closeTimedOut) ? 0 : LIMITS.leaveStepMs;
    await new Deadline(maxWaitMs).race(leaving).catch(ignored('detaching from the workers'));
    for (const cleanUp of this.#cleanUps.splice(0)) cleanUp();
  }
}
