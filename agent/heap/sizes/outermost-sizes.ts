import { type HeapGraph, NONE } from '../graph/heap-graph.js';
import { type DominatorTree, ROOT } from './dominators.js';

/** Some like objects, and the memory of their group that they dominate. */
export interface OutermostSize {
  example: number;
  count: number;
  bytes: number;
}

/**
 * Sums the memory of each group of nodes by the outermost node in the group that dominates it and has a key. Nodes
 * with one key are summed together. `groupOf` and `keyOf` give `NONE` for a node that has none.
 */
export function sizesByOutermost(
  graph: HeapGraph,
  { dominators, order }: DominatorTree,
  groupOf: (node: number) => number,
  keyOf: (node: number) => number,
): Map<number, OutermostSize[]> {
  const sums: OutermostSize[] = [];
  const groups = new Map<number, Map<number, number>>();
  /** For each node, the place in `sums` that it counts towards, plus 1. */
  const placeOf = new Uint32Array(graph.nodeCount);
  const start = (node: number, group: number): number => {
    const key = keyOf(node);
    if (key === NONE) return 0;
    const places = groups.get(group) ?? new Map<number, number>();
    const place = places.get(key) ?? sums.push({ example: node, count: 0, bytes: 0 });
    groups.set(group, places.set(key, place));
    (sums[place - 1] as OutermostSize).count++;
    return place;
  };
  for (let at = 0; at < order.length; at++) {
    const node = order[at] as number;
    const group = groupOf(node);
    if (group === NONE) continue;
    const dominator = dominators[node] as number;
    const inherited = dominator !== ROOT && groupOf(dominator) === group ? (placeOf[dominator] as number) : 0;
    const place = inherited || start(node, group);
    placeOf[node] = place;
    if (place > 0) (sums[place - 1] as OutermostSize).bytes += graph.bytes(node);
  }
  return new Map(
    [...groups].map(([group, places]) => [
      group,
      [...places.values()].map((place) => sums[place - 1] as OutermostSize),
    ]),
  );
}
