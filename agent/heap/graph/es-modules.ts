import { EDGE, type HeapGraph, NODE, NONE } from './heap-graph.js';
import { unboxed } from './values.js';

/** Slots of the array in which a module's scope lists what it exports and imports. */
const [EXPORTS_SLOT, IMPORTS_SLOT] = [2, 4];
/** An export takes its local name, its cell's number and its exported names. */
const EXPORT_SLOTS = 3;
/** Fields of a module record, counted from its code. */
const [EXPORT_CELLS_FIELD, IMPORT_CELLS_FIELD] = [1, 2];
const LOCAL_NAME_FIELD = 1;

export interface CellVariable {
  nameId: number;
  value: number;
  imported: boolean;
}

/**
 * A module's exported and imported variables, by their local names. They live in two arrays of cells, each
 * in the order of the scope's list of names. If a list and its array differ in length, nothing is paired.
 */
export function cellVariables(
  graph: HeapGraph,
  context: number,
): { variables: CellVariable[]; whole: boolean } {
  const record = graph.field(context, 'extension');
  const lists = graph
    .targets(graph.field(context, 'scope_info'), EDGE.hidden)
    .findLast((node) => graph.type(node) === NODE.array);
  const code = graph.edges(record, EDGE.hidden).find((edge) => isModuleCode(graph, graph.target(edge)));
  if (lists === undefined || code === undefined) return { variables: [], whole: false };

  const exportNames = slotEdges(graph, graph.slot(lists, EXPORTS_SLOT))
    .filter((edge) => graph.edgeSlot(edge) % EXPORT_SLOTS === 0)
    .map((edge) => graph.target(edge));
  const importNames = slotEdges(graph, graph.slot(lists, IMPORTS_SLOT)).map((edge) =>
    graph.hidden(graph.target(edge), LOCAL_NAME_FIELD),
  );

  const pair = (names: number[], field: number, imported: boolean): CellVariable[] => {
    const cells = slotEdges(graph, graph.hidden(record, graph.label(code) + field)).map((edge) =>
      graph.target(edge),
    );
    const fits =
      cells.length === names.length &&
      cells.every((cell) => graph.is(cell, 'system / Cell')) &&
      names.every((name) => graph.type(name) === NODE.string);
    if (!fits) return [];
    return names.map((name, at) => ({
      nameId: graph.nameId(name),
      value: unboxed(graph, cells[at] as number),
      imported,
    }));
  };
  const variables = [
    ...pair(exportNames, EXPORT_CELLS_FIELD, false),
    ...pair(importNames, IMPORT_CELLS_FIELD, true),
  ];
  return { variables, whole: variables.length === exportNames.length + importNames.length };
}

/**
 * The edges to the cells that a namespace object (`import * as ns`) shows, given what its first unnamed field
 * holds. The edge before each leads to the exported name.
 */
export function namespaceEdges(graph: HeapGraph, record: number): number[] {
  if (
    graph.type(record) !== NODE.hidden ||
    !/^system \/ (SourceText|Synthetic)Module$/.test(graph.name(record))
  ) {
    return [];
  }
  return slotEdges(graph, graph.hidden(record, 0)).filter(
    (edge, at) =>
      at > 0 &&
      graph.is(graph.target(edge), 'system / Cell') &&
      graph.type(graph.target(edge - 1)) === NODE.string &&
      graph.edgeSlot(edge - 1) === graph.edgeSlot(edge) - 1,
  );
}

/** The generator that runs a module's top level. */
function isModuleCode(graph: HeapGraph, node: number): boolean {
  return graph.type(node) === NODE.object && graph.field(node, 'function') !== NONE;
}

function slotEdges(graph: HeapGraph, array: number): number[] {
  return graph.edges(array, EDGE.internal).filter((edge) => graph.edgeSlot(edge) >= 0);
}
