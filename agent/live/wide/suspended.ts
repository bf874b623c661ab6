import { LIMITS } from '../../../src/limits.js';
import { ignored } from '../../../src/trace.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import { EDGE, type HeapGraph, NONE } from '../../heap/graph/heap-graph.js';
import { suspendedHolders } from '../../heap/query/suspended-holders.js';
import { SnapshotReader } from '../../heap/read/snapshot-reader.js';
import { isRefusal } from '../../protocol/session.js';
import { counted } from '../../report/path-text.js';
import type { ThreadState } from '../thread-state.js';
import { inspectAll, stageTimer } from './stage.js';

/**
 * Keeps the scopes of the suspended async functions and generators that hold a subject. Only a heap snapshot
 * finds these, and only the live process has the names of their variables.
 */
export async function keepSuspended({ session, closures, warnings }: ThreadState): Promise<void> {
  const { remote } = session;
  const subjects = await remote.fetch('subjects', null);
  const graph = await takeSnapshot(session);
  const { heapSnapshotObjectId } = await session.send('HeapProfiler.getHeapObjectId', { objectId: subjects });
  const list = graph.nodeWithId(Number(heapSnapshotObjectId));
  const heapIds = list === NONE ? [] : graph.targets(list, EDGE.element).map((node) => graph.heapId(node));
  const holders = suspendedHolders(graph, heapIds);

  const isOver = stageTimer(session);
  let read = 0;
  for (const heapId of holders.slice(0, LIMITS.suspendedFunctions)) {
    if (isOver()) break;
    await session.withTemporaryGroup(async (objectGroup) => {
      try {
        const { result } = await session.send('HeapProfiler.getObjectByHeapObjectId', {
          objectId: `${heapId}`,
          objectGroup,
        });
        await closures.keepScopesOf(await inspectAll(session, [result.objectId ?? '']));
      } catch (error) {
        // It has finished since.
        if (!isRefusal(error)) throw error;
      }
    });
    read++;
  }
  if (list !== NONE && read === holders.length) return;
  warnings.push({
    code: 'search-cut',
    message:
      list === NONE
        ? "A name may be missing: another debugger disconnected, which made the snapshot's ids void. Try again."
        : `A name may be missing: of ${counted(holders.length)} suspended functions that lead to the objects, ${counted(read)} were read.`,
  });
}

async function takeSnapshot(session: ThreadSession): Promise<HeapGraph> {
  const { thread, remote, deadline, reportProgress } = session;
  const { channel } = thread;
  const { usedSize } = await session.send('Runtime.getHeapUsage');
  const [megabytes, seconds] = [usedSize / 1e6, usedSize / LIMITS.snapshotBytesPerSecond].map(Math.ceil);
  reportProgress({
    stage: 'snapshot',
    message: `A snapshot of this ${megabytes} MB heap stops the target for about ${seconds} s, and may take several times that memory`,
  });
  await remote.ask('extendKeepAlive', Math.min(deadline.remainingMs, LIMITS.defaultTimeoutMs));

  const reader = new SnapshotReader();
  const take = async (): Promise<void> => {
    deadline.throwIfAborted();
    const listeners = [
      channel.on('HeapProfiler.addHeapSnapshotChunk', ({ chunk }) => reader.write(chunk)),
      channel.on('HeapProfiler.reportHeapSnapshotProgress', ({ done, total }) =>
        reportProgress({ stage: 'snapshot', message: 'Taking a heap snapshot', done, total }),
      ),
    ];
    try {
      await channel.send('HeapProfiler.takeHeapSnapshot', { reportProgress: true });
    } finally {
      for (const stop of listeners) stop();
      thread.hasAutonameHeapIds = true;
    }
  };
  const taking = thread.lastSnapshot.then(take);
  thread.lastSnapshot = taking.catch(ignored('an earlier heap snapshot'));
  await deadline.race(taking);
  return reader.end();
}
