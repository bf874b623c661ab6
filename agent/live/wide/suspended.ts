import { LIMITS } from '../../../src/limits.js';
import type { Visit } from '../../debugger/thread-session.js';
import { EDGE, type HeapGraph, NONE } from '../../heap/graph/heap-graph.js';
import { suspendedHolders } from '../../heap/query/suspended-holders.js';
import { SnapshotReader } from '../../heap/read/snapshot-reader.js';
import { isRefusal } from '../../protocol/session.js';
import { counted } from '../../report/path-text.js';
import type { Scene } from '../thread-state.js';
import { inspectAll, stageTimer } from './stage.js';

/**
 * Keeps the scopes of the suspended async functions and generators that hold a subject. Only a heap snapshot
 * finds these, and only the live process has the names of their variables.
 */
export async function keepSuspended({ visit, closures, warnings }: Scene): Promise<void> {
  const { bench } = visit;
  const subjects = await bench.fetch('subjects', null);
  const graph = await takeSnapshot(visit);
  const { heapSnapshotObjectId } = await visit.send('HeapProfiler.getHeapObjectId', { objectId: subjects });
  const list = graph.nodeWithId(Number(heapSnapshotObjectId));
  const heapIds = list === NONE ? [] : graph.targets(list, EDGE.element).map((node) => graph.heapId(node));
  const holders = suspendedHolders(graph, heapIds);

  const isOver = stageTimer(visit);
  let read = 0;
  for (const heapId of holders.slice(0, LIMITS.suspendedFunctions)) {
    if (isOver()) break;
    await visit.withScratch(async (objectGroup) => {
      try {
        const { result } = await visit.send('HeapProfiler.getObjectByHeapObjectId', {
          objectId: `${heapId}`,
          objectGroup,
        });
        await closures.keepScopesOf(await inspectAll(visit, [result.objectId ?? '']));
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

async function takeSnapshot(visit: Visit): Promise<HeapGraph> {
  const { thread, bench, deadline, tell } = visit;
  const { channel } = thread;
  const { usedSize } = await visit.send('Runtime.getHeapUsage');
  const [megabytes, seconds] = [usedSize / 1e6, usedSize / LIMITS.snapshotBytesPerSecond].map(Math.ceil);
  tell({
    stage: 'snapshot',
    message: `A snapshot of this ${megabytes} MB heap stops the target for about ${seconds} s, and may take several times that memory`,
  });
  await bench.ask('extendStay', Math.min(deadline.remainingMs, LIMITS.defaultTimeoutMs));

  const reader = new SnapshotReader();
  const take = async (): Promise<void> => {
    deadline.throwIfAborted();
    const listeners = [
      channel.on('HeapProfiler.addHeapSnapshotChunk', ({ chunk }) => reader.write(chunk)),
      channel.on('HeapProfiler.reportHeapSnapshotProgress', ({ done, total }) =>
        tell({ stage: 'snapshot', message: 'Taking a heap snapshot', done, total }),
      ),
    ];
    try {
      await channel.send('HeapProfiler.takeHeapSnapshot', { reportProgress: true });
    } finally {
      for (const stop of listeners) stop();
      thread.hasOwnHeapIds = true;
    }
  };
  const taking = thread.lastSnapshot.then(take);
  thread.lastSnapshot = taking.catch(() => {});
  await deadline.race(taking);
  return reader.end();
}
