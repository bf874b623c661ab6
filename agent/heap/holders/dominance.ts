import { type HeapGraph, NONE } from '../graph/heap-graph.js';
import { buildDominatorTree, ROOT } from '../sizes/dominators.js';
import { REFERENCE } from './references.js';
import type { Starts } from './starts.js';

/** Says in constant time whether one node would be freed with another, going by the program's references. */
export class Dominance {
  readonly #dominators: Int32Array;
  /** A node's number in a pre-order of the dominator tree, and how many numbers its subtree takes. */
  readonly #numbers: Uint32Array;
  readonly #sizes: Uint32Array;

  constructor(graph: HeapGraph, kinds: Uint8Array, starts: Starts) {
    const roots: number[] = [];
    for (let start = 0; start < starts.count; start++) {
      if (starts.keeper(start) === NONE) roots.push(starts.value(start));
    }
    const { dominators, order } = buildDominatorTree(programGraph(graph, kinds), roots);
    const sizes = new Uint32Array(graph.nodeCount);
    const numbers = new Uint32Array(graph.nodeCount);
    // First each node is numbered within its dominator's subtree, and then the dominator's own number is added.
    let numbered = 0;
    for (let at = order.length - 1; at >= 0; at--) {
      const node = order[at] as number;
      const size = ++(sizes[node] as number);
      const dominator = dominators[node] as number;
      numbers[node] = 1 + (dominator === ROOT ? numbered : (sizes[dominator] as number));
      if (dominator === ROOT) numbered += size;
      else (sizes[dominator] as number) += size;
    }
    for (const node of order) {
      const dominator = dominators[node] as number;
      if (dominator !== ROOT) (numbers[node] as number) += numbers[dominator] as number;
    }
    this.#dominators = dominators;
    this.#numbers = numbers;
    this.#sizes = sizes;
  }

  /** Whether every way from a root to `node` passes `dominator`. A node dominates itself. */
  dominates(dominator: number, node: number): boolean {
    const offset = (this.#numbers[node] as number) - (this.#numbers[dominator] as number);
    return offset >= 0 && offset < (this.#sizes[dominator] as number);
  }

  /** The last node that every way to this one passes, or `NONE`. */
  dominatorOf(node: number): number {
    return Math.max(this.#dominators[node] as number, NONE);
  }
}

function programGraph(graph: HeapGraph, kinds: Uint8Array): Parameters<typeof buildDominatorTree>[0] {
  const { nodeCount } = graph;
  let count = 0;
  for (let edge = 0; edge < kinds.length; edge++) if ((kinds[edge] as number) >= REFERENCE.program) count++;
  const firstEdges = new Uint32Array(nodeCount + 1);
  const targets = new Uint32Array(count);
  count = 0;
  for (let node = 0; node < nodeCount; node++) {
    for (let edge = graph.firstEdge(node), end = graph.endEdge(node); edge < end; edge++) {
      if ((kinds[edge] as number) >= REFERENCE.program) targets[count++] = graph.target(edge);
    }
    firstEdges[node + 1] = count;
  }
  return { nodeCount, firstEdges, targets };
}
