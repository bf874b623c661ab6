import { LIMITS } from '../../../src/limits.js';
import { NONE } from '../graph/heap-graph.js';
import type { Digraph } from './dominators.js';
import { EMPTY, HolderSets } from './holder-sets.js';
import type { NamedObject, NamedObjects } from './named-objects.js';
import { OWNER } from './owners.js';

/** A set with this many members may lack some. */
export const FULL_SET = LIMITS.holdersPerRow + 1;

export interface Sharing {
  sets: HolderSets;
  /** For each node, the named objects that reach it without passing another named object. */
  setOf: Uint32Array;
}

/**
 * Finds who holds each node. The dominator tree says only that several holders share a node, and not which, so each
 * named object is added to all that it reaches. A node is passed at most `FULL_SET` times. This also completes the
 * `holders` of the named objects.
 */
export function findSharing(
  { nodeCount, firstEdges, targets }: Digraph,
  owners: Uint8Array,
  { list, ids }: NamedObjects,
): Sharing {
  const sets = new HolderSets();
  const setOf = new Uint32Array(nodeCount);
  const pending = new Uint32Array(nodeCount);
  for (const from of list) {
    pending.set(from.nodes);
    for (let length = from.nodes.length; length > 0; ) {
      const node = pending[--length] as number;
      for (let edge = firstEdges[node] as number, end = firstEdges[node + 1] as number; edge < end; edge++) {
        const target = targets[edge] as number;
        const id = ids[target] as number;
        if (id !== NONE) {
          addHolder(list[id] as NamedObject, from);
          continue;
        }
        if (owners[target] !== OWNER.holder) continue;
        // An object adds nothing to a set that has its dominator, as it is freed with that one.
        const set = setOf[target] as number;
        if (sets.size(set) === FULL_SET || sets.hasAny(set, from.lineage)) continue;
        setOf[target] = sets.with(set, from.id);
        pending[length++] = target;
      }
    }
  }
  return { sets, setOf };
}

/** Gives `holder` the nodes that it reaches and that nobody has yet. It must come after every named object. */
export function addLastResort(
  { firstEdges, targets }: Digraph,
  owners: Uint8Array,
  ids: Int32Array,
  { sets, setOf }: Sharing,
  holder: NamedObject,
): void {
  const set = sets.with(EMPTY, holder.id);
  const pending: number[] = [];
  const claim = (node: number): void => {
    if (owners[node] !== OWNER.holder || ids[node] !== NONE || setOf[node] !== EMPTY) return;
    setOf[node] = set;
    pending.push(node);
  };
  for (const node of holder.nodes) claim(node);
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    for (let edge = firstEdges[node] as number, end = firstEdges[node + 1] as number; edge < end; edge++) {
      claim(targets[edge] as number);
    }
  }
}

function addHolder({ id, step, holders }: NamedObject, from: NamedObject): void {
  // A chain starts at the nearest variable, so it does not matter what else holds an origin's value.
  if (!step || holders.length >= FULL_SET || from.lineage.includes(id)) return;
  if (holders.every((holder) => holder.from !== from)) holders.push({ from });
}
