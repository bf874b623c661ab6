import { type HeapGraph, NONE } from '../graph/heap-graph.js';
import { REACH } from './reachability.js';
import { REFERENCE } from './references.js';
import { LAST_RESORTS, type Starts } from './starts.js';

/** In place of an edge: the node is the value of a start. */
export const AT_START = -1;
/** In place of an edge: nothing holds the node. */
export const UNHELD = -2;

/**
 * For each node, the last edge of a shortest way to it from a start. It is a breadth-first search from all the
 * variables and roots at once, which goes on from the last resorts and then over V8's own edges.
 */
export function findNearestEdges(
  graph: HeapGraph,
  kinds: Uint8Array,
  reach: Uint8Array,
  starts: Starts,
): Int32Array {
  const edges = new Int32Array(graph.nodeCount).fill(UNHELD);
  const queue = new Uint32Array(graph.nodeCount);
  let [done, length] = [0, 0];
  const add = (node: number, edge: number): void => {
    if (edges[node] !== UNHELD) return;
    edges[node] = edge;
    queue[length++] = node;
  };
  const spread = (kind: number): void => {
    for (; done < length; done++) {
      const node = queue[done] as number;
      for (let edge = graph.firstEdge(node), end = graph.endEdge(node); edge < end; edge++) {
        if (kinds[edge] === kind) add(graph.target(edge), edge);
      }
    }
  };

  for (const lastResort of [undefined, ...LAST_RESORTS]) {
    for (let start = 0; start < starts.count; start++) {
      const isDue = lastResort ? starts.origin(start).kind === lastResort : !starts.isLastResort(start);
      const keeper = starts.keeper(start);
      if (isDue && reach[keeper === NONE ? starts.value(start) : keeper] === REACH.program) {
        add(starts.value(start), AT_START);
      }
    }
    spread(REFERENCE.program);
  }
  done = 0;
  spread(REFERENCE.internal);
  add(0, AT_START);
  spread(REFERENCE.internal);
  return edges;
}
