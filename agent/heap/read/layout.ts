import { LIMITS } from '../../../src/limits.js';
import { EDGE, NODE } from '../graph/heap-graph.js';
import { damaged, otherKind } from './bad-snapshot.js';

/** How many numbers make a row, and where in it each field stands. */
export type Row<Field extends string> = Record<Field | 'width', number>;

/** What a snapshot's header says about the rest of it. Fields come and go between versions of V8. */
export interface Layout {
  nodeCount: number;
  edgeCount: number;
  node: Row<'type' | 'name' | 'id' | 'self_size' | 'edge_count'>;
  edge: Row<'type' | 'name_or_index' | 'to_node'>;
  location: Row<'object_index' | 'line' | 'column'> | null;
  /** From the file's numbering of types to ours. */
  nodeTypes: Uint8Array;
  edgeTypes: Uint8Array;
}

export function readLayout(header: unknown): Layout {
  const meta = member(header, 'meta');
  if (member(meta, 'node_fields') === undefined) throw otherKind('JSON of another kind');
  const node = row(meta, 'node_fields', ['type', 'name', 'id', 'self_size', 'edge_count']);
  const edge = row(meta, 'edge_fields', ['type', 'name_or_index', 'to_node']);
  const hasLocations = member(meta, 'location_fields') !== undefined;
  return {
    nodeCount: count(header, 'node_count'),
    edgeCount: count(header, 'edge_count'),
    node,
    edge,
    location: hasLocations ? row(meta, 'location_fields', ['object_index', 'line', 'column']) : null,
    nodeTypes: types(meta, 'node_types', node.type, NODE, NODE.hidden),
    edgeTypes: types(meta, 'edge_types', edge.type, EDGE, EDGE.weak),
  };
}

function member(holder: unknown, key: string | number): unknown {
  return typeof holder === 'object' && holder !== null ? Reflect.get(holder, key) : undefined;
}

function count(header: unknown, key: string): number {
  const value = member(header, key);
  if (typeof value === 'number' && Number.isInteger(value) && value >= 0) return value;
  throw damaged(`its header has no valid "${key}"`);
}

function row<Field extends string>(meta: unknown, key: string, fields: readonly Field[]): Row<Field> {
  const names = member(meta, key);
  if (!Array.isArray(names) || names.length > LIMITS.snapshotRowFields)
    throw damaged(`its header has no valid "${key}"`);
  const missing = fields.find((field) => !names.includes(field));
  if (missing) throw damaged(`its header's "${key}" lacks "${missing}"`);
  const places = Object.fromEntries(fields.map((field) => [field, names.indexOf(field)]));
  return { ...places, width: names.length } as Row<Field>;
}

function types(meta: unknown, key: string, field: number, ours: object, unknown: number): Uint8Array {
  const names = member(member(meta, key), field);
  if (!Array.isArray(names)) throw damaged(`its header has no valid "${key}"`);
  const numbers = new Map<unknown, number>(Object.entries(ours));
  return Uint8Array.from(names, (name) => numbers.get(name) ?? unknown);
}
