import { LIMITS } from '../../../src/limits.js';
import type { PathStep } from '../../report/path-text.js';
import { Collection } from './collections.js';
import { namespaceEdges } from './es-modules.js';
import { EDGE, type HeapGraph, NODE, NONE } from './heap-graph.js';
import { isGarbled, isObject, unboxed } from './values.js';

/** What an object holds that JavaScript can reach from it with no getter or trap: its members. */
export class Members {
  readonly #graph: HeapGraph;
  readonly #collections = new Map<number, Collection | undefined>();
  readonly #dictionaries = new Map<number, boolean>();
  readonly #stringKeys = new Map<number, Set<number>>();

  constructor(graph: HeapGraph) {
    this.#graph = graph;
  }

  /** Visits each member that is an object or a symbol. The edge stands for the step, and may not be the holder's own. */
  forEach(holder: number, visit: (member: number, edge: number, holder: number) => void): void {
    const graph = this.#graph;
    let hasAccessors = false;
    for (let edge = graph.firstEdge(holder), end = graph.endEdge(holder); edge < end; edge++) {
      const type = graph.edgeType(edge);
      const target = graph.target(edge);
      const targetType = graph.type(target);
      if (targetType >= NODE.string && targetType !== NODE.symbol) continue;
      if (type === EDGE.internal) {
        if (targetType === NODE.array && graph.edgeWord(edge) === 'table')
          this.#forEachEntry(holder, target, visit);
        // V8 files the property whose name is empty among its own fields.
        else if (targetType >= NODE.object && graph.edgeWord(edge) === '') visit(target, edge, holder);
      } else if (type === EDGE.hidden) {
        if (targetType !== NODE.hidden) continue;
        for (const cell of namespaceEdges(graph, target)) this.#offer(holder, cell, visit);
      } else if (type === EDGE.element) this.#offer(holder, edge, visit);
      else if (type === EDGE.property) {
        hasAccessors ||= targetType === NODE.hidden && graph.is(target, 'system / AccessorPair');
        if (!this.#isMadeUp(edge, hasAccessors)) this.#offer(holder, edge, visit);
      }
    }
  }

  /** The step along an edge that `forEach` gave. */
  step(holder: number, edge: number): PathStep {
    const collection = this.#owns(holder, edge) ? undefined : this.collection(holder);
    const part = collection?.partAt(edge);
    return collection && part ? collection.step(edge, part) : this.roughStep(holder, edge);
  }

  /** As `step`, but with no work spent on which entry of a Map or a Set it is. */
  roughStep(holder: number, edge: number): PathStep {
    const graph = this.#graph;
    if (!this.#owns(holder, edge)) {
      const part = this.collection(holder)?.partAt(edge);
      return part
        ? { kind: 'someEntry', of: part }
        : { kind: 'property', key: graph.name(graph.target(edge - 1)) };
    }
    if (graph.edgeType(edge) === EDGE.element) return { kind: 'element', index: graph.label(edge) };
    const key = graph.edgeName(edge);
    // Only the holder's list of keys tells `#x` and `Symbol(x)` from strings that read the same.
    if (/^(#|<symbol[ >])/.test(key) && !this.#stringKeysOf(holder).has(graph.label(edge))) {
      if (key.startsWith('#')) return { kind: 'private', key };
      return { kind: 'symbol', description: key.slice('<symbol '.length, -1) };
    }
    if (isGarbled(key)) return { kind: 'someEntry', of: 'element' };
    return { kind: 'property', key, inDictionary: this.#isDictionary(holder) };
  }

  collection(holder: number): Collection | undefined {
    const graph = this.#graph;
    const table = graph.field(holder, 'table');
    if (!this.#collections.has(table)) this.#collections.set(table, Collection.withTable(graph, table));
    return this.#collections.get(table);
  }

  /** Whether the holder may have this key. It may when there is no edge: small integers leave none. */
  mayHaveKey(holder: number, key: string): boolean {
    return [...this.#stringKeysOf(holder)].some((id) => this.#graph.strings.text(id) === key);
  }

  #owns(holder: number, edge: number): boolean {
    return edge >= this.#graph.firstEdge(holder) && edge < this.#graph.endEdge(holder);
  }

  #offer(holder: number, edge: number, visit: (member: number, edge: number, holder: number) => void): void {
    const graph = this.#graph;
    const member = unboxed(graph, graph.target(edge));
    if (graph.type(member) === NODE.symbol || isObject(graph, member)) visit(member, edge, holder);
  }

  #forEachEntry(
    holder: number,
    table: number,
    visit: (member: number, edge: number, holder: number) => void,
  ): void {
    const graph = this.#graph;
    if (!Collection.withTable(graph, table)) return;
    for (let edge = graph.firstEdge(table), end = graph.endEdge(table); edge < end; edge++) {
      this.#offer(holder, edge, visit);
    }
  }

  /** V8 lists the prototype as a property, and after an accessor `x` its functions as 'get x' and 'set x'. */
  #isMadeUp(edge: number, afterAccessor: boolean): boolean {
    if (this.#graph.edgeWord(edge) === '__proto__') return true;
    return afterAccessor && /^[gs]et /.test(this.#graph.edgeName(edge));
  }

  #isDictionary(holder: number): boolean {
    const graph = this.#graph;
    if (graph.endEdge(holder) - graph.firstEdge(holder) <= LIMITS.recordKeys) return false;
    let known = this.#dictionaries.get(holder);
    if (known === undefined) {
      // One of the edges is `__proto__`.
      known = graph.edges(holder, EDGE.property).length - 1 > LIMITS.recordKeys;
      this.#dictionaries.set(holder, known);
    }
    return known;
  }

  /** Ids of the strings in the holder's descriptors, or in its dictionary if it has one. */
  #stringKeysOf(holder: number): Set<number> {
    const graph = this.#graph;
    const store = graph.field(holder, 'properties');
    const list =
      graph.type(store) === NODE.array ? store : graph.field(graph.field(holder, 'map'), 'descriptors');
    let keys = this.#stringKeys.get(list);
    if (!keys) {
      const strings =
        list === NONE ? [] : graph.targets(list).filter((node) => graph.type(node) === NODE.string);
      keys = new Set(strings.map((node) => graph.nameId(node)));
      this.#stringKeys.set(list, keys);
    }
    return keys;
  }
}
