import { type HeapGraph, NODE, NONE } from '../graph/heap-graph.js';
import { type Digraph, type DominatorTree, ROOT, UNREACHED } from './dominators.js';

/** What a node's memory counts towards. `holder` is every node that a variable or one of Node's roots may free. */
export const OWNER = { holder: 0, code: 1, node: 2, v8: 3 } as const;

/** V8's roots for what the embedder holds, and Node's own part of the snapshot. */
const HELD_BY_NODE = /^\((Global|Traced|Eternal) handles\)$|^Node \//;
/** These hold the program's values without owning them: for the moment, or as the exports of a module. */
const HELD_FOR_PROGRAM =
  /^\((Stack roots|Handle scope|Micro tasks)\)$|^system \/ (SourceText|Synthetic)Module$/;

/**
 * Gives one of `OWNER` for each node, with only the code marked. Code is V8's code objects, what they dominate, and
 * the strings in them, such as source text and literals.
 */
export function markCode(
  graph: HeapGraph,
  { firstEdges, targets }: Digraph,
  { dominators, order }: DominatorTree,
): Uint8Array {
  const owners = new Uint8Array(graph.nodeCount);
  for (let at = 0; at < order.length; at++) {
    const node = order[at] as number;
    const dominator = dominators[node] as number;
    if (dominator !== ROOT && owners[dominator] === OWNER.code) owners[node] = OWNER.code;
    if (graph.type(node) !== NODE.code) continue;
    owners[node] = OWNER.code;
    for (let edge = firstEdges[node] as number, end = firstEdges[node + 1] as number; edge < end; edge++) {
      const target = targets[edge] as number;
      if (graph.type(target) === NODE.string) owners[target] = OWNER.code;
    }
  }
  return owners;
}

/**
 * Marks what V8's and Node's own roots reach, which no holder would free. It marks a named object, one that has an
 * id in `namedIds`, but goes no further: what lies below keeps that name.
 */
export function markOwnData(
  graph: HeapGraph,
  { firstEdges, targets }: Digraph,
  { dominators }: DominatorTree,
  namedIds: Int32Array,
  excluded: ReadonlySet<number>,
  owners: Uint8Array,
): void {
  const pending = { [OWNER.v8]: [0], [OWNER.node]: [] as number[] };
  owners[0] = OWNER.v8;
  for (const owner of [OWNER.v8, OWNER.node]) {
    for (let node = pending[owner].pop(); node !== undefined; node = pending[owner].pop()) {
      for (let edge = firstEdges[node] as number, end = firstEdges[node + 1] as number; edge < end; edge++) {
        const target = targets[edge] as number;
        if (owners[target] !== OWNER.holder || excluded.has(target) || holdsForProgram(graph, target))
          continue;
        const next = owner === OWNER.v8 && !leadsToNode(graph, target) ? OWNER.v8 : OWNER.node;
        owners[target] = next;
        if (namedIds[target] === NONE) pending[next].push(target);
      }
    }
  }
  for (let node = 0; node < graph.nodeCount; node++) {
    if (dominators[node] === UNREACHED) owners[node] = OWNER.v8;
  }
}

function holdsForProgram(graph: HeapGraph, node: number): boolean {
  const type = graph.type(node);
  return (type === NODE.hidden || type === NODE.synthetic) && HELD_FOR_PROGRAM.test(graph.name(node));
}

/** V8's built-in functions have no scope, so the first scope on the way from V8's roots is one of Node's. */
function leadsToNode(graph: HeapGraph, node: number): boolean {
  const type = graph.type(node);
  if (type === NODE.object) return graph.is(node, 'system / Context');
  return (type === NODE.synthetic || type === NODE.native) && HELD_BY_NODE.test(graph.name(node));
}
