import type { Identifier } from 'acorn';
import type { Assignment, Flow, Initial, Outline, Range, Routine, Scope, Value, Variable } from './model.js';
import { chainOf, thisOwnerOf } from './model.js';
import { UNKNOWN, UNKNOWN_VALUE } from './nodes.js';
import { noteWrite } from './properties.js';

export const STORED: Flow = { kind: 'stored' };
export const EXPORTED: Flow = { kind: 'exported' };

interface Reference {
  name: string;
  start: number;
  scope: Scope;
  isShorthand: boolean;
  /** For a read: where the value goes, if anywhere. */
  flow: Flow | null;
  /** For a write. */
  assignment: Assignment | null;
}

const USES_KEPT = 6;

export function routineOf(kind: Routine['kind'], { start, end }: Range, isStrict: boolean): Routine {
  return {
    kind,
    start,
    end,
    textEnd: end,
    name: null,
    isAsync: false,
    isGenerator: false,
    isStrict,
    parameters: [],
    parameterNames: [],
    holders: [],
    flow: null,
    thisFlows: null,
    usesArguments: false,
    hasUsing: false,
    returns: [],
  };
}

/** Keeps the scopes during a walk, and ties each use of a name to its variable once all are declared. */
export class ScopeBuilder {
  readonly outline: Outline;
  current: Scope;
  /** Where the outermost loop of the current function starts. */
  loopStart: number | undefined;
  /** Where the innermost branch, loop body or function that the walk is in ends. */
  branchEnd = Number.POSITIVE_INFINITY;
  readonly #references: Reference[] = [];
  readonly #evalScopes: Scope[] = [];

  constructor(length: number) {
    const range = { start: 0, end: length + 1 };
    const owner = routineOf('top', range, false);
    this.current = { ...range, kind: 'top', parent: null, children: [], depth: 0, variables: null, owner };
    this.outline = {
      top: this.current,
      calls: new Map(),
      awaits: new Map(),
      receivers: new Map(),
      declarations: new Map(),
      exports: new Map(),
      reexports: [],
      properties: {
        writes: new Map(),
        fields: new Map(),
        methods: new Map(),
        passedOn: new Set(),
        hasHiddenWrites: false,
      },
      freeNames: [],
      autonameModules: [],
      isEsModule: false,
    };
  }

  within(kind: Scope['kind'], { start, end }: Range, walk: () => void, owner = this.current.owner): void {
    const { current: parent, loopStart } = this;
    const scope: Scope = {
      start,
      end,
      kind,
      parent,
      children: [],
      depth: parent.depth + 1,
      variables: null,
      owner,
    };
    // The walk is not always in the order of the text: a parser lists a `case`'s body before its test.
    let index = parent.children.length;
    while (index > 0 && (parent.children[index - 1] as Scope).start > start) index--;
    parent.children.splice(index, 0, scope);
    this.current = scope;
    if (kind === 'function') this.loopStart = undefined;
    walk();
    this.current = parent;
    this.loopStart = loopStart;
  }

  /** The scope that a `var` here belongs to. */
  get functionScope(): Scope {
    let scope = this.current;
    while (scope.kind !== 'function' && scope.parent) scope = scope.parent;
    return scope;
  }

  declare(
    { name, start }: Identifier,
    kind: Variable['kind'],
    initial: Initial,
    setAt: number,
    scope = kind === 'var' ? this.functionScope : this.current,
  ): Variable {
    scope.variables ??= new Map();
    let variable = scope.variables.get(name);
    const isRepeat = variable !== undefined || (kind === 'var' && this.loopStart !== undefined);
    if (!variable) {
      variable = {
        name,
        start,
        kind,
        scope,
        initial,
        setAt: initial.kind === 'nothing' ? Number.POSITIVE_INFINITY : setAt,
        writes: null,
        writtenElsewhere: false,
        captured: kind === 'import',
        assignments: [],
        flows: null,
        uses: null,
      };
      scope.variables.set(name, variable);
      if (initial.kind === 'function') initial.routine.holders.push(variable);
    }
    if (isRepeat && initial.kind !== 'nothing') this.#write(variable, start, this.loopStart ?? setAt);
    if (!this.outline.declarations.has(start)) this.outline.declarations.set(start, variable);
    return variable;
  }

  read({ name, start }: Identifier, flow: Flow | null, isShorthand = false): void {
    this.#references.push({ name, start, scope: this.current, isShorthand, flow, assignment: null });
  }

  write({ name, start }: Identifier, assignment: Assignment): void {
    this.#references.push({ name, start, scope: this.current, isShorthand: false, flow: null, assignment });
  }

  readThis(flow: Flow | null): void {
    const owner = thisOwnerOf(this.current);
    owner.thisFlows = withFlow(owner.thisFlows, flow);
  }

  /** An assignment that ends at `at`. It is certain if it runs whenever the statement around it does. */
  assignmentOf(value: Value, at: number, isCertain: boolean): Assignment {
    const from = this.loopStart ?? at;
    return { value, scope: this.current, at, from, certainUntil: isCertain ? this.branchEnd : at };
  }

  /** A direct `eval` can read and write every variable around it. */
  noteEval(): void {
    this.#evalScopes.push(this.current);
  }

  noteExport(name: string, local: string | null): void {
    const { exports } = this.outline;
    exports.set(name, exports.has(name) && exports.get(name) !== local ? null : local);
  }

  finish(): Outline {
    for (const reference of this.#references) this.#resolve(reference);
    for (const scope of new Set(this.#evalScopes.flatMap(chainOf)))
      exposeAll(scope.variables?.values() ?? []);
    if (this.outline.isEsModule) {
      for (const local of this.outline.exports.values()) {
        const variable = local === null ? undefined : this.outline.top.variables?.get(local);
        if (variable)
          Object.assign(variable, {
            captured: true,
            flows: withFlow(variable.flows, { ...EXPORTED, start: 0, scope: variable.scope }),
          });
      }
    }
    return this.outline;
  }

  #resolve({ name, start, scope, isShorthand, flow, assignment }: Reference): void {
    let variable: Variable | undefined;
    let throughWith = false;
    for (let link: Scope | null = scope; link && !variable; link = link.parent) {
      variable = link.variables?.get(name);
      throughWith ||= link.kind === 'with';
      if (!variable && name === 'arguments' && link.kind === 'function' && link.owner.kind !== 'arrow') {
        link.owner.usesArguments = true;
        // Outside strict mode, `arguments[0] = x` assigns the first parameter.
        if (!link.owner.isStrict && !this.outline.isEsModule) exposeAll(link.owner.parameters);
        return;
      }
    }
    if (!variable) {
      this.outline.freeNames.push({ name, start, isShorthand });
      // An undeclared name is a property of the global object.
      if (assignment)
        noteWrite(this.outline, name, { start, scope, isOnThis: false, value: assignment.value });
      return;
    }
    const isElsewhere = variable.scope.owner !== scope.owner;
    variable.captured ||= isElsewhere || throughWith;
    variable.flows = withFlow(variable.flows, flow && { ...flow, start, scope });
    if (assignment) {
      variable.assignments.push(assignment);
      this.#write(variable, start, isElsewhere ? 0 : assignment.from);
      variable.writtenElsewhere ||= isElsewhere;
    }
    if (variable.scope.kind === 'top') {
      variable.uses ??= [];
      if (variable.uses.length < USES_KEPT) variable.uses.push(start);
    }
  }

  #write(variable: Variable, start: number, setAt: number): void {
    variable.writes ??= [];
    variable.writes.push(start);
    variable.setAt = Math.min(variable.setAt, setAt);
  }
}

function exposeAll(variables: Iterable<Variable | null>): void {
  for (const variable of variables) {
    if (!variable) continue;
    const flows = withFlow(variable.flows, { ...STORED, start: 0, scope: variable.scope });
    Object.assign(variable, { captured: true, writtenElsewhere: true, initial: UNKNOWN, flows });
    variable.assignments.push({
      value: UNKNOWN_VALUE,
      scope: variable.scope,
      at: 0,
      from: 0,
      certainUntil: 0,
    });
  }
}

function withFlow<T extends Flow>(flows: T[] | null, flow: T | null): T[] | null {
  if (!flow || flows?.at(-1) === flow) return flows;
  if (!flows) return [flow];
  flows.push(flow);
  return flows;
}
