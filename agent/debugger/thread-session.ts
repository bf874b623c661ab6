import { LIMITS } from '../../src/limits.js';
import type { Script } from '../../src/source/script.js';
import { ignored } from '../../src/trace.js';
import type { Progress } from '../api.js';
import type { Commands } from '../protocol/channel.js';
import { Deadline } from '../protocol/deadline.js';
import { closedByCaller } from '../protocol/failures.js';
import type { Pause } from './breakpoints.js';
import { newId } from './injected-code.js';
import { SearchClient } from './search-client.js';
import type { Thread } from './thread.js';
import type { WriteQueue } from './write-queue.js';

/**
 * One look-up's work in one thread. `open` turns the debugger on and starts the search in the target. `close`
 * undoes both, and releases every handle that the look-up has made.
 */
export class ThreadSession {
  readonly thread: Thread;
  readonly deadline: Deadline;
  readonly writeQueue: WriteQueue;
  readonly reportProgress: (progress: Progress) => void;
  /** Each pause that the look-up has made or used. */
  readonly pauses: Pause[] = [];
  /** The thread did not answer the commands of `close` in time. */
  closeTimedOut = false;
  readonly #scripts = new Map<string, Promise<Script | null>>();
  readonly #id = newId();
  readonly #objectGroup = `autoname-${this.#id}`;
  #remote: SearchClient | undefined;
  #usesDebugger = false;
  #hasEndpoint = false;
  #closing: Promise<void> | undefined;

  constructor(
    thread: Thread,
    deadline: Deadline,
    writeQueue: WriteQueue,
    reportProgress: (progress: Progress) => void,
  ) {
    this.thread = thread;
    this.deadline = deadline;
    this.writeQueue = writeQueue;
    this.reportProgress = reportProgress;
  }

  get remote(): SearchClient {
    if (!this.#remote) throw new Error('The thread session has not been opened.');
    return this.#remote;
  }

  async open(): Promise<this> {
    const { thread, deadline } = this;
    await thread.started(deadline);
    await deadline.race(thread.injected.ready());
    if (this.#closing) throw closedByCaller();
    this.#usesDebugger = true;
    await deadline.race(thread.pauses.debugger.acquire());
    if (this.#closing) throw closedByCaller();
    await deadline.race(thread.injected.loaded());
    if (this.#closing) throw closedByCaller();
    this.#hasEndpoint = true;
    const objectId = await deadline.race(
      thread.injected.openEndpoint(this.#id, this.#objectGroup, thread.isWorker),
    );
    const home = { channel: thread.channel, objectId };
    this.#remote = new SearchClient(this.#id, this.#objectGroup, thread.injected, home, deadline);
    return this;
  }

  /** Sends a command, and waits for its reply within the look-up's deadline. */
  send<M extends keyof Commands>(
    method: M,
    ...params: Commands[M]['paramsType']
  ): Promise<Commands[M]['returnType']> {
    return this.deadline.race(this.thread.channel.send(method, ...params));
  }

  /** Reads a script and its source map. `null` if the target no longer has it. */
  script(scriptId: string): Promise<Script | null> {
    // The cache may drop a script, and variables compare by identity, so a look-up reads each one once.
    const script =
      this.#scripts.get(scriptId) ?? this.thread.scripts.load(scriptId, this.remote, this.deadline);
    this.#scripts.set(scriptId, script);
    return script;
  }

  /** Runs `work` with a group of handles that is released afterwards. */
  async withTemporaryGroup<T>(work: (objectGroup: string) => Promise<T>): Promise<T> {
    const objectGroup = `${this.#objectGroup}-${newId()}`;
    try {
      return await work(objectGroup);
    } finally {
      this.thread.channel
        .send('Runtime.releaseObjectGroup', { objectGroup })
        .catch(ignored('releasing temporary handles'));
    }
  }

  /** Bounded in time, and never fails: a target that answers too late still gets every command, in order. */
  close(): Promise<void> {
    this.#closing ??= this.#leave();
    return this.#closing;
  }

  async #leave(): Promise<void> {
    const { channel, pauses, injected } = this.thread;
    const leaving = new Deadline(LIMITS.leaveStepMs);
    await leaving.race(pauses.settled).catch(ignored('waiting for our pauses to end'));
    const steps = [
      this.#hasEndpoint && injected.closeEndpoint(this.#id),
      channel.send('Runtime.releaseObjectGroup', { objectGroup: this.#objectGroup }),
      this.#usesDebugger && pauses.debugger.release(),
    ];
    await leaving.race(Promise.allSettled(steps)).catch(() => {
      this.closeTimedOut = true;
    });
  }
}
