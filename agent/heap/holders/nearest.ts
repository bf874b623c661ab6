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
export class NearestEdges {
  readonly #graph: HeapGraph;
  readonly #kinds: Uint8Array;
  readonly #edges: Int32Array;
  #hasInternal = false;
  /** Of the queue of the search that is under way. */
  #length = 0;

  constructor(graph: HeapGraph, kinds: Uint8Array, reach: Uint8Array, starts: Starts) {
    this.#graph = graph;
    this.#kinds = kinds;
    this.#edges = new Int32Array(graph.nodeCount).fill(UNHELD);
    const queue = new Uint32Array(graph.nodeCount);
    for (const lastResort of [undefined, ...LAST_RESORTS]) {
      const from = this.#length;
      for (let start = 0; start < starts.count; start++) {
        const isDue = lastResort ? starts.origin(start).kind === lastResort : !starts.isLastResort(start);
        const [value, keeper] = [starts.value(start), starts.keeper(start)];
        if (isDue && reach[keeper === NONE ? value : keeper] === REACH.program) this.#begin(queue, value);
      }
      this.#spread(queue, from, REFERENCE.program);
    }
  }

  to(node: number): number {
    if (this.#edges[node] === UNHELD && !this.#hasInternal) {
      this.#hasInternal = true;
      const queue = new Uint32Array(this.#edges.length);
      this.#length = 0;
      for (let met = 0; met < queue.length; met++)
        if (this.#edges[met] !== UNHELD) queue[this.#length++] = met;
      this.#spread(queue, 0, REFERENCE.internal);
      const from = this.#length;
      this.#begin(queue, 0);
      this.#spread(queue, from, REFERENCE.internal);
    }
    return this.#edges[node] as number;
  }

  #begin(queue: Uint32Array, node: number): void {
    if (this.#edges[node] !== UNHELD) return;
    this.#edges[node] = AT_START;
    queue[this.#length++] = node;
  }

  #spread(queue: Uint32Array, from: number, kind: number): void {
    const [graph, kinds, edges] = [this.#graph, this.#kinds, this.#edges];
    let length = this.#length;
    for (let at = from; at < length; at++) {
      const node = queue[at] as number;
      for (let edge = graph.firstEdge(node), end = graph.endEdge(node); edge < end; edge++) {
        if (kinds[edge] !== kind) continue;
        const target = graph.target(edge);
        if (edges[target] !== UNHELD) continue;
        edges[target] = edge;
        queue[length++] = target;
      }
    }
    this.#length = length;
  }
}
