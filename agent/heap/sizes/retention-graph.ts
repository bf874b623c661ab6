import { REFERENCE } from '../holders/references.js';
import type { Retention } from '../holders/retention.js';
import type { Digraph } from './dominators.js';

/** The heap with only the edges that keep their target alive, and without the variables that hold one of `roots`. */
export function buildRetentionGraph({ graph, references }: Retention, roots: readonly number[]): Digraph {
  const { nodeCount } = graph;
  const { kinds } = references;
  const isRoot = new Uint8Array(nodeCount);
  for (const root of roots) isRoot[root] = 1;
  const firstEdges = new Uint32Array(nodeCount + 1);
  const targets = new Uint32Array(kinds.length);
  let count = 0;
  for (let node = 0, edge = 0; node < nodeCount; node++) {
    for (const end = graph.endEdge(node); edge < end; edge++) {
      const kind = kinds[edge];
      const target = graph.target(edge);
      if (kind !== REFERENCE.none && !(kind === REFERENCE.start && isRoot[target])) targets[count++] = target;
    }
    firstEdges[node + 1] = count;
  }
  return { nodeCount, firstEdges, targets: targets.subarray(0, count) };
}
