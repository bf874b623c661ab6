import { type HeapGraph, NONE } from '../graph/heap-graph.js';
import type { HeapIndex } from '../heap-index.js';
import { Dominance } from './dominance.js';
import { NearestEdges } from './nearest.js';
import { markReachable, REACH } from './reachability.js';
import { REFERENCE, References } from './references.js';
import { buildRetainers, type Retainers } from './retainers.js';
import { findMainRealm, RootStarts } from './root-starts.js';
import { Starts } from './starts.js';
import { addVariableStarts } from './variable-starts.js';

/** What holds what in a whole heap. Each pass takes time in proportion to the heap, and runs once, when it is first needed. */
export class Retention {
  readonly index: HeapIndex;
  readonly graph: HeapGraph;
  readonly references: References;
  readonly starts: Starts;
  /** One of `REACH` for each node. */
  readonly reach: Uint8Array;
  #dominance: Dominance | undefined;
  #retainers: Retainers | undefined;
  #nearest: NearestEdges | undefined;

  constructor(index: HeapIndex) {
    const { graph } = index;
    const references = new References(index, findMainRealm(index));
    const starts = new Starts(graph.nodeCount);
    new RootStarts(index, references, starts).addAll(addVariableStarts(index, references, starts));
    this.index = index;
    this.graph = graph;
    this.references = references;
    this.starts = starts;
    this.reach = markReachable(graph, references, starts);
    // The first node is the root of all of V8's own data, which is no part of the program's references.
    starts.add({ kind: 'v8' }, 0);
  }

  get retainers(): Retainers {
    this.#retainers ??= buildRetainers(this.graph, this.references.kinds);
    return this.#retainers;
  }

  get dominance(): Dominance {
    if (!this.#dominance) {
      const { references, starts } = this;
      const needed = new Set(references.weakTables.values());
      for (let start = 0; start < starts.count; start++) needed.add(starts.keeper(start));
      needed.delete(NONE);
      this.#dominance = new Dominance(this.retainers, starts, [...needed]);
    }
    return this.#dominance;
  }

  /** Whether a chain may take this edge below its start. V8's own edges count only where no other leads. */
  follows(edge: number): boolean {
    const kind = this.references.kinds[edge];
    return kind === REFERENCE.internal
      ? this.reach[this.graph.target(edge)] === REACH.internal
      : kind === REFERENCE.program;
  }

  /** The last edge of a shortest way to a node from a start, or `AT_START` or `UNHELD`. */
  nearestEdge(node: number): number {
    this.#nearest ??= new NearestEdges(this.graph, this.references.kinds, this.reach, this.starts);
    return this.#nearest.to(node);
  }

  isInternal(edge: number): boolean {
    return this.references.kinds[edge] === REFERENCE.internal;
  }

  /** Whether a start is alive, and would stay so without `node`. */
  outlives(start: number, node: number): boolean {
    const keeper = this.starts.keeper(start);
    return (
      keeper === NONE || (this.reach[keeper] === REACH.program && !this.dominance.dominates(node, keeper))
    );
  }

  /** The node that an edge leaves. */
  sourceOf(edge: number): number {
    const { graph } = this;
    let [low, high] = [0, graph.nodeCount - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (graph.endEdge(middle) > edge) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** The first few of the nodes that refer to this one, each with its edge. */
  someRetainers(node: number, most: number): { source: number; edge: number }[] {
    const { first, edges, sources } = this.retainers;
    const from = first[node] ?? 0;
    const end = Math.min(first[node + 1] ?? 0, from + most);
    const found: { source: number; edge: number }[] = [];
    for (let at = from; at < end; at++)
      found.push({ source: sources[at] as number, edge: edges[at] as number });
    return found;
  }
}
