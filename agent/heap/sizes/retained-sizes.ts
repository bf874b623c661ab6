import { type DominatorTree, ROOT } from './dominators.js';

/** For each node, its own size and that of all the nodes it dominates: what would be freed with it. */
export function retainedSizes(
  { dominators, order }: DominatorTree,
  sizeOf: (node: number) => number,
): Float64Array {
  const sizes = new Float64Array(dominators.length);
  for (let at = order.length - 1; at >= 0; at--) {
    const node = order[at] as number;
    const size = (sizes[node] as number) + sizeOf(node);
    sizes[node] = size;
    const dominator = dominators[node] as number;
    if (dominator !== ROOT) (sizes[dominator] as number) += size;
  }
  return sizes;
}
