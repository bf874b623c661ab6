import { EDGE, NODE, NONE } from '../graph/heap-graph.js';
import { unboxed } from '../graph/values.js';
import type { HeapIndex } from '../heap-index.js';
import type { Scope } from '../scopes/scopes.js';
import { globalObject, type Variable } from '../scopes/variables.js';
import { REFERENCE, type References } from './references.js';
import type { Origin, Starts } from './starts.js';

/** The values of Node's top-level variables, by `file name`. Its timers and its module cache are found there. */
export type NodeVariables = ReadonlyMap<string, number>;

/** Adds a start for each variable that exists once: a module's, a global, or one of a scope with one live copy. */
export function addVariableStarts(index: HeapIndex, references: References, starts: Starts): NodeVariables {
  const { graph, variables } = index;
  const ofNode = new Map<string, number>();
  const { single, reloaded } = findSingleScopes(index, references.mainRealm);
  const claim = (origin: Origin, edge: number | undefined, keeper: number): void => {
    if (edge === undefined || references.kinds[edge] !== REFERENCE.program) return;
    references.kinds[edge] = REFERENCE.start;
    starts.add(origin, graph.target(edge), keeper);
  };

  for (const scope of single) {
    const { context, owner, script } = scope;
    const slots = new Slots(index, context);
    variables.forEachIn(context, {
      variable(variable, value) {
        // An import is the exporter's variable, and `this` is no name that a reader could look for.
        if (variable.imported || variable.name === 'this') return;
        const { name } = variable;
        if (owner === 'hidden') ofNode.set(`${script?.file} ${name}`, value);
        const origin: Origin =
          owner === 'hidden' ? { kind: 'node', name } : { kind: 'variable', variables: [variable], value };
        claim(origin, slots.take(value, name), context);
      },
      oneOf(possible, value) {
        if (possible.length > 0)
          claim({ kind: 'variable', variables: possible, value }, slots.take(value), context);
      },
    });
  }

  const origins = new Map<string, Origin>();
  for (const context of reloaded) {
    const slots = new Slots(index, context);
    variables.forEachIn(context, {
      variable(variable, value) {
        if (variable.imported) return;
        const key = `${variable.scope?.script?.file} ${variable.name}`;
        if (!origins.has(key)) origins.set(key, { kind: 'es-module-cache', variable });
        claim(origins.get(key) as Origin, slots.take(value, variable.name), context);
      },
    });
  }

  // A default export has no variable, and nor has what a CommonJS file gives to `import`. The importer's will do.
  const esModules = single
    .filter(({ isEsModule }) => isEsModule)
    .sort((a, b) => Number(b.owner === 'program') - Number(a.owner === 'program'));
  for (const { context } of esModules) {
    const { cells } = new Slots(index, context);
    variables.forEachIn(context, {
      variable(variable, value) {
        if (!variable.imported) return;
        for (const edge of cells.filter((cell) => graph.target(cell) === value))
          claim({ kind: 'variable', variables: [variable], value }, edge, context);
      },
    });
  }
  for (const scope of [
    ...esModules,
    ...reloaded.map((context) => ({ ...index.scopes.of(context), context })),
  ]) {
    const key = `${scope.script?.file} default export`;
    const variable: Variable = {
      name: 'default export',
      scope: index.scopes.of(scope.context),
      imported: false,
      order: 0,
    };
    if (!origins.has(key)) origins.set(key, { kind: 'es-module-cache', variable });
    for (const edge of new Slots(index, scope.context).cells)
      claim(origins.get(key) as Origin, edge, scope.context);
  }

  const global = globalObject(graph, references.mainRealm);
  starts.add({ kind: 'global', name: 'globalThis' }, global);
  for (const [order, edge] of graph.edges(global, EDGE.property).entries()) {
    const step = index.members.roughStep(global, edge);
    if (step.kind === 'symbol' && step.description.startsWith('node:')) references.hide(edge);
    // V8 lists the functions of an accessor `x` as 'get x' and 'set x'.
    if (step.kind !== 'property' || /^(__proto__$|[gs]et )/.test(step.key)) continue;
    const variable: Variable = { name: step.key, scope: null, imported: false, order };
    claim({ kind: 'variable', variables: [variable], value: graph.target(edge) }, edge, global);
  }
  return ofNode;
}

/** The scopes that have one live copy, and the contexts of the ES modules that have more. */
function findSingleScopes(index: HeapIndex, mainRealm: number): { single: Scope[]; reloaded: number[] } {
  const { graph, landmarks, scopes, variables } = index;
  const copies = new Map<Scope, number>();
  const esModules: number[] = [];
  for (const context of landmarks.contexts) {
    const scope = scopes.of(context);
    copies.set(scope, (copies.get(scope) ?? 0) + 1);
    if (scope.isEsModule && scope.owner !== 'hidden') esModules.push(context);
  }
  // Each load of a file may be compiled anew, so that V8 does not know its scopes for the same.
  const keyOf = (scope: Scope): string =>
    [scope.script?.file, scope.kind, scope.depth, scope.functionName, ...variables.namesIn(scope)].join(' ');
  const scriptsByKey = new Map<string, Set<unknown>>();
  const keys = new Map<Scope, string>();
  for (const scope of copies.keys()) {
    if (scope.owner === 'hidden') continue;
    const key = keyOf(scope);
    keys.set(scope, key);
    scriptsByKey.set(key, (scriptsByKey.get(key) ?? new Set()).add(scope.script));
  }
  const isSingle = (scope: Scope): boolean => {
    // Node's files and their classes are its own data. Its inner scopes are steps, even if only one socket is open.
    if (scope.owner === 'hidden')
      return (
        (scope.depth === 0 || (scope.depth === 1 && scope.kind === 'block')) &&
        scope.script !== undefined &&
        copies.get(scope) === 1
      );
    // The top level of a script in a `vm` context belongs to that context's globals.
    if (scope.kind === 'script' && graph.field(scope.context, 'previous') !== mainRealm) return false;
    return copies.get(scope) === 1 && scriptsByKey.get(keys.get(scope) ?? '')?.size === 1;
  };
  const single = new Set([...copies.keys()].filter(isSingle));
  return { single: [...single], reloaded: esModules.filter((context) => !single.has(scopes.of(context))) };
}

/** Finds the edge by which a variable of one context holds its value. It leaves the context or a cell. */
class Slots {
  /** The edges that leave the cells of an ES module's imports and exports. */
  readonly cells: number[] = [];
  readonly #index: HeapIndex;
  readonly #byValue = new Map<number, { edge: number; name: string | undefined }[]>();

  constructor(index: HeapIndex, context: number) {
    const { graph, scopes } = index;
    this.#index = index;
    for (const edge of graph.edges(context)) {
      const type = graph.edgeType(edge);
      if (type === EDGE.context || type === EDGE.hidden)
        this.#add(edge, type === EDGE.context ? graph.edgeName(edge) : undefined);
    }
    if (!scopes.of(context).isEsModule) return;
    // The first of the module's arrays of cells has its exports, unless it exports nothing.
    const arrays = graph
      .targets(graph.field(context, 'extension'), EDGE.hidden)
      .filter((node) => graph.type(node) === NODE.array);
    for (const array of arrays) {
      const cells = graph.edges(array, EDGE.internal).filter((edge) => graph.edgeSlot(edge) >= 0);
      if (!cells.every((edge) => graph.is(graph.target(edge), 'system / Cell'))) continue;
      for (const edge of cells) this.cells.push(...this.#add(edge, undefined));
    }
  }

  /** Each edge is given out once, so two variables with one value get one each. */
  take(value: number, name?: string): number | undefined {
    const slots = this.#byValue.get(value) ?? [];
    const named = slots.findIndex((slot) => slot.name === name);
    const at = named >= 0 ? named : slots.findIndex((slot) => slot.name === undefined);
    return at < 0 ? undefined : slots.splice(at, 1)[0]?.edge;
  }

  #add(slot: number, name: string | undefined): number[] {
    const { graph } = this.#index;
    const box = graph.target(slot);
    const value = unboxed(graph, box);
    const edge = value === box ? slot : graph.edges(box).find((inner) => graph.target(inner) === value);
    if (value === NONE || edge === undefined) return [];
    if (!this.#byValue.get(value)?.push({ edge, name })) this.#byValue.set(value, [{ edge, name }]);
    return [edge];
  }
}
