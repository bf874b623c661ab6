import { LIMITS } from '../../../src/limits.js';
import type { ChainStep, LinkKind } from '../../report/chain.js';
import { Collection } from '../graph/collections.js';
import { EDGE, type HeapGraph, NODE, NONE } from '../graph/heap-graph.js';
import { isObject, stringValue, unboxed } from '../graph/values.js';
import type { Scope } from '../scopes/scopes.js';
import type { Variable } from '../scopes/variables.js';
import { isOnceWrapper } from './references.js';
import type { Retention } from './retention.js';

/** What an edge is to a reader, without the keys of entries. Edges that read the same share one `Step`. */
export interface Step {
  id: number;
  /** It leads to one of the many things in a collection, so it is where a program would remove one. */
  isEntry: boolean;
  /** Set if it leads to an object of the same class, as `.next` does: the id of the same step to any other. */
  plainId?: number;
  detail:
    | { kind: 'plain'; step: ChainStep }
    | { kind: 'variable'; variables: readonly Variable[]; holdsObject: boolean }
    | { kind: 'function' | 'suspended' | 'boundThis' | 'boundArgument'; closure: number }
    /** These two are completed for each edge, with the chain of their WeakMap or storage. */
    | { kind: 'weakValue' | 'store' };
}

/** The id of the edges that a reader does not see, such as the one from a Map to its table. */
export const SILENT = 0;

/** Keys from which on an object whose values are alike is a dictionary, even if they are all functions. */
const FUNCTION_TABLE_KEYS = 200;
/** Properties that are looked at to tell whether an object's values are alike. */
const SAMPLED_KEYS = 64;

/** Whether a key has digits or punctuation, as ids and addresses have and few property names do. */
export function isDataKey(key: string): boolean {
  return /[^\p{L}_$]/u.test(key) && !/^(#|<symbol|[gs]et )/.test(key);
}

/** Reads V8's edges as the steps of a program. */
export class Steps {
  readonly #retention: Retention;
  readonly #graph: HeapGraph;
  readonly #all: Step[] = [{ id: SILENT, isEntry: false, detail: { kind: 'plain', step: { kind: 'gap' } } }];
  readonly #byKey = new Map<string, number>();
  readonly #properties = new Map<number, number>();
  readonly #recursiveIds: number[] = [];
  readonly #functions = new Map<number, number>();
  readonly #variables = new Map<Scope, Map<number, number>>();
  /** For an object with many keys: the name that most of its values have, or `NONE`. */
  readonly #commonValues = new Map<number, number>();
  #lastTable:
    | { table: number; collection: Collection | undefined; role: 'map' | 'events' | 'stores' }
    | undefined;

  constructor(retention: Retention) {
    this.#retention = retention;
    this.#graph = retention.graph;
  }

  /** The id of the step to an element of an array, or to an entry of a dictionary. */
  get anyKey(): number {
    return this.#entry('element');
  }

  get(id: number): Step {
    return this.#all[id] as Step;
  }

  /** The id of the step along an edge of `source`, or `SILENT`. */
  idOf(source: number, edge: number): number {
    const graph = this.#graph;
    if (this.#retention.references.tableOf(edge) !== NONE) {
      return this.#intern('weakValue', true, { kind: 'weakValue' });
    }
    const type = graph.type(source);
    if (type === NODE.array) return this.#ofTable(source, edge);
    if (graph.is(source, 'system / Context')) return this.#ofContext(source, edge);
    if (type === NODE['sliced string'])
      return graph.edgeWord(edge) === 'parent' ? this.#link('slicedFrom') : SILENT;
    if (!isObject(graph, source) || type === NODE.hidden) return this.#ofEngineObject(source, edge);
    const edgeType = graph.edgeType(edge);
    if (edgeType === EDGE.property) return this.#ofProperty(source, edge);
    if (edgeType === EDGE.element) return type === NODE.native ? SILENT : this.#entry('element');
    return type === NODE.closure ? this.#ofFunction(source, edge) : this.#ofField(source, edge);
  }

  /** The step along an edge with its key, if it is an entry's and the snapshot shows it. */
  withKey(source: number, edge: number): ChainStep | undefined {
    const graph = this.#graph;
    const { detail, isEntry } = this.get(this.idOf(source, edge));
    if (!isEntry || detail.kind !== 'plain' || detail.step.kind !== 'someEntry') return undefined;
    if (graph.type(source) !== NODE.array) return this.#retention.index.members.roughStep(source, edge);
    const key = detail.step.of === 'mapValue' ? this.#keyOf(source, edge) : NONE;
    const text = key === NONE ? undefined : stringValue(graph, key);
    return text === undefined ? undefined : { kind: 'mapValue', index: 0, key: text };
  }

  /** The `AsyncLocalStorage` whose store an edge leads to, or `NONE` if the snapshot does not show which. */
  storageOf(source: number, edge: number): number {
    const graph = this.#graph;
    if (graph.type(source) === NODE.array) return this.#keyOf(source, edge);
    // Up to Node 22 each storage has a symbol of its own, and all read the same. The object's keys are in order.
    const store = graph.field(source, 'properties');
    const keys =
      graph.type(store) === NODE.array ? store : graph.field(graph.field(source, 'map'), 'descriptors');
    const storages = graph
      .targets(keys)
      .filter((key) => graph.type(key) === NODE.symbol)
      .flatMap((symbol) => this.#retention.someRetainers(symbol, 2))
      .filter(
        (held) =>
          graph.edgeType(held.edge) === EDGE.property && graph.edgeWord(held.edge) === 'kResourceStore',
      );
    const edges = graph.edges(source, EDGE.property).filter((own) => graph.label(own) === graph.label(edge));
    return storages.length === edges.length ? (storages[edges.indexOf(edge)]?.source ?? NONE) : NONE;
  }

  #ofProperty(source: number, edge: number): number {
    const graph = this.#graph;
    const target = graph.target(edge);
    switch (graph.edgeWord(edge)) {
      case '__proto__':
        return this.#link('prototype');
      case '<symbol kEvents>':
        return SILENT;
      case '<symbol kResourceStore>':
        return this.#intern('store', false, { kind: 'store' });
      case '<symbol node:contextify:context>':
        return this.#link('vmContext');
      case '<symbol>':
        if (!isObject(graph, target) && graph.type(target) <= NODE.array) return this.#link('stackTrace');
        break;
      case '_onTimeout':
      case '_onImmediate':
        if (this.#isTimer(source)) return this.#link('timerCallback');
        break;
      case 'listener':
        if (isOnceWrapper(this.#retention.index, source)) return SILENT;
        break;
    }
    // The brand of a class with private methods leads to the class's scope.
    if (graph.is(target, 'AsyncContextFrame') || graph.is(target, 'system / Context')) return SILENT;
    if (this.#isEventTargetListener(source) || this.#isEventTargetListener(target)) return SILENT;
    if (this.#isDictionaryEntry(source, target)) return this.#entry('element');
    let id = this.#properties.get(graph.label(edge));
    if (id === undefined) {
      // A million small dictionaries would give a million patterns, before they could be seen to be alike.
      const isFull = this.#properties.size >= LIMITS.distinctKeys && graph.is(source, 'Object');
      if (isFull && isDataKey(graph.edgeName(edge))) return this.anyKey;
      id = this.#readProperty(source, edge);
      this.#properties.set(graph.label(edge), id);
    }
    return this.isSameKind(source, target) ? this.#recursive(id) : this.#withPublicName(source, id);
  }

  /** Whether two objects are of one class. Plain objects are so only if V8 gave them the same shape. */
  isSameKind(first: number, second: number): boolean {
    const graph = this.#graph;
    if (graph.type(second) !== NODE.object || graph.nameId(first) !== graph.nameId(second)) return false;
    if (!graph.is(first, 'Object')) return isObject(graph, first) && !graph.is(first, 'Array');
    // All objects that V8 keeps as dictionaries share a shape.
    return (
      graph.field(first, 'map') === graph.field(second, 'map') &&
      graph.type(graph.field(first, 'properties')) !== NODE.array
    );
  }

  /** A link of a list or a tree is an entry of it. */
  #recursive(plainId: number): number {
    this.#recursiveIds[plainId] ??=
      this.#all.push({ ...this.get(plainId), id: this.#all.length, isEntry: true, plainId }) - 1;
    return this.#recursiveIds[plainId];
  }

  /** Node's classes keep `controller.signal` in `#signal` or in `[kSignal]`, and the program knows only the getter. */
  #withPublicName(source: number, id: number): number {
    const { detail } = this.get(id);
    const step = detail.kind === 'plain' ? detail.step : undefined;
    if (step?.kind !== 'private' && step?.kind !== 'symbol') return id;
    const graph = this.#graph;
    const prototype = graph.property(source, '__proto__');
    const cacheKey = `public ${id} ${graph.endEdge(prototype) - graph.firstEdge(prototype) > 2 ? prototype : NONE}`;
    if (!this.#byKey.has(cacheKey)) {
      const key =
        step.kind === 'private'
          ? step.key.slice(1)
          : step.description.replace(/^k([A-Z])/, (_, first: string) => first.toLowerCase());
      const getter = graph
        .edges(prototype, EDGE.property)
        .find((edge) => graph.edgeName(edge) === `get ${key}`);
      const script =
        getter === undefined ? undefined : this.#retention.index.scripts.ofFunction(graph.target(getter));
      this.#byKey.set(cacheKey, script?.owner === 'hidden' ? this.#plain({ kind: 'property', key }) : id);
    }
    return this.#byKey.get(cacheKey) as number;
  }

  #readProperty(source: number, edge: number): number {
    const graph = this.#graph;
    const step = this.#retention.index.members.roughStep(source, edge);
    const accessor = step.kind === 'property' ? /^([gs]et) (.*)/s.exec(step.key) : null;
    if (accessor && graph.type(graph.target(edge)) === NODE.closure) {
      return this.#plain({
        kind: 'accessor',
        key: accessor[2] as string,
        role: accessor[1] === 'get' ? 'getter' : 'setter',
      });
    }
    if (step.kind !== 'property')
      return step.kind === 'someEntry' ? this.#entry('element') : this.#plain(step);
    return step.key === '_timerArgs'
      ? this.#link('timerArguments')
      : this.#plain({ kind: 'property', key: step.key });
  }

  #ofFunction(closure: number, edge: number): number {
    const graph = this.#graph;
    if (graph.edgeType(edge) === EDGE.shortcut) return this.#ofBinding('boundArgument', closure);
    const word = graph.edgeType(edge) === EDGE.internal ? graph.edgeWord(edge) : undefined;
    if (word === 'bound_this') return this.#ofBinding('boundThis', closure);
    if (word === 'bound_function') return this.#link('boundFunction');
    if (word !== 'context') return SILENT;
    if (graph.is(graph.target(edge), 'system / NativeContext')) return this.#link('vmContext');
    const shared = graph.field(closure, 'shared');
    let id = this.#functions.get(shared);
    if (id === undefined) {
      const isShown = (this.#retention.index.scripts.ofShared(shared)?.owner ?? 'hidden') !== 'hidden';
      id = isShown ? this.#add(false, { kind: 'function', closure }) : SILENT;
      this.#functions.set(shared, id);
    }
    return id;
  }

  #ofBinding(kind: 'boundThis' | 'boundArgument', bound: number): number {
    const closure = this.#graph.field(bound, 'bound_function');
    return this.#intern(`${kind} ${this.#graph.field(closure, 'shared')}`, false, { kind, closure });
  }

  /** One of V8's own fields in a promise, a generator, an iterator or the like. */
  #ofField(source: number, edge: number): number {
    const graph = this.#graph;
    const target = graph.target(edge);
    const word = graph.edgeType(edge) === EDGE.internal ? graph.edgeWord(edge) : undefined;
    if (word === 'reactions_or_result') {
      return graph.is(target, 'system / PromiseReaction') ? this.#link('reaction') : this.#link('result');
    }
    if (word === '') return this.#plain({ kind: 'property', key: '' });
    if (word === 'buffer') return this.#plain({ kind: 'property', key: 'buffer' });
    const closure = graph.field(source, 'function');
    if (closure === NONE) {
      const isIterator = graph.edgeType(edge) === EDGE.hidden && graph.name(source).endsWith('Iterator');
      return isIterator ? this.#link('iterated') : SILENT;
    }
    if (word === undefined && graph.is(target, 'Promise')) return this.#link('promise');
    return this.#intern(`suspended ${graph.field(closure, 'shared')}`, false, { kind: 'suspended', closure });
  }

  #ofContext(context: number, edge: number): number {
    const graph = this.#graph;
    const edgeType = graph.edgeType(edge);
    const target = graph.target(edge);
    if (graph.is(target, 'system / NativeContext')) return this.#link('vmContext');
    // Up to Node 22 the promise of a `resolve` function is in the slot that other scopes have for V8's own use.
    if (edgeType !== EDGE.context && edgeType !== EDGE.hidden)
      return graph.is(target, 'Promise') ? this.#link('promise') : SILENT;
    const scope = this.#retention.index.scopes.of(context);
    if (edgeType === EDGE.hidden && scope.kind === 'closure') {
      // The functions that V8 makes for promises keep their state in scopes with no names.
      if (graph.is(target, 'Promise')) return this.#link('promise');
      return graph.type(target) === NODE.array || graph.name(target) === 'Array'
        ? this.#link('collectedResults')
        : SILENT;
    }
    const known = this.#variables.get(scope) ?? new Map<number, number>();
    this.#variables.set(scope, known);
    // Which variable an unnamed slot is depends on how many of its block's slots have edges.
    const slots = graph.endEdge(context) - graph.firstEdge(context);
    const key = edgeType === EDGE.context ? graph.label(edge) : -1 - graph.label(edge) - slots * 2 ** 24;
    if (!known.has(key)) known.set(key, this.#readVariable(context, edge));
    return known.get(key) as number;
  }

  #readVariable(context: number, edge: number): number {
    const graph = this.#graph;
    const name = graph.edgeType(edge) === EDGE.context ? graph.edgeName(edge) : undefined;
    const wanted = unboxed(graph, graph.target(edge));
    // A block's values are visited in the order of their edges.
    let earlier = graph
      .edges(context, EDGE.hidden)
      .filter((other) => other < edge && unboxed(graph, graph.target(other)) === wanted).length;
    let variables: readonly Variable[] = [];
    const offer = (possible: readonly Variable[], value: number): void => {
      if (name === undefined ? value === wanted && earlier-- === 0 : possible[0]?.name === name)
        variables = possible;
    };
    this.#retention.index.variables.forEachIn(context, {
      variable: (found, value) => offer([found], value),
      oneOf: offer,
    });
    const [first] = variables;
    // The `this` of a script's top level is the global object, which has its own words.
    if (!first || (first.name === 'this' && first.scope?.kind === 'script')) return SILENT;
    const key = `variable ${first.scope?.info} ${variables.map((found) => found.name)}`;
    return this.#intern(key, false, { kind: 'variable', variables, holdsObject: isObject(graph, wanted) });
  }

  /** An edge of one of V8's arrays: a Map's or a Set's table, a generator's registers, or a list of its own. */
  #ofTable(table: number, edge: number): number {
    const graph = this.#graph;
    const [owner] = this.#lastTable?.table === table ? [] : this.#retention.someRetainers(table, 1);
    if (
      owner &&
      graph.edgeType(owner.edge) === EDGE.internal &&
      graph.edgeWord(owner.edge) === 'parameters_and_registers'
    ) {
      return graph.is(graph.target(edge), 'system / Context') ? SILENT : this.#link('local');
    }
    if (this.#lastTable?.table !== table) this.#lastTable = this.#readTable(table);
    const { collection, role } = this.#lastTable;
    const part = collection?.partAt(edge);
    if (!part) return this.#ofEngineObject(table, edge);
    if (part !== 'mapValue' || role === 'map') return this.#entry(part);
    if (role === 'stores') return this.#intern('store', false, { kind: 'store' });
    const key = this.#keyOf(table, edge);
    return this.#plain(
      { kind: 'listener', event: (key === NONE ? undefined : stringValue(graph, key)) ?? null },
      true,
    );
  }

  #readTable(table: number): {
    table: number;
    collection: Collection | undefined;
    role: 'map' | 'events' | 'stores';
  } {
    const graph = this.#graph;
    const retainersOf = (node: number): { source: number; edge: number }[] =>
      this.#retention.someRetainers(node, 4);
    const owners = retainersOf(table);
    const owner = owners.find(
      ({ edge }) => graph.edgeType(edge) === EDGE.internal && graph.edgeWord(edge) === 'table',
    );
    const isTable =
      owner !== undefined || owners.some(({ source }) => /^(Map|Set) ?Iterator$/.test(graph.name(source)));
    const collection = isTable ? Collection.withTable(graph, table) : undefined;
    if (!owner) return { table, collection, role: 'map' };
    if (graph.is(owner.source, 'AsyncContextFrame')) return { table, collection, role: 'stores' };
    const isEvents = retainersOf(owner.source).some(
      ({ edge }) => graph.edgeType(edge) === EDGE.property && graph.edgeWord(edge) === '<symbol kEvents>',
    );
    return { table, collection, role: isEvents ? 'events' : 'map' };
  }

  #ofEngineObject(source: number, edge: number): number {
    const graph = this.#graph;
    const target = graph.target(edge);
    if (graph.is(source, 'system / JSProxy')) return this.#link('proxied');
    if (graph.is(source, 'system / NativeContext')) return SILENT;
    if (!isObject(graph, target)) return SILENT;
    if (graph.is(source, 'system / PromiseReaction') || graph.is(source, 'system / PromiseCapability')) {
      return graph.type(target) === NODE.closure || graph.is(target, 'AsyncContextFrame')
        ? SILENT
        : this.#link('promise');
    }
    if (graph.is(source, 'system / WeakCell')) return this.#link('heldValue', true);
    return this.#retention.isInternal(edge) ? this.#link('engine') : SILENT;
  }

  /** The key that belongs to a value in a Map's table, or `NONE` if it is a small integer or the like. */
  #keyOf(table: number, edge: number): number {
    const graph = this.#graph;
    const hasKey = edge > graph.firstEdge(table) && graph.edgeSlot(edge - 1) === graph.edgeSlot(edge) - 1;
    return hasKey ? graph.target(edge - 1) : NONE;
  }

  #isTimer(node: number): boolean {
    return /^(Timeout|Immediate)$/.test(this.#graph.name(node));
  }

  /** Node keeps the listeners of an `EventTarget` in a linked list of these. */
  #isEventTargetListener(node: number): boolean {
    const graph = this.#graph;
    if (!graph.is(node, 'Listener')) return false;
    const made = graph.property(graph.property(node, '__proto__'), 'constructor');
    return this.#retention.index.scripts.ofFunction(made)?.file === 'node:internal/event_target';
  }

  /** A server object has many properties too, but its values are of many kinds, or are its methods. */
  #isDictionaryEntry(holder: number, value: number): boolean {
    const graph = this.#graph;
    const edgeCount = graph.endEdge(holder) - graph.firstEdge(holder);
    if (edgeCount <= LIMITS.recordKeys) return false;
    // The many edges of an array are its elements, and its few properties are no entries.
    if (edgeCount > FUNCTION_TABLE_KEYS * 2)
      return graph.edgeType(graph.firstEdge(holder) + FUNCTION_TABLE_KEYS) === EDGE.property;
    const kindOf = (node: number): number =>
      graph.type(node) === NODE.object ? graph.nameId(node) : -2 - graph.type(node);
    let common = this.#commonValues.get(holder);
    if (common === undefined) {
      const values = graph.targets(holder, EDGE.property);
      const kinds = values.slice(0, SAMPLED_KEYS).map(kindOf).sort();
      const middle = kinds[kinds.length >> 1] ?? NONE;
      const least = middle === -2 - NODE.closure ? FUNCTION_TABLE_KEYS : LIMITS.recordKeys;
      const isCommon =
        values.length > least && kinds.filter((kind) => kind === middle).length > kinds.length * 0.75;
      common = isCommon ? middle : NONE;
      this.#commonValues.set(holder, common);
    }
    return kindOf(value) === common;
  }

  #entry(of: 'element' | 'mapKey' | 'mapValue' | 'setItem'): number {
    return this.#byKey.get(of) ?? this.#intern(of, true, { kind: 'plain', step: { kind: 'someEntry', of } });
  }

  #link(link: LinkKind, isEntry = false): number {
    return (
      this.#byKey.get(link) ?? this.#intern(link, isEntry, { kind: 'plain', step: { kind: 'link', link } })
    );
  }

  #plain(step: ChainStep, isEntry = false): number {
    return this.#intern(JSON.stringify(step), isEntry, { kind: 'plain', step });
  }

  #intern(key: string, isEntry: boolean, detail: Step['detail']): number {
    let id = this.#byKey.get(key);
    if (id === undefined) {
      id = this.#add(isEntry, detail);
      this.#byKey.set(key, id);
    }
    return id;
  }

  #add(isEntry: boolean, detail: Step['detail']): number {
    return this.#all.push({ id: this.#all.length, isEntry, detail }) - 1;
  }
}
