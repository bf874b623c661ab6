import { type HeapGraph, NODE, NONE } from '../graph/heap-graph.js';
import { type DominatorTree, ROOT } from './dominators.js';

export interface ClassSize {
  /** One object of the class, or `NONE` for V8's objects that belong to no object of the program's. */
  example: number;
  bytes: number;
  count: number;
}

/**
 * Sums the memory of each group of nodes by class. One of V8's own objects, such as a Map's table or the memory
 * behind an ArrayBuffer, counts towards the object that dominates it. `groupOf` gives `NONE` for a node to leave out.
 */
export function sizesByClass(
  graph: HeapGraph,
  { dominators, order }: DominatorTree,
  groupOf: (node: number) => number,
): Map<number, ClassSize[]> {
  const groups = new Map<number, Map<number, ClassSize>>();
  const examples = new Int32Array(graph.nodeCount);
  for (let at = 0; at < order.length; at++) {
    const node = order[at] as number;
    const dominator = dominators[node] as number;
    const group = groupOf(node);
    const inherited =
      dominator !== ROOT && groupOf(dominator) === group ? (examples[dominator] as number) : NONE;
    const example = graph.type(node) >= NODE.object ? node : inherited;
    examples[node] = example;
    if (group === NONE) continue;
    const classes = groups.get(group) ?? new Map<number, ClassSize>();
    if (classes.size === 0) groups.set(group, classes);
    const key = classKey(graph, example);
    const size = classes.get(key) ?? { example, bytes: 0, count: 0 };
    if (size.count === 0) classes.set(key, size);
    size.bytes += graph.bytes(node);
    size.count++;
  }
  return new Map([...groups].map(([group, classes]) => [group, [...classes.values()]]));
}

/** Only an object is named after its class. The name of a string or a RegExp is its value. */
function classKey(graph: HeapGraph, node: number): number {
  const type = graph.type(node);
  return type === NODE.object ? graph.nameId(node) : -1 - type;
}
