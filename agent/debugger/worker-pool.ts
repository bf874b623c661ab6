import { WATCHDOG_NAME } from '../../src/source/autoname-code.js';
import type { ScriptCache } from '../../src/source/script-cache.js';
import { ignored } from '../../src/trace.js';
import type { Channel } from '../protocol/channel.js';
import { isRefusal } from '../protocol/session.js';
import { type WorkerThread, type WorkerWatch, watchWorkers } from '../protocol/workers.js';
import { Thread } from './thread.js';

/** Is told of a worker. One that is held at its start is let go once the returned promise settles. */
export type WorkerListener = (worker: Thread) => Promise<unknown> | undefined;

/** False for Node's thread for module hooks, and for the watchdog of a look-up inside the program. */
function isOfProgram({ title, url }: WorkerThread): boolean {
  return !title.includes(WATCHDOG_NAME) && !/^(node:)?internal\//.test(url) && !title.endsWith(' internal');
}

/** Attaches to the target's worker threads for as long as any look-up needs them, and has a `Thread` for each. */
export class WorkerPool {
  readonly #channel: Channel;
  readonly #cache: ScriptCache;
  readonly #workers = new Set<Thread>();
  readonly #listeners = new Set<WorkerListener>();
  #watch: Promise<WorkerWatch | undefined> | undefined;
  #closed: Promise<unknown> = Promise.resolve();
  #isWatching = false;
  #isTaken = false;

  constructor(channel: Channel, cache: ScriptCache) {
    this.#channel = channel;
    this.#cache = cache;
    channel.on('NodeWorker.attachedToWorker', () => {
      this.#isTaken ||= !this.#isWatching;
    });
  }

  /** The owner of a borrowed session has attached to the workers. A session can do that only once, so we can't. */
  get isTaken(): boolean {
    return this.#isTaken;
  }

  /** Tells `listener` of each worker, and resolves once it knows those that exist. Needs a `leave`. */
  async join(listener: WorkerListener, holdNewWorkers: boolean): Promise<void> {
    this.#listeners.add(listener);
    for (const worker of this.#workers) listener(worker);
    this.#watch ??= this.#closed.then(() => this.#open(holdNewWorkers));
    await this.#watch;
  }

  leave(listener: WorkerListener): Promise<unknown> {
    if (!this.#listeners.delete(listener) || this.#listeners.size > 0) return Promise.resolve();
    const watch = this.#watch;
    this.#watch = undefined;
    this.#workers.clear();
    this.#closed = Promise.resolve(watch)
      .then((opened) => opened?.close())
      .catch(ignored('detaching from the workers'))
      .then(() => {
        this.#isWatching = false;
        this.#workers.clear();
      });
    return this.#closed;
  }

  async #open(holdNewWorkers: boolean): Promise<WorkerWatch | undefined> {
    if (this.#isTaken) return undefined;
    this.#isWatching = true;
    try {
      return await watchWorkers(this.#channel, { holdNewWorkers }, (found) => this.#add(found));
    } catch (error) {
      // The session is itself a worker's, on a Node that gives those no workers of their own.
      if (isRefusal(error)) return undefined;
      throw error;
    }
  }

  #add(found: WorkerThread): void {
    const { channel, threadId, waiting } = found;
    const waits: unknown[] = [];
    if (isOfProgram(found)) {
      const worker = new Thread(channel, threadId, this.#cache, waiting ? 'waiting' : 'starting');
      this.#workers.add(worker);
      void channel.ended.then(() => this.#workers.delete(worker));
      for (const listener of this.#listeners) waits.push(listener(worker));
    }
    if (!waiting) return;
    Promise.allSettled(waits)
      .then(() => channel.send('Runtime.runIfWaitingForDebugger'))
      .catch(ignored('starting a waiting worker'));
  }
}
