import type { PathStep } from '../../report/path-text.js';
import { type HeapGraph, NODE, NONE } from './heap-graph.js';
import { asRecorded, isGarbled, stringValue } from './values.js';

const HEADER_SLOTS = 3;
const MAP_ENTRY_SLOTS = 3;
const SET_ENTRY_SLOTS = 2;

export type EntryPart = 'mapKey' | 'mapValue' | 'setItem';

/**
 * The table of a Map or a Set: three counts, a power of two of buckets, and room for two entries a bucket in
 * the order they were added. An entry is a key, for a Map a value, and a link. Small integers, booleans,
 * `null` and `undefined` leave no edge, and on Node 20 and 26 neither does a deleted entry.
 */
export class Collection {
  readonly table: number;
  readonly #graph: HeapGraph;
  readonly #firstSlot: number;
  readonly #entrySlots: number;
  #gaps: { deleted: number[]; firstUnseen: number } | undefined;

  private constructor(graph: HeapGraph, table: number, buckets: number, entrySlots: number) {
    this.#graph = graph;
    this.table = table;
    this.#firstSlot = HEADER_SLOTS + buckets;
    this.#entrySlots = entrySlots;
  }

  /** The size tells a Map's table from a Set's or a WeakMap's, whatever a subclass is called. */
  static withTable(graph: HeapGraph, table: number): Collection | undefined {
    if (table === NONE) return undefined;
    for (const entrySlots of [MAP_ENTRY_SLOTS, SET_ENTRY_SLOTS]) {
      const buckets = (graph.slotCount(table) - HEADER_SLOTS) / (1 + 2 * entrySlots);
      if (Number.isInteger(Math.log2(buckets))) return new Collection(graph, table, buckets, entrySlots);
    }
    return undefined;
  }

  get isMap(): boolean {
    return this.#entrySlots === MAP_ENTRY_SLOTS;
  }

  /** What an edge of the table leads to, if it belongs to an entry. */
  partAt(edge: number): EntryPart | undefined {
    const offset = this.#graph.edgeSlot(edge) - this.#firstSlot;
    if (offset < 0) return undefined;
    if (!this.isMap) return 'setItem';
    return offset % MAP_ENTRY_SLOTS === 0 ? 'mapKey' : 'mapValue';
  }

  /** The step along an edge of the table. It has a key or a position only where that is certain. */
  step(edge: number, part: EntryPart): PathStep {
    const key = part === 'mapValue' ? this.#keyOf(edge) : undefined;
    // The position isn't shown beside a key, so the table need not be counted.
    if (key !== undefined && !isGarbled(key)) return { kind: 'mapValue', index: 0, key };
    const index = this.#positionOf(this.#entryAt(edge));
    return index === undefined ? { kind: 'someEntry', of: part } : { kind: part, index };
  }

  /** The values whose key is recorded as `key` would be. */
  valuesFor(key: string): number[] {
    const graph = this.#graph;
    const recorded = asRecorded(key);
    const values: number[] = [];
    for (let edge = graph.firstEdge(this.table), end = graph.endEdge(this.table); edge < end; edge++) {
      if (this.partAt(edge) !== 'mapKey' || stringValue(graph, graph.target(edge)) !== recorded) continue;
      const hasValue = edge + 1 < end && graph.edgeSlot(edge + 1) === graph.edgeSlot(edge) + 1;
      values.push(hasValue ? graph.target(edge + 1) : NONE);
    }
    return values;
  }

  #keyOf(valueEdge: number): string | undefined {
    const graph = this.#graph;
    const edge = valueEdge - 1;
    const hasKey =
      edge >= graph.firstEdge(this.table) && graph.edgeSlot(edge) === graph.edgeSlot(valueEdge) - 1;
    return hasKey ? stringValue(graph, graph.target(edge)) : undefined;
  }

  #entryAt(edge: number): number {
    return Math.floor((this.#graph.edgeSlot(edge) - this.#firstSlot) / this.#entrySlots);
  }

  /** An entry with no edges may be live or deleted, so positions after one are unknown. */
  #positionOf(entry: number): number | undefined {
    this.#gaps ??= this.#findGaps();
    if (entry > this.#gaps.firstUnseen) return undefined;
    return entry - this.#gaps.deleted.filter((deleted) => deleted < entry).length;
  }

  #findGaps(): { deleted: number[]; firstUnseen: number } {
    const graph = this.#graph;
    const deleted: number[] = [];
    let next = 0;
    for (let edge = graph.firstEdge(this.table), end = graph.endEdge(this.table); edge < end; edge++) {
      const entry = this.partAt(edge) ? this.#entryAt(edge) : -1;
      if (entry > next) break;
      if (entry < next) continue;
      const target = graph.target(edge);
      if (graph.is(target, 'system / Hole')) deleted.push(entry);
      else if (graph.type(target) === NODE.hidden && !graph.is(target, 'system / JSProxy')) break;
      next++;
    }
    return { deleted, firstUnseen: next };
  }
}
