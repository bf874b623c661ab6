import type { Identifier } from 'acorn';
import type { Assignment, Flow, Initial, Range, Scope, Value, Variable } from './model.js';
import { UNKNOWN, UNKNOWN_VALUE } from './nodes.js';
import type { KnownFacts, OutlineRecord } from './outline-record.js';
import { noteCallsOnProperties, noteWrite } from './properties.js';
import { ScopeRecord, USES_KEPT, VariableRecord } from './records.js';

export const STORED: Flow = { kind: 'stored' };
export const EXPORTED: Flow = { kind: 'exported' };
/** What `eval`, or an assignment to `arguments`, may give a variable. */
const EXPOSED: Value = { kind: 'unknown' };

interface Reference {
  name: string;
  start: number;
  scope: ScopeRecord;
  isShorthand: boolean;
  /** For a read: where the value goes, if anywhere. */
  flow: Flow | null;
  /** For a write. */
  assignment: Assignment | null;
}

/** Keeps the scopes during a walk, and ties each use of a name to its variable once all are declared. */
export class ScopeBuilder {
  readonly outline: OutlineRecord;
  readonly known: KnownFacts;
  current: ScopeRecord;
  /** Where the outermost loop of the current function starts. */
  loopStart: number | undefined;
  /** Where the innermost branch, loop body or function that the walk is in ends. */
  branchEnd = Number.POSITIVE_INFINITY;
  readonly #references: Reference[] = [];
  readonly #evalScopes = new Set<ScopeRecord>();
  readonly #firstCall: number;

  /** For a walk of the top level, or of a deferred function or literal in this scope. */
  constructor(outline: OutlineRecord, scope: ScopeRecord) {
    this.outline = outline;
    this.known = outline.known;
    this.current = scope;
    this.#firstCall = this.known.calls.length;
  }

  /** Adds a scope to the current one. */
  open(kind: Scope['kind'], range: Range, owner = this.current.owner): ScopeRecord {
    const scope = new ScopeRecord(kind, range, this.current, owner);
    this.current.addChild(scope);
    return scope;
  }

  within(kind: Scope['kind'], range: Range, walk: () => void, owner = this.current.owner): void {
    const { current: parent, loopStart } = this;
    this.current = this.open(kind, range, owner);
    if (kind === 'function') this.loopStart = undefined;
    walk();
    this.current = parent;
    this.loopStart = loopStart;
  }

  /** The scope that a `var` here belongs to. */
  get functionScope(): ScopeRecord {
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
  ): VariableRecord {
    let variable = scope.variables?.get(name);
    const isRepeat = variable !== undefined || (kind === 'var' && this.loopStart !== undefined);
    if (!variable) {
      const firstSetAt = initial.kind === 'nothing' ? Number.POSITIVE_INFINITY : setAt;
      variable = new VariableRecord({ name, start, kind, initial }, scope, firstSetAt, this.outline.deferred);
      scope.add(variable);
      if (initial.kind === 'function') initial.routine.holders.push(variable);
    }
    if (isRepeat && initial.kind !== 'nothing') this.#write(variable, start, this.loopStart ?? setAt);
    if (!this.known.declarations.has(start)) this.known.declarations.set(start, variable);
    return variable;
  }

  read({ name, start }: Identifier, flow: Flow | null, isShorthand = false): void {
    this.#references.push({ name, start, scope: this.current, isShorthand, flow, assignment: null });
  }

  write({ name, start }: Identifier, assignment: Assignment): void {
    this.#references.push({ name, start, scope: this.current, isShorthand: false, flow: null, assignment });
  }

  readThis(flow: Flow | null): void {
    let scope = this.current;
    while (scope.owner.kind === 'arrow' && scope.parent) scope = scope.parent;
    const { known } = scope.owner;
    known.thisFlows = withFlow(known.thisFlows, flow);
  }

  /** An assignment that ends at `at`. It is certain if it runs whenever the statement around it does. */
  assignmentOf(value: Value, at: number, isCertain: boolean): Assignment {
    const from = this.loopStart ?? at;
    return { value, scope: this.current, at, from, certainUntil: isCertain ? this.branchEnd : at };
  }

  /** A direct `eval` can read and write every variable around it. */
  noteEval(): void {
    for (let link: ScopeRecord | null = this.current; link; link = link.parent) this.#evalScopes.add(link);
  }

  /** Code in this scope could not be parsed, so it is taken to do anything. */
  noteUnparsed(scope: ScopeRecord): void {
    this.current = scope;
    this.noteEval();
    this.known.hasHiddenWrites = true;
    this.outline.hasUnparsedFunction = true;
    scope.owner.known.returns.push(UNKNOWN_VALUE);
  }

  noteExport(name: string, local: string | null): void {
    const { exports } = this.known;
    exports.set(name, exports.has(name) && exports.get(name) !== local ? null : local);
  }

  finish(): void {
    noteCallsOnProperties(this.known, this.known.calls.slice(this.#firstCall));
    for (const reference of this.#references) this.#resolve(reference);
    for (const scope of this.#evalScopes) exposeAll(scope.variables?.values() ?? []);
  }

  /** Runs after the walk of the top level. */
  finishModule(): void {
    if (!this.outline.isEsModule) return;
    for (const local of this.known.exports.values()) {
      const variable = local === null ? undefined : this.current.variables?.get(local);
      if (!variable) continue;
      const { known, scope } = variable;
      known.captured = true;
      known.flows = withFlow(known.flows, { ...EXPORTED, start: 0, scope });
    }
  }

  #resolve({ name, start, scope, isShorthand, flow, assignment }: Reference): void {
    let variable: VariableRecord | undefined;
    let throughWith = false;
    for (let link: ScopeRecord | null = scope; link && !variable; link = link.parent) {
      variable = link.variables?.get(name);
      throughWith ||= link.kind === 'with';
      if (!variable && name === 'arguments' && link.kind === 'function' && link.owner.kind !== 'arrow') {
        link.owner.known.usesArguments = true;
        // Outside strict mode, `arguments[0] = x` assigns the first parameter.
        if (!link.owner.isStrict && !this.outline.isEsModule) exposeAll(link.owner.known.parameters);
        return;
      }
    }
    if (!variable) {
      this.known.freeNames.push({ name, start, isShorthand });
      // An undeclared name is a property of the global object.
      if (assignment) noteWrite(this.known, name, { start, scope, isOnThis: false, value: assignment.value });
      return;
    }
    const isElsewhere = variable.scope.owner !== scope.owner;
    const { known } = variable;
    known.captured ||= isElsewhere || throughWith;
    known.flows = withFlow(known.flows, flow && { ...flow, start, scope });
    if (assignment) {
      known.assignments.push(assignment);
      this.#write(variable, start, isElsewhere ? 0 : assignment.from);
      known.writtenElsewhere ||= isElsewhere;
    }
    // Deferred functions are read in any order, and the first uses in the text are the ones that are kept.
    if (variable.scope.kind === 'top' && start < (known.uses?.[USES_KEPT - 1] ?? Number.POSITIVE_INFINITY))
      known.uses = [...(known.uses ?? []), start].sort((a, b) => a - b).slice(0, USES_KEPT);
  }

  #write({ known }: VariableRecord, start: number, setAt: number): void {
    known.writes ??= [];
    known.writes.push(start);
    known.setAt = Math.min(known.setAt, setAt);
  }
}

function exposeAll(variables: Iterable<VariableRecord | null>): void {
  for (const variable of variables) {
    if (!variable) continue;
    const { known, scope } = variable;
    // A variable is exposed once, however many functions expose it.
    if (known.assignments.some(({ at, value }) => at === 0 && value === EXPOSED)) continue;
    variable.initial = UNKNOWN;
    known.captured = true;
    known.writtenElsewhere = true;
    known.flows = withFlow(known.flows, { ...STORED, start: 0, scope });
    known.assignments.push({ value: EXPOSED, scope, at: 0, from: 0, certainUntil: 0 });
  }
}

function withFlow<T extends Flow>(flows: T[] | null, flow: T | null): T[] | null {
  if (!flow || flows?.at(-1) === flow) return flows;
  if (!flows) return [flow];
  flows.push(flow);
  return flows;
}
