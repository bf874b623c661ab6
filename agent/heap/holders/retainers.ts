import type { HeapGraph } from '../graph/heap-graph.js';
import { REFERENCE } from './references.js';

/** The program's references, reversed. Those that lead to node `n` are at `first[n]` up to `first[n + 1]`. */
export interface Retainers {
  first: Uint32Array;
  edges: Uint32Array;
  /** The node that each of `edges` leaves. */
  sources: Uint32Array;
}

export function buildRetainers(graph: HeapGraph, kinds: Uint8Array): Retainers {
  const { nodeCount } = graph;
  const { program } = REFERENCE;
  const first = new Uint32Array(nodeCount + 1);
  for (let edge = 0; edge < kinds.length; edge++) {
    if (kinds[edge] === program) (first[graph.target(edge)] as number)++;
  }
  // Each entry becomes the end of its list, and moves back to the start as the list is filled.
  for (let node = 1; node <= nodeCount; node++) (first[node] as number) += first[node - 1] as number;
  const edges = new Uint32Array(first[nodeCount] as number);
  const sources = new Uint32Array(edges.length);
  let node = nodeCount - 1;
  for (let edge = kinds.length - 1; edge >= 0; edge--) {
    if (kinds[edge] !== program) continue;
    while (graph.firstEdge(node) > edge) node--;
    const at = --(first[graph.target(edge)] as number);
    edges[at] = edge;
    sources[at] = node;
  }
  return { first, edges, sources };
}
