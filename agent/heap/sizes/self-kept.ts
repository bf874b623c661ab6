import { NONE } from '../graph/heap-graph.js';
import { REACH } from '../holders/reachability.js';
import { REFERENCE } from '../holders/references.js';
import type { Retention } from '../holders/retention.js';

/**
 * Gives a test of whether a start's scope is reached by a way that does not pass the start's value. It looks only at
 * the shortest way, which spares a second dominator tree. If that way passes the value, the value has a nearer holder
 * in any case.
 */
export function outlivesValueTest({
  graph,
  references,
  starts,
  reach,
}: Retention): (start: number) => boolean {
  /** For each node that the breadth-first search has met, the one before it plus one. A root has itself. */
  const before = new Uint32Array(graph.nodeCount);
  const queue = new Uint32Array(graph.nodeCount);
  let [done, length] = [0, 0];
  const add = (node: number, source: number): void => {
    if (before[node] !== 0) return;
    before[node] = source + 1;
    queue[length++] = node;
  };
  for (let start = 0; start < starts.count; start++) {
    if (starts.keeper(start) === NONE) add(starts.value(start), starts.value(start));
  }
  // Scopes that exist once are mostly near a root, so the search goes only as far as it must.
  const searchUpTo = (goal: number): void => {
    while (before[goal] === 0 && done < length) {
      const node = queue[done++] as number;
      for (let edge = graph.firstEdge(node), end = graph.endEdge(node); edge < end; edge++) {
        if ((references.kinds[edge] as number) >= REFERENCE.program) add(graph.target(edge), node);
      }
    }
  };
  return (start) => {
    const [keeper, value] = [starts.keeper(start), starts.value(start)];
    if (keeper === NONE) return true;
    if (reach[keeper] !== REACH.program) return false;
    searchUpTo(keeper);
    for (let node = keeper; node !== value; node = (before[node] as number) - 1) {
      if (before[node] === node + 1 || before[node] === 0) return true;
    }
    return false;
  };
}
