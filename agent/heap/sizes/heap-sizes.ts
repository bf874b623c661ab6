import { EDGE, type HeapGraph, NONE } from '../graph/heap-graph.js';
import type { HolderEngine } from '../holders/engine.js';
import { buildDominatorTree, type DominatorTree } from './dominators.js';
import { divideMemory, type MemoryParts } from './memory-parts.js';
import { findNamedObjects, type NamedObject } from './named-objects.js';
import { findOrigins, findRunning, GROUP_KINDS, type Origin } from './origins.js';
import { markCode, markOwnData, OWNER } from './owners.js';
import { buildRetentionGraph } from './retention-graph.js';
import { addLastResort, findSharing } from './shared-memory.js';

/** A heap divided among its holders. */
export interface HeapSizes extends MemoryParts {
  origins: Origin[];
  tree: DominatorTree;
  /** For each named object, whether Node or V8 holds it too, as with the exports of a built-in module. */
  alsoOwnedBy: ('node' | 'v8' | undefined)[];
}

/** How often `measureHeap` yields. */
export const MEASURING_STEPS = 4;

/**
 * Divides a heap. It yields between its passes, so that the caller can show progress or give up. Each origin's value
 * is a root of the dominator tree, since a chain starts at the nearest variable: its memory is no other row's.
 */
export function* measureHeap(engine: HolderEngine): Generator<void, HeapSizes> {
  const { retention } = engine;
  const { graph } = retention;
  const origins = findOrigins(retention);
  const roots = origins.flatMap(({ values }) => values);
  const edges = buildRetentionGraph(retention, roots);
  yield;
  const tree = buildDominatorTree(edges, [...roots, 0]);
  yield;
  const owners = markCode(graph, edges, tree);
  const named = findNamedObjects(engine, tree, owners, origins);
  markOwnData(graph, edges, tree, named.ids, nativePartsOf(graph, origins), owners);
  yield;
  const sharing = findSharing(edges, owners, named);
  const [id, origin] = [named.list.length, findRunning(retention)];
  const running: NamedObject = { id, nodes: origin.values, origin, lineage: [id], holders: [] };
  addLastResort(edges, owners, named.ids, sharing, running);
  const alsoOwnedBy = findOtherOwners(named.list, owners);
  if (running.nodes.length > 0) named.list.push(running);
  yield;
  return { ...divideMemory(graph, tree, owners, named, sharing), origins, tree, alsoOwnedBy };
}

/** The native objects of handles, such as a socket's parser. Node holds them only while the handle is open. */
function nativePartsOf(graph: HeapGraph, origins: readonly Origin[]): Set<number> {
  const handles = origins.flatMap(({ kind, values }) => (kind === 'handle' ? values : []));
  const properties = handles.flatMap((handle) => graph.targets(handle, EDGE.property));
  return new Set(
    [...new Set(properties)].filter((node) => graph.field(node, 'javascript_to_native') !== NONE),
  );
}

function findOtherOwners(list: readonly NamedObject[], owners: Uint8Array): HeapSizes['alsoOwnedBy'] {
  const found: HeapSizes['alsoOwnedBy'] = [];
  for (const { nodes, holders, origin, step } of list) {
    const owner = owners[nodes[0] as number];
    // Node holds each of its timers and handles, but for the program.
    if (GROUP_KINDS.includes(origin.kind)) found.push(undefined);
    else if (owner === OWNER.node) found.push('node');
    else if (owner !== OWNER.holder || (!step && origin.isBuiltIn)) found.push('v8');
    else found.push(holders.map(({ from }) => found[from.id]).find(Boolean));
  }
  return found;
}
