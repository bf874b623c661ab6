import { LIMITS } from '../../../src/limits.js';
import { EDGE, type HeapGraph, NODE, NONE } from '../graph/heap-graph.js';
import { isObject } from '../graph/values.js';
import type { HolderEngine } from '../holders/engine.js';
import type { DominatorTree } from './dominators.js';
import { GROUP_KINDS, type Origin } from './origins.js';
import { OWNER } from './owners.js';
import { retainedSizes } from './retained-sizes.js';

/** An object that a row can be called after: a variable's value, or one that properties lead to from there. */
export interface NamedObject {
  /** Its place in the list. Nearer objects come first. */
  id: number;
  /** Several for a group, such as the timers with one callback. */
  nodes: number[];
  origin: Origin;
  /** The last step of the shortest way from `origin`. An origin's own value has none. */
  step?: { from: NamedObject; edge: number };
  /** The named objects that dominate it, outermost first, and then itself. */
  lineage: number[];
  /** The named objects that lead to it without passing another. `edge` is known if it is their property. */
  holders: { from: NamedObject; edge?: number }[];
}

export interface NamedObjects {
  list: NamedObject[];
  /** For each node, the id of the named object that it is, or `NONE`. */
  ids: Int32Array;
}

/** The steps that a row's name may have. The keys of a dictionary are none: they are data, and may be private. */
const NAMED_STEPS: ReadonlySet<string | undefined> = new Set(['property', 'private', 'symbol', 'weakValue']);

/** Follows properties from the origins, breadth first. */
export function findNamedObjects(
  engine: HolderEngine,
  tree: DominatorTree,
  owners: Uint8Array,
  origins: readonly Origin[],
): NamedObjects {
  const { graph } = engine.retention;
  const retained = retainedSizes(tree, (node) => graph.bytes(node));
  const ids = new Int32Array(graph.nodeCount).fill(NONE);
  const list = origins.map((origin, id): NamedObject => {
    for (const node of origin.values) ids[node] = id;
    return { id, nodes: origin.values, origin, lineage: [id], holders: [] };
  });
  const isWorthNaming = (node: number, { step }: NamedObject): boolean =>
    owners[node] !== OWNER.code &&
    (graph.type(node) === NODE.object ||
      // An emitter's only listener for an event is small, but says which event it is.
      (step !== undefined && graph.edgeName(step.edge) === '_events') ||
      (retained[node] as number) >= LIMITS.smallestSplitBytes);

  for (const from of list) {
    if (GROUP_KINDS.includes(from.origin.kind)) continue;
    const path = pathTo(from);
    for (const edge of propertiesOf(engine, from.nodes[0] as number)) {
      const node = graph.target(edge);
      const id = ids[node] as number;
      const known = list[id];
      if (known) {
        if (known.step && !from.lineage.includes(id)) known.holders.push({ from, edge });
        continue;
      }
      const hasRoom =
        list.length < origins.length + LIMITS.namedObjects && path.length <= LIMITS.propertyDepth;
      if (!hasRoom || !isWorthNaming(node, from) || continuesList(graph, path, edge)) continue;
      // Every dominator of the node is on the way that led here, so it is a named object.
      const dominator = list[ids[tree.dominators[node] as number] ?? NONE];
      ids[node] = list.length;
      list.push({
        id: list.length,
        nodes: [node],
        origin: from.origin,
        step: { from, edge },
        lineage: [...(dominator?.lineage ?? []), list.length],
        holders: [{ from, edge }],
      });
    }
  }
  return { list, ids };
}

function propertiesOf(engine: HolderEngine, node: number): number[] {
  const { retention } = engine;
  const { graph, references } = retention;
  const found: number[] = [];
  if (!isObject(graph, node)) return found;
  let entries = 0;
  for (let edge = graph.firstEdge(node), end = graph.endEdge(node); edge < end; edge++) {
    const isProperty = graph.edgeType(edge) === EDGE.property || references.tableOf(edge) !== NONE;
    const kind = isProperty && retention.follows(edge) ? engine.stepKindOf(node, edge) : undefined;
    if (NAMED_STEPS.has(kind)) found.push(edge);
    // A dictionary's odd value, which is not like the others, has a key that is data too.
    else if (kind === 'someEntry' && ++entries > LIMITS.recordKeys) return [];
  }
  return found;
}

function pathTo(named: NamedObject): NamedObject[] {
  return named.step ? [...pathTo(named.step.from), named] : [named];
}

/** Whether the edge leads to one more link of a list or a tree, where the row should end at the first link. */
function continuesList(graph: HeapGraph, path: readonly NamedObject[], edge: number): boolean {
  const node = graph.target(edge);
  const shape = graph.field(node, 'map');
  return path.some(({ nodes: [earlier = NONE] }, index) => {
    if (graph.field(earlier, 'map') !== shape) return false;
    // Dictionaries all have one shape, so the link's property must come again as well.
    const label = graph.label(path[index + 1]?.step?.edge ?? edge);
    for (let own = graph.firstEdge(node), end = graph.endEdge(node); own < end; own++) {
      if (graph.label(own) === label) return true;
    }
    return false;
  });
}
