import { type HeapGraph, NONE } from '../graph/heap-graph.js';
import { type DominatorTree, ROOT } from './dominators.js';
import { EMPTY } from './holder-sets.js';
import type { NamedObject, NamedObjects } from './named-objects.js';
import { OWNER } from './owners.js';
import { FULL_SET, type Sharing } from './shared-memory.js';

/** The memory of one named object, or what several hold together. With its descendants, it is their retained size. */
export interface MemoryPart {
  /** Its place in the list, which is after its parent's. */
  id: number;
  kind: 'holder' | 'code' | 'node' | 'v8';
  members: NamedObject[];
  parent: MemoryPart | undefined;
  /** Without its descendants. */
  bytes: number;
  count: number;
}

export interface MemoryParts {
  parts: MemoryPart[];
  /** For each node, the id of the one part that it counts towards. */
  partOf: Uint32Array;
}

/** Divides the heap among the named objects, as the dominator tree nests them. */
export function divideMemory(
  graph: HeapGraph,
  { dominators, order }: DominatorTree,
  owners: Uint8Array,
  { list, ids }: NamedObjects,
  { sets, setOf }: Sharing,
): MemoryParts {
  const parts: MemoryPart[] = [];
  const add = (kind: MemoryPart['kind'], members: NamedObject[], parent?: MemoryPart): number =>
    parts.push({ id: parts.length, kind, members, parent, bytes: 0, count: 0 }) - 1;
  // A named object and its part have the same id.
  for (const named of list) add('holder', [named], parts[named.lineage.at(-2) ?? NONE]);
  const partOfOwner: number[] = [];
  for (const kind of ['code', 'node', 'v8'] as const) partOfOwner[OWNER[kind]] = add(kind, []);

  const sharedParts = new Map<string, number>();
  /** What `a.x` and `b.y` share lies within what `a` and `b` share, so that many small parts can make one row. */
  const partFor = (memberIds: number[]): number => {
    if (memberIds.length === 1) return memberIds[0] as number;
    const key = memberIds.join();
    const known = sharedParts.get(key);
    if (known !== undefined) return known;
    const members = memberIds.map((id) => list[id] as NamedObject);
    const [first] = members as [NamedObject];
    const depth = first.lineage.findIndex((id, at) => members.some(({ lineage }) => lineage[at] !== id));
    const branches = [...new Set(members.map(({ lineage }) => lineage[depth] as number))].sort(
      (a, b) => a - b,
    );
    const parent = branches.join() === key ? first.lineage[depth - 1] : partFor(branches);
    const id = add('holder', members, parts[parent ?? NONE]);
    sharedParts.set(key, id);
    return id;
  };

  const partOfSet = new Int32Array(sets.count).fill(NONE);
  partOfSet[EMPTY] = partOfOwner[OWNER.node] as number;
  const partOf = new Uint32Array(graph.nodeCount).fill(partOfOwner[OWNER.v8] as number);
  const choosePart = (node: number): number => {
    if (ids[node] !== NONE) return ids[node] as number;
    if (owners[node] !== OWNER.holder) return partOfOwner[owners[node] as number] as number;
    const [set, dominator] = [setOf[node] as number, dominators[node] as number];
    // A set that lacks members would name too few holders, but the dominator frees the node in any case.
    if (sets.size(set) === FULL_SET && dominator !== ROOT) return partOf[dominator] as number;
    if (partOfSet[set] === NONE) partOfSet[set] = partFor(sets.members(set));
    return partOfSet[set] as number;
  };
  for (let at = 0; at < order.length; at++) partOf[order[at] as number] = choosePart(order[at] as number);
  for (let node = 0; node < graph.nodeCount; node++) {
    const part = parts[partOf[node] as number] as MemoryPart;
    part.bytes += graph.bytes(node);
    part.count++;
  }
  return { parts, partOf };
}
