import type { Identifier } from 'acorn';
import type { Initial, Outline, Range, Routine, Scope, Variable } from './model.js';
import { chainOf } from './model.js';
import { UNKNOWN } from './nodes.js';

/** `settled` is a call whose result is awaited or dropped, or an export: the value goes nowhere new. */
export type Role = 'read' | 'shorthand' | 'settled' | 'write';

interface Reference {
  name: string;
  start: number;
  scope: Scope;
  role: Role;
  /** For a write: the earliest position that can run after it. */
  setAt: number;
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
    holders: [],
    returns: [],
  };
}

/** Keeps the scopes during a walk, and ties each use of a name to its variable once all are declared. */
export class ScopeBuilder {
  readonly outline: Outline;
  current: Scope;
  /** Where the outermost loop of the current function starts. */
  loopStart: number | undefined;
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
      assignedKeys: new Set(),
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
        escapes: null,
        uses: null,
      };
      scope.variables.set(name, variable);
      if (initial.kind === 'function') initial.routine.holders.push(variable);
    }
    if (isRepeat && initial.kind !== 'nothing') this.#write(variable, start, this.loopStart ?? setAt);
    if (!this.outline.declarations.has(start)) this.outline.declarations.set(start, variable);
    return variable;
  }

  use({ name, start }: Identifier, role: Role, end = start): void {
    this.#references.push({ name, start, scope: this.current, role, setAt: this.loopStart ?? end });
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
        if (variable) variable.captured = true;
      }
    }
    return this.outline;
  }

  #resolve({ name, start, scope, role, setAt }: Reference): void {
    let variable: Variable | undefined;
    let throughWith = false;
    for (let link: Scope | null = scope; link && !variable; link = link.parent) {
      variable = link.variables?.get(name);
      throughWith ||= link.kind === 'with';
      if (!variable && name === 'arguments' && link.kind === 'function' && link.owner.kind !== 'arrow') {
        // Outside strict mode, `arguments[0] = x` assigns the first parameter.
        if (!link.owner.isStrict && !this.outline.isEsModule) exposeAll(link.owner.parameters);
        return;
      }
    }
    if (!variable) {
      this.outline.freeNames.push({ name, start, isShorthand: role === 'shorthand' });
      return;
    }
    const isElsewhere = variable.scope.owner !== scope.owner;
    variable.captured ||= isElsewhere || throughWith;
    if (variable.initial.kind === 'function' && role !== 'settled') {
      variable.escapes ??= [];
      variable.escapes.push(start);
    }
    if (role === 'write') {
      this.#write(variable, start, isElsewhere ? 0 : setAt);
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
    if (variable) Object.assign(variable, { captured: true, writtenElsewhere: true, initial: UNKNOWN });
  }
}
