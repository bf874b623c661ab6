import type { HolderFindings } from '../../report/findings.js';
import { NONE } from '../graph/heap-graph.js';
import type { HeapIndex } from '../heap-index.js';
import { holderEngine } from './engine.js';

/** The holders of some nodes. `NONE` stands for a value that the snapshot does not record, such as a small integer. */
export function holderFindings(index: HeapIndex, nodes: readonly number[]): HolderFindings {
  const recorded = nodes.includes(NONE) ? nodes.filter((node) => node !== NONE) : nodes;
  // With no nodes there is no need for the engine, which reads the whole heap.
  if (recorded.length === 0) return { rows: () => [], of: () => undefined, warnings: () => [] };
  const engine = holderEngine(index);
  engine.retention.dominance.cover(recorded);
  return {
    rows: () => engine.rowsOf(recorded),
    of: (at) => (nodes[at] === undefined || nodes[at] === NONE ? undefined : engine.holdingOf(nodes[at])),
    warnings: () => engine.takeWarnings(),
  };
}
