import { cellVariables } from '../graph/es-modules.js';
import { EDGE, type HeapGraph, NODE, NONE } from '../graph/heap-graph.js';
import type { Landmarks } from '../graph/landmarks.js';
import type { Members } from '../graph/members.js';
import { isGarbled, unboxed } from '../graph/values.js';
import { CONTEXT_HEADER_SLOTS, type Scope, type Scopes } from './scopes.js';

/** A variable of the source. It has a value in each context of its scope. */
export interface Variable {
  name: string;
  /** `null` for a property of the global object. */
  scope: Scope | null;
  imported: boolean;
  /** Its place among the scope's variables. */
  order: number;
}

export interface VariableVisitor {
  /** `value` is `NONE` where the snapshot doesn't record it. */
  variable(variable: Variable, value: number): void;
  /** One of these variables holds the value, but the snapshot doesn't show which. */
  oneOf?(variables: Variable[], value: number): void;
}

/** V8's own variables start with a dot, and the names of private members with `#`. */
const NOT_A_VARIABLE = /^[.#<*]|^$/;

/** The parts of V8 that are values of the program's, or that mark a variable with none yet. */
const KNOWN_VALUES = /^system \/ (Oddball|Hole|JSProxy|Wasm)/;

/** The variables that a snapshot records: those that some function closes over, and those of modules. */
export class Variables {
  /** Scopes of ES modules whose exports and imports could not be read. */
  readonly unreadModules = new Set<Scope>();
  /** The names of the parts of V8 that were found in place of a variable's value, and could not be seen through. */
  readonly unknownValues = new Set<string>();
  readonly #graph: HeapGraph;
  readonly #scopes: Scopes;
  readonly #members: Members;
  readonly #landmarks: Landmarks;
  readonly #declared = new Map<Scope | null, Map<number, Variable | null>>();
  /** The names of V8's own objects that have been judged as values. */
  readonly #valueNames = new Set<number>();
  readonly #listed = new Map<Scope, number[]>();

  constructor(graph: HeapGraph, scopes: Scopes, members: Members, landmarks: Landmarks) {
    this.#graph = graph;
    this.#scopes = scopes;
    this.#members = members;
    this.#landmarks = landmarks;
  }

  /** Visits every variable but Node's own, or with `hidden` only those. */
  forEach(visitor: VariableVisitor, hidden = false): void {
    for (const context of this.#landmarks.contexts) {
      const scope = this.#scopes.of(context);
      if ((scope.owner === 'hidden') === hidden) this.forEachIn(context, visitor);
    }
    if (hidden) return;
    for (const realm of this.#landmarks.realms) {
      this.#members.forEach(globalObject(this.#graph, realm), (value, edge, holder) => {
        const isNamed = this.#members.roughStep(holder, edge).kind === 'property';
        const variable = isNamed ? this.#variable(null, this.#graph.label(edge)) : null;
        if (variable) visitor.variable(variable, value);
      });
    }
  }

  forEachIn(context: number, visitor: VariableVisitor): void {
    const graph = this.#graph;
    const scope = this.#scopes.of(context);
    let named = false;
    for (let edge = graph.firstEdge(context), end = graph.endEdge(context); edge < end; edge++) {
      if (graph.edgeType(edge) !== EDGE.context) continue;
      named = true;
      const variable = this.#variable(scope, graph.label(edge));
      if (variable) visitor.variable(variable, this.#valueOf(scope, graph.target(edge)));
    }
    if (scope.isEsModule) this.#forEachCell(context, scope, visitor);
    else if (!named && (scope.kind === 'block' || scope.kind === 'catch'))
      this.#forEachSlot(context, scope, visitor);
  }

  /** The names that a scope's description lists, also of variables that hold small integers and so have no edge. */
  namesIn(scope: Scope): string[] {
    return this.#nameIdsIn(scope).map((id) => this.#graph.strings.text(id));
  }

  /** As `namesIn`, in the order of their slots. A scope with many variables gives none. */
  namesInOrder(scope: Scope): string[] {
    return this.#listedIn(scope).map((id) => this.#graph.strings.text(id));
  }

  /** The variables that a scope lists, also those that hold small integers and so are never visited. */
  allIn(scope: Scope): Variable[] {
    return this.#nameIdsIn(scope).flatMap((id) => this.#variable(scope, id) ?? []);
  }

  #valueOf(scope: Scope, held: number): number {
    const graph = this.#graph;
    const value = unboxed(graph, held);
    const isUnknown =
      graph.type(value) <= NODE.native && value !== NONE && !this.#valueNames.has(graph.nameId(value));
    if (isUnknown && scope.owner !== 'hidden') {
      const name = graph.name(value);
      if (name.startsWith('system / ') && !KNOWN_VALUES.test(name)) this.unknownValues.add(name);
      this.#valueNames.add(graph.nameId(value));
    }
    return value;
  }

  #forEachCell(context: number, scope: Scope, visitor: VariableVisitor): void {
    const { variables, whole } = cellVariables(this.#graph, context);
    if (!whole && scope.owner !== 'hidden') this.unreadModules.add(scope);
    for (const { nameId, value, imported } of variables) {
      const variable = this.#variable(scope, nameId, imported);
      if (variable) visitor.variable(variable, value);
    }
  }

  /**
   * V8 doesn't name the variables of a block. It numbers their values in order, but skips small integers
   * without counting them, so a value may belong to a later variable by as many as are unaccounted for.
   */
  #forEachSlot(context: number, scope: Scope, visitor: VariableVisitor): void {
    const graph = this.#graph;
    const names = this.#listedIn(scope);
    const edges = graph.edges(context, EDGE.hidden);
    const slots = graph.slotCount(context) - CONTEXT_HEADER_SLOTS;
    const slack = slots - 1 - graph.label(edges.at(-1) ?? 0);
    for (const edge of edges) {
      const value = unboxed(graph, graph.target(edge));
      const possible =
        names.length === slots ? names.slice(graph.label(edge), graph.label(edge) + slack + 1) : [];
      const variables = possible.flatMap((id) => this.#variable(scope, id) ?? []);
      if (possible.length !== 1) visitor.oneOf?.(variables, value);
      else if (variables[0]) visitor.variable(variables[0], value);
    }
  }

  /** A scope with many variables keeps their names in a hash table, in no order. */
  #nameIdsIn(scope: Scope): number[] {
    const graph = this.#graph;
    const table = graph.hidden(scope.info, 0);
    if (graph.name(table) !== '(context local names)') return this.#listedIn(scope);
    return graph
      .targets(table)
      .flatMap((node) => (graph.type(node) === NODE.string ? graph.nameId(node) : []));
  }

  /** The names of a scope's variables in the order of their slots, or none if it has a table of them. */
  #listedIn(scope: Scope): number[] {
    const graph = this.#graph;
    let names = this.#listed.get(scope);
    if (!names) {
      const slots = graph.slotCount(scope.context) - CONTEXT_HEADER_SLOTS - (scope.isEsModule ? 1 : 0);
      const listed = graph.targets(scope.info, EDGE.hidden).slice(0, slots);
      const inline = graph.type(listed[0] ?? NONE) === NODE.string;
      names = listed
        .filter((node) => inline && graph.type(node) === NODE.string)
        .map((node) => graph.nameId(node));
      this.#listed.set(scope, names);
    }
    return names;
  }

  /** One object for each variable, so that it is listed once however many contexts hold it. */
  #variable(scope: Scope | null, nameId: number, imported = false): Variable | null {
    let declared = this.#declared.get(scope);
    if (!declared) {
      declared = new Map();
      this.#declared.set(scope, declared);
    }
    let variable = declared.get(nameId);
    if (variable === undefined) {
      const name = this.#graph.strings.text(nameId);
      const isVariable = !isGarbled(name) && (scope === null || !NOT_A_VARIABLE.test(name));
      variable = isVariable
        ? { name, scope, imported, order: this.#orderOf(scope, nameId, declared.size) }
        : null;
      declared.set(nameId, variable);
    }
    return variable;
  }

  /** Slots follow the order of declaration. So does the list of a module's cells, which comes after them. */
  #orderOf(scope: Scope | null, nameId: number, seen: number): number {
    if (!scope?.isEsModule) return seen;
    const graph = this.#graph;
    return graph.targets(scope.info, EDGE.hidden).findIndex((node) => graph.nameId(node) === nameId);
  }
}

export function globalObject(graph: HeapGraph, realm: number): number {
  const global = graph.field(realm, 'global_object');
  return global === NONE ? graph.field(realm, 'extension') : global;
}
