import { setImmediate } from 'node:timers/promises';
import { AutonameError } from '../../../src/errors.js';
import { LIMITS } from '../../../src/limits.js';
import { ignored } from '../../../src/trace.js';
import type { Progress } from '../../api.js';
import type { Thread } from '../../debugger/thread.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import type { HeapGraph } from '../../heap/graph/heap-graph.js';
import { SnapshotReader } from '../../heap/read/snapshot-reader.js';
import type { Channel } from '../../protocol/channel.js';
import type { Deadline } from '../../protocol/deadline.js';
import { sizeText } from '../../top/size-text.js';
import { freeMemoryOf } from './free-memory.js';

/** The thread to take a snapshot of, and the time that there is for it. */
export interface SnapshotJob {
  thread: Thread;
  deadline: Deadline;
  reportProgress: (progress: Progress) => void;
  /** Resolves when the program has finished, if nothing keeps it from that. */
  finishing?: Promise<void>;
}

export interface SnapshotOptions {
  /** Take the snapshot even if it may not fit in memory. */
  force?: boolean | undefined;
  /** Memory that an earlier snapshot made the target take. The allocator keeps it, and uses it for this one. */
  reusableBytes?: number | undefined;
}

/** Takes a heap snapshot during a look-up, if it fits in memory. It is read as it arrives, so there is no file. */
export async function takeSnapshot(
  session: ThreadSession,
  options: SnapshotOptions = {},
): Promise<HeapGraph> {
  await announceSnapshot(session, options);
  await session.remote.ask(
    'extendKeepAlive',
    Math.min(session.deadline.remainingMs, LIMITS.defaultTimeoutMs),
  );
  return streamSnapshot(session);
}

/** Says what a snapshot will cost, or throws 'not-enough-memory'. Gives the expected stop. */
export async function announceSnapshot(
  { thread, deadline, reportProgress }: SnapshotJob,
  { force = false, reusableBytes = 0 }: SnapshotOptions,
): Promise<{ stopMs: number; residentBytes: number | undefined }> {
  const { usedSize } = await deadline.race(thread.channel.send('Runtime.getHeapUsage'));
  const free = await freeMemoryOf(thread.channel, deadline);
  const neededBytes = usedSize * LIMITS.snapshotBytesPerHeapByte;
  const seconds = Math.ceil(usedSize / LIMITS.snapshotBytesPerSecond);
  const [heap, stopped] = !thread.isWorker
    ? [`this ${sizeText(usedSize)} heap`, 'the target']
    : [`the ${sizeText(usedSize)} heap of thread ${thread.id}`, 'that thread'];
  if (free && !force && neededBytes - reusableBytes > free.bytes) {
    throw new AutonameError(
      'not-enough-memory',
      `A snapshot of ${heap} may take ${sizeText(neededBytes)} of memory, but the target's ${free.limitedBy} has only ${sizeText(free.bytes)} free, so the target could be killed. Make more room, or give --force (\`force\` in the API) to take it anyway. It would stop ${stopped} for about ${seconds} s.`,
    );
  }
  const unchecked = free ? '' : ". The target can't tell how much is free";
  reportProgress({
    stage: 'snapshot',
    message: `A snapshot of ${heap} stops ${stopped} for about ${seconds} s, and may take ${sizeText(neededBytes)} of memory${unchecked}`,
  });
  return { stopMs: seconds * 1000, residentBytes: free?.residentBytes };
}

/**
 * From Node 22 on, a snapshot waits for a turn of the event loop, which a finished program never has. Node 20 takes
 * it at once, and so answers it before any later command.
 */
async function failOnceFinished(channel: Channel, finishing: Promise<void>): Promise<never> {
  await finishing;
  await channel.send('Runtime.getIsolateId');
  await setImmediate();
  throw new AutonameError(
    'target-exited',
    'The program has finished, and Node 22 and later take no snapshot after that. Ask sooner, or have the program write one with v8.writeHeapSnapshot().',
  );
}

/** Takes the snapshot with no check. V8 can't be stopped once it has begun, so a cancellation only ends our wait. */
export async function streamSnapshot(job: SnapshotJob): Promise<HeapGraph> {
  const { thread, deadline, reportProgress, finishing } = job;
  const { channel } = thread;
  const reader = new SnapshotReader();
  const take = async (): Promise<void> => {
    deadline.throwIfAborted();
    const listeners = [
      channel.on('HeapProfiler.addHeapSnapshotChunk', ({ chunk }) => {
        if (!deadline.signal?.aborted) reader.write(chunk);
      }),
      channel.on('HeapProfiler.reportHeapSnapshotProgress', ({ done, total }) =>
        reportProgress({ stage: 'snapshot', message: 'Taking a heap snapshot', done, total }),
      ),
    ];
    try {
      const taken = channel.send('HeapProfiler.takeHeapSnapshot', { reportProgress: true });
      await (finishing ? Promise.race([taken, failOnceFinished(channel, finishing)]) : taken);
    } finally {
      for (const stop of listeners) stop();
      thread.hasAutonameHeapIds = true;
    }
  };
  const taking = thread.lastSnapshot.then(take);
  thread.lastSnapshot = taking.catch(ignored('an earlier heap snapshot'));
  await deadline.race(
    taking,
    () =>
      new AutonameError(
        'timeout',
        `The heap snapshot was not finished within ${deadline.label}. The target stays stopped until it is. Allow more time with --timeout.`,
      ),
  );
  return reader.end();
}
