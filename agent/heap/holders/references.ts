import { AUTONAME_SCHEME } from '../../../src/source/autoname-code.js';
import { EDGE, type HeapGraph, NODE, NONE } from '../graph/heap-graph.js';
import type { Script } from '../graph/scripts.js';
import { isObject } from '../graph/values.js';
import type { Word } from '../graph/words.js';
import type { HeapIndex } from '../heap-index.js';
import { globalObject } from '../scopes/variables.js';

/** What an edge means for the life of its target. */
export const REFERENCE = {
  /** It holds nothing: it is weak, or it is the inspector's or autoname's. */
  none: 0,
  /** It holds, but it is V8's bookkeeping or it repeats another edge. Chains use it only where no other leads. */
  internal: 1,
  /** It is a reference that the program made. */
  program: 2,
  /** It is a variable at which chains start. */
  start: 3,
} as const;

/** The fields of an object that lead to V8's bookkeeping, or to a store whose contents have edges of their own. */
const BOOKKEEPING_FIELDS = new Set<Word | undefined>([
  'bindings',
  'elements',
  'javascript_to_native',
  'map',
  'properties',
  'prototype',
  'scope_info',
  'shared',
]);
/** V8's own objects that never lie between two values of the program. */
const BOOKKEEPING_OBJECTS =
  /^(undefined|null|true|false|system \/ (Oddball|Hole|Map|ScopeInfo|Accessor\w+|Property(Cell|Array)|Feedback\w+|\w+TemplateInfo|AllocationSite|DescriptorArray|Weak(Fixed)?Array\w*|InterceptorInfo))$/;
const INSPECTOR_HANDLE = / \/ DevTools console$/;
const WEAK_MAP_PAIR = / pair in WeakMap \(table @(\d+)\)$/;
const AUTONAME_SCRIPT = /^autoname:|[\\/]node_modules[\\/]autoname[\\/]dist[\\/]/;

/** `builtIn` is for what the main realm holds for good, such as `Object.prototype`. Other nodes have 0. */
const ROLE = { bookkeeping: 1, builtIn: 2 } as const;

/** The answers in a cache that starts as zeros. */
const [YES, NO] = [1, 2];

/** Says of each edge of a heap whether it keeps its target alive, and whether a chain may show it. */
export class References {
  /** One of `REFERENCE` for each edge. The search for starts and for what is reachable refines it. */
  readonly kinds: Uint8Array;
  /** For each edge from a key to its value in a WeakMap, the map's table. The value lives only while both do. */
  readonly weakTables = new Map<number, number>();
  /** The realm of the main program, as opposed to those of `vm` contexts. */
  readonly mainRealm: number;
  readonly #index: HeapIndex;
  readonly #graph: HeapGraph;
  /** By the id of a string: whether it names one of `BOOKKEEPING_OBJECTS`, and whether it labels a WeakMap's pair. */
  readonly #bookkeepingNames: Uint8Array;
  readonly #pairLabels: Uint8Array;
  readonly #tablesById = new Map<number, number>();

  constructor(index: HeapIndex, mainRealm: number) {
    const { graph } = index;
    this.#index = index;
    this.#graph = graph;
    this.mainRealm = mainRealm;
    this.kinds = new Uint8Array(graph.endEdge(graph.nodeCount - 1));
    this.#bookkeepingNames = new Uint8Array(graph.strings.count);
    this.#pairLabels = new Uint8Array(graph.strings.count);
    const roles = this.#findRoles();
    for (let node = 0; node < graph.nodeCount; node++) this.#classifyEdgesOf(node, roles);
    for (const [edge, tableId] of this.weakTables) {
      const table = this.#tablesById.get(tableId);
      if (table === undefined) this.weakTables.delete(edge);
      else this.weakTables.set(edge, table);
    }
    this.#dropAutonameScopes();
  }

  /** Keeps chains off an edge, because a start or another edge says the same in the user's words. */
  hide(edge: number): void {
    if (this.kinds[edge] === REFERENCE.program) this.kinds[edge] = REFERENCE.internal;
  }

  /** The table of the WeakMap, if this edge leads from a key to its value. Otherwise `NONE`. */
  tableOf(edge: number): number {
    const graph = this.#graph;
    const isPair = graph.edgeType(edge) === EDGE.internal && this.#pairLabels[graph.label(edge)] === YES;
    return isPair ? (this.weakTables.get(edge) ?? NONE) : NONE;
  }

  isAutonameFunction(closure: number): boolean {
    return AUTONAME_SCRIPT.test(this.#index.scripts.ofFunction(closure)?.url ?? '');
  }

  /** One of `ROLE` for each node. */
  #findRoles(): Uint8Array {
    const graph = this.#graph;
    const roles = new Uint8Array(graph.nodeCount);
    for (let node = 0; node < graph.nodeCount; node++) {
      const type = graph.type(node);
      if (type === NODE.hidden) {
        const nameId = graph.nameId(node);
        this.#bookkeepingNames[nameId] ||= BOOKKEEPING_OBJECTS.test(graph.name(node)) ? YES : NO;
        if (this.#bookkeepingNames[nameId] === YES) roles[node] = ROLE.bookkeeping;
      } else if (
        type === NODE.code ||
        type === NODE.synthetic ||
        (type === NODE.native && !isObject(graph, node))
      ) {
        roles[node] = ROLE.bookkeeping;
      }
    }
    for (const node of graph.targets(this.mainRealm)) roles[node] ||= ROLE.builtIn;
    if (this.mainRealm !== NONE) roles[this.mainRealm] = ROLE.bookkeeping;
    return roles;
  }

  #classifyEdgesOf(node: number, roles: Uint8Array): void {
    const { kinds } = this;
    const graph = this.#graph;
    const type = graph.type(node);
    const isRoot = type === NODE.synthetic;
    if (isRoot && graph.is(node, '(Debugger)')) return;
    const isInternal = roles[node] === ROLE.bookkeeping && node !== this.mainRealm;
    let isWrapper = false;
    for (let edge = graph.firstEdge(node), end = graph.endEdge(node); edge < end; edge++) {
      const edgeType = graph.edgeType(edge);
      if (edgeType === EDGE.weak) continue;
      const role = roles[graph.target(edge)];
      // Half of all edges lead to a shape or to a built-in prototype, and need no closer look.
      if (
        !isRoot &&
        (role === ROLE.bookkeeping ||
          (role === ROLE.builtIn && edgeType === EDGE.property && graph.edgeWord(edge) === '__proto__'))
      ) {
        kinds[edge] = REFERENCE.internal;
        continue;
      }
      let kind: number = isInternal ? REFERENCE.internal : REFERENCE.program;
      if (edgeType === EDGE.internal && graph.edgeSlot(edge) < 0) {
        const word = graph.edgeWord(edge);
        if (BOOKKEEPING_FIELDS.has(word)) kind = REFERENCE.internal;
        else if (isRoot && INSPECTOR_HANDLE.test(graph.edgeName(edge))) kind = REFERENCE.none;
        else if (word === undefined && this.#notePair(node, edge) === 'table') kind = REFERENCE.none;
      } else if (edgeType === EDGE.property) {
        const word = graph.edgeWord(edge);
        isWrapper ||= type === NODE.closure && word === 'listener';
        // Node keeps a second reference to a module's exports, which no program can cut.
        if (word === '<symbol node:module_export>' && graph.property(node, 'exports') === graph.target(edge))
          kind = REFERENCE.internal;
      }
      kinds[edge] = kind;
    }
    if (isWrapper) this.#simplifyOnceWrapper(node);
  }

  /** V8 gives the value of a WeakMap's entry two edges, one from the key and one from the table. */
  #notePair(node: number, edge: number): 'table' | 'key' | undefined {
    const graph = this.#graph;
    const label = graph.label(edge);
    if (this.#pairLabels[label] === NO) return undefined;
    const tableId = WEAK_MAP_PAIR.exec(graph.edgeName(edge))?.[1];
    this.#pairLabels[label] = tableId === undefined ? NO : YES;
    if (tableId === undefined) return undefined;
    if (Number(tableId) !== graph.heapId(node)) {
      this.weakTables.set(edge, Number(tableId));
      return 'key';
    }
    this.#tablesById.set(Number(tableId), node);
    return 'table';
  }

  /** The wrapper that `emitter.once` makes refers to the listener twice, which would look like two holders. */
  #simplifyOnceWrapper(closure: number): void {
    if (!isOnceWrapper(this.#index, closure)) return;
    for (const edge of this.#graph.edges(closure, EDGE.internal)) this.hide(edge);
  }

  /** Injected code is evaluated in a realm of its own, so it has no file, and only its `sourceURL` tells it. */
  #dropAutonameScopes(): void {
    const { graph, landmarks, scopes } = this.#index;
    const drop = (node: number): void => {
      this.kinds.fill(REFERENCE.none, graph.firstEdge(node), graph.endEdge(node));
    };
    const verdicts = new Map<Script | undefined, boolean>();
    for (const context of landmarks.contexts) {
      const { script } = scopes.of(context);
      if (!verdicts.has(script)) verdicts.set(script, AUTONAME_SCRIPT.test(script?.url ?? ''));
      if (!verdicts.get(script)) continue;
      drop(context);
      const outer = graph.field(context, 'previous');
      const isInjected = script?.url.startsWith(`${AUTONAME_SCHEME}injected/`);
      if (!isInjected || outer === this.mainRealm || !graph.is(outer, 'system / NativeContext')) continue;
      drop(outer);
      drop(globalObject(graph, outer));
    }
  }
}

export function isOnceWrapper({ graph, scripts }: HeapIndex, closure: number): boolean {
  if (graph.type(closure) !== NODE.closure) return false;
  const bound = graph.field(closure, 'bound_function');
  return scripts.ofFunction(bound === NONE ? closure : bound)?.file === 'node:events';
}
