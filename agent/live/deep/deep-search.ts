import { EDGE, type HeapGraph, NONE } from '../../heap/graph/heap-graph.js';
import { indexHeap } from '../../heap/heap-index.js';
import { holderFindings } from '../../heap/holders/findings.js';
import type { HolderFindings } from '../../report/findings.js';
import type { CapturedThread } from '../captured-thread.js';
import { readAbsentScripts } from '../heap-snapshot/absent-scripts.js';
import { takeSnapshot } from '../heap-snapshot/take-snapshot.js';
import { keepSuspended } from './suspended.js';

export interface DeepOptions {
  /** How many of the thread's subjects were asked about. The later ones are the starts of paths. */
  count: number;
  /** Take the snapshot even if memory looks short. */
  force?: boolean | undefined;
}

/**
 * The part of a look-up that needs a heap snapshot. It keeps the scopes of the suspended functions that hold a
 * subject, and gives the holders of the subjects unless another debugger got in the way.
 */
export async function searchDeep(
  state: CapturedThread,
  { count, force }: DeepOptions,
): Promise<HolderFindings | undefined> {
  const { session, warnings } = state;
  const objectId = await session.remote.fetch('subjects', null);
  const graph = await takeSnapshot(session, { force });
  const { heapSnapshotObjectId } = await session.send('HeapProfiler.getHeapObjectId', { objectId });
  const list = graph.nodeWithId(Number(heapSnapshotObjectId));
  if (list === NONE) {
    warnings.push({
      code: 'search-cut',
      message:
        "The holders are missing, and a name may be: another debugger disconnected, which made the snapshot's ids void. Try again.",
    });
    return undefined;
  }
  const subjects = elementsOf(graph, list, count);
  await keepSuspended(state, graph, subjects);
  const index = indexHeap(graph, { isLive: true });
  await readAbsentScripts(index, session.thread, session.deadline);
  return holderFindings(index, subjects);
}

/** The first elements of an array. A small integer has no node, and gives `NONE`. */
function elementsOf(graph: HeapGraph, array: number, count: number): number[] {
  const elements = new Array<number>(count).fill(NONE);
  for (const edge of graph.edges(array, EDGE.element)) {
    if (graph.label(edge) < count) elements[graph.label(edge)] = graph.target(edge);
  }
  return elements;
}
