import type { StringTable } from './string-table.js';
import type { Word } from './words.js';

/** Keys are the names in a snapshot's header. Types not listed here count as `hidden`. */
export const NODE = {
  hidden: 0,
  array: 1,
  code: 2,
  synthetic: 3,
  native: 4,
  object: 5,
  closure: 6,
  regexp: 7,
  string: 8,
  'concatenated string': 9,
  'sliced string': 10,
  number: 11,
  bigint: 12,
  symbol: 13,
} as const;

/** `element` and `hidden` edges are labelled with a number, the others with a string. */
export const EDGE = {
  context: 0,
  element: 1,
  property: 2,
  internal: 3,
  hidden: 4,
  shortcut: 5,
  weak: 6,
} as const;

export const NODE_TYPE_BITS = 4;
export const EDGE_TYPE_BITS = 3;
export const NODE_TYPE_MASK = 2 ** NODE_TYPE_BITS - 1;
const EDGE_TYPE_MASK = 2 ** EDGE_TYPE_BITS - 1;

/** No node. It has no edges, so look-ups can be chained with one check at the end. */
export const NONE = -1;

/** 16 bytes a node and 8 an edge. A type shares its number with the name or the target. */
export interface Columns {
  nodeKinds: Uint32Array;
  nodeIds: Uint32Array;
  nodeSizes: Uint32Array;
  /** The sizes that 32 bits cannot hold, by node. Their place in `nodeSizes` has all its bits set. */
  largeSizes: ReadonlyMap<number, number>;
  /** A node's edges run up to the next node's first. */
  firstEdges: Uint32Array;
  edgeLabels: Uint32Array;
  edgeTargets: Uint32Array;
  /** Node, line, column, for each function. */
  locations: Uint32Array;
}

/** A heap snapshot. Nodes and edges are their indexes. */
export class HeapGraph {
  readonly strings: StringTable;
  readonly nodeCount: number;
  readonly #columns: Columns;
  #pointerBytes: number | undefined;

  constructor(strings: StringTable, columns: Columns) {
    this.strings = strings;
    this.nodeCount = columns.nodeKinds.length;
    this.#columns = columns;
  }

  static isFunctionKind(kind: number): boolean {
    return (kind & NODE_TYPE_MASK) === NODE.closure;
  }

  type(node: number): number {
    return node === NONE ? NODE.hidden : (this.#columns.nodeKinds[node] as number) & NODE_TYPE_MASK;
  }

  nameId(node: number): number {
    return (this.#columns.nodeKinds[node] as number) >>> NODE_TYPE_BITS;
  }

  name(node: number): string {
    return node === NONE ? '' : this.strings.text(this.nameId(node));
  }

  /** Whether this is V8's own object of that name, and not a string of the program's that reads the same. */
  is(node: number, name: Word): boolean {
    return node !== NONE && this.type(node) <= NODE.object && this.strings.word(this.nameId(node)) === name;
  }

  heapId(node: number): number {
    return this.#columns.nodeIds[node] as number;
  }

  nodeWithId(heapId: number): number {
    return this.#columns.nodeIds.indexOf(heapId);
  }

  /** The node's own size, without what it refers to. */
  bytes(node: number): number {
    const bytes = node === NONE ? 0 : (this.#columns.nodeSizes[node] as number);
    return bytes === 0xffffffff ? (this.#columns.largeSizes.get(node) as number) : bytes;
  }

  /** The slots after an array's or a context's map and length. Those with small integers have no edge. */
  slotCount(node: number): number {
    return this.bytes(node) / this.pointerBytes - 2;
  }

  get pointerBytes(): number {
    this.#pointerBytes ??= this.#measurePointer();
    return this.#pointerBytes;
  }

  firstEdge(node: number): number {
    return node === NONE ? 0 : (this.#columns.firstEdges[node] as number);
  }

  endEdge(node: number): number {
    return this.#columns.firstEdges[node + 1] as number;
  }

  edgeType(edge: number): number {
    return (this.#columns.edgeTargets[edge] as number) & EDGE_TYPE_MASK;
  }

  target(edge: number): number {
    return (this.#columns.edgeTargets[edge] as number) >>> EDGE_TYPE_BITS;
  }

  /** An index or a string's id, by the edge's type. */
  label(edge: number): number {
    return this.#columns.edgeLabels[edge] as number;
  }

  edgeName(edge: number): string {
    return this.strings.text(this.label(edge));
  }

  edgeWord(edge: number): Word | undefined {
    return this.strings.word(this.label(edge));
  }

  /** The slot of one of V8's arrays that this edge leaves from, or -1. */
  edgeSlot(edge: number): number {
    return this.edgeType(edge) === EDGE.internal ? this.strings.integer(this.label(edge)) : -1;
  }

  /** What one of V8's own fields holds. */
  field(node: number, name: Word): number {
    return this.#follow(node, EDGE.internal, name);
  }

  property(node: number, name: Word): number {
    return this.#follow(node, EDGE.property, name);
  }

  /** What a slot of one of V8's arrays holds. */
  slot(node: number, slot: number): number {
    for (let edge = this.firstEdge(node), end = this.endEdge(node); edge < end; edge++) {
      if (this.edgeSlot(edge) === slot) return this.target(edge);
    }
    return NONE;
  }

  /** What an unnamed field holds. V8 numbers them as it meets them, and does not count small integers. */
  hidden(node: number, index: number): number {
    for (let edge = this.firstEdge(node), end = this.endEdge(node); edge < end; edge++) {
      if (this.edgeType(edge) === EDGE.hidden && this.label(edge) === index) return this.target(edge);
    }
    return NONE;
  }

  /** The node's edges, or those of one type. For small nodes: loops over the whole heap use the indexes. */
  edges(node: number, type?: number): number[] {
    const found: number[] = [];
    for (let edge = this.firstEdge(node), end = this.endEdge(node); edge < end; edge++) {
      if (type === undefined || this.edgeType(edge) === type) found.push(edge);
    }
    return found;
  }

  targets(node: number, type?: number): number[] {
    return this.edges(node, type).map((edge) => this.target(edge));
  }

  /** Calls `visit` with where each function starts. Lines and columns count from 0, or from the script's offset, which may be negative. */
  forEachLocation(visit: (node: number, line: number, column: number) => void): void {
    const { locations } = this.#columns;
    for (let at = 0; at < locations.length; at += 3) {
      const node = locations[at] as number;
      if (this.type(node) !== NODE.closure) continue;
      visit(node, (locations[at + 1] as number) | 0, (locations[at + 2] as number) | 0);
    }
  }

  #follow(node: number, type: number, name: Word): number {
    // V8's own fields and `__proto__` come after the program's properties, of which there may be millions.
    for (let edge = this.endEdge(node) - 1, first = this.firstEdge(node); edge >= first; edge--) {
      if (this.edgeType(edge) === type && this.edgeWord(edge) === name) return this.target(edge);
    }
    return NONE;
  }

  /** A function takes 7 or 8 pointers. Electron and browsers compress each to 4 bytes. */
  #measurePointer(): number {
    const closure = this.#columns.nodeKinds.findIndex(HeapGraph.isFunctionKind);
    return closure !== NONE && this.bytes(closure) <= 32 ? 4 : 8;
  }
}
