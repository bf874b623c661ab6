import { LIMITS } from '../../../src/limits.js';
import { type HeapGraph, NONE } from '../../heap/graph/heap-graph.js';
import { suspendedHolders } from '../../heap/query/suspended-holders.js';
import { isRefusal } from '../../protocol/session.js';
import { counted } from '../../report/path-text.js';
import type { CapturedThread } from '../captured-thread.js';
import { inspectAll, stageTimer } from '../wide/stage.js';

/**
 * Keeps the scopes of the suspended async functions and generators that hold a subject. Only a heap snapshot
 * finds these, and only the live process has the names of their variables.
 */
export async function keepSuspended(
  { session, closures, warnings }: CapturedThread,
  graph: HeapGraph,
  subjects: readonly number[],
): Promise<void> {
  const heapIds = subjects.filter((node) => node !== NONE).map((node) => graph.heapId(node));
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
  if (read === holders.length) return;
  warnings.push({
    code: 'search-cut',
    message: `A name may be missing: of ${counted(holders.length)} suspended functions that lead to the objects, ${counted(read)} were read.`,
  });
}
