import { LIMITS } from '../../src/limits.js';
import type { ScriptCache } from '../../src/source/script-cache.js';
import { ignored } from '../../src/trace.js';
import type { Channel } from '../protocol/channel.js';
import { Deadline } from '../protocol/deadline.js';
import { hasCode } from '../protocol/failures.js';
import { poll } from '../protocol/poll.js';
import { finishBootstrap } from './bootstrap.js';
import { AUTONAME_SOURCE_URL } from './injected-calls.js';
import { InjectedCode } from './injected-code.js';
import { Pauses } from './pauses.js';
import { Scripts } from './scripts.js';

const HAS_LOADER = `!!globalThis.process?.moduleLoadList?.includes('NativeModule internal/modules/cjs/loader')${AUTONAME_SOURCE_URL}`;

/** How far a thread was when we found it: waiting for a debugger, perhaps still starting, or running. */
type Stage = 'waiting' | 'starting' | 'running';

/**
 * One thread of the target, with the state that all look-ups on a connection share: its scripts, its pauses and
 * the injected code.
 */
export class Thread {
  readonly channel: Channel;
  /** As `worker_threads` counts them: 0 is the main thread. */
  readonly id: number;
  readonly scripts: Scripts;
  readonly pauses: Pauses;
  readonly injected: InjectedCode;
  /** The latest heap snapshot is one that we took, so any id that the user has is from an earlier one. */
  hasAutonameHeapIds = false;
  /**
   * Settles when our latest heap snapshot is over. Chunks don't say which snapshot they are of, so the next one
   * waits.
   */
  lastSnapshot: Promise<unknown> = Promise.resolve();
  #stage: Stage;
  #bootstrap: Promise<void> | undefined;

  constructor(channel: Channel, id: number, cache: ScriptCache, stage: Stage) {
    this.#stage = stage;
    this.channel = channel;
    this.id = id;
    this.scripts = new Scripts(channel, cache);
    this.pauses = new Pauses(channel, this.scripts);
    this.injected = new InjectedCode(channel);
    channel.on('HeapProfiler.addHeapSnapshotChunk', () => {
      this.hasAutonameHeapIds = false;
    });
  }

  get isWorker(): boolean {
    return this.id !== 0;
  }

  /**
   * The real cause of a failure in this thread. A worker that is ending refuses commands, and breaks our code off,
   * a moment before Node reports its end.
   */
  async causeOf(failure: unknown): Promise<unknown> {
    if (!this.isWorker || !hasCode(failure, 'protocol-error', 'unsupported')) return failure;
    const ending = await new Deadline(LIMITS.workerAnswerMs)
      .race(this.channel.ended)
      .catch(ignored('waiting for a worker to end'));
    return hasCode(ending, 'target-exited') ? ending : failure;
  }

  /**
   * Waits until a new thread has loaded Node's module system. Our commands could otherwise interrupt it half way
   * through loading a module that the injected code needs.
   */
  async started(deadline: Deadline): Promise<void> {
    if (this.#stage === 'waiting') {
      this.#bootstrap ??= finishBootstrap(this.channel, this.pauses, deadline).finally(() => {
        this.#bootstrap = undefined;
      });
      await deadline.race(this.#bootstrap);
      this.#stage = 'running';
    }
    if (this.#stage === 'running') return;
    await poll(deadline, async () => {
      const { result } = await this.channel.send('Runtime.evaluate', {
        expression: HAS_LOADER,
        disableBreaks: true,
        silent: true,
      });
      return result.value === false ? undefined : true;
    });
    this.#stage = 'running';
  }
}
