import type { ScriptCache } from '../../src/source/script-cache.js';
import type { Channel } from '../connect/channel.js';
import { Pauses } from './pauses.js';
import { Scripts } from './scripts.js';
import { Toolbox } from './toolbox.js';

/** One thread of the target, and what all look-ups in it share. */
export class Thread {
  readonly channel: Channel;
  /** As `worker_threads` counts them: 0 is the main thread. */
  readonly id: number;
  readonly scripts: Scripts;
  readonly pauses: Pauses;
  readonly toolbox: Toolbox;
  /** The latest heap snapshot is one that we took, so any id that the user has is from an earlier one. */
  hasOwnHeapIds = false;
  /** A snapshot's pieces don't say whose they are, so the next one waits for this. */
  lastSnapshot: Promise<unknown> = Promise.resolve();

  constructor(channel: Channel, id: number, cache: ScriptCache) {
    this.channel = channel;
    this.id = id;
    this.scripts = new Scripts(channel, cache);
    this.pauses = new Pauses(channel, this.scripts);
    this.toolbox = new Toolbox(channel);
    channel.on('HeapProfiler.addHeapSnapshotChunk', () => {
      this.hasOwnHeapIds = false;
    });
  }
}
