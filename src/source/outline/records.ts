/*
 * The parts of an outline. In a large script the body of a function is read only when something depends on it, so
 * each fact that a body can change is a getter, which first has those bodies read. The walk that gathers the facts
 * writes to `known`, which reads nothing.
 */
import { lastAtOrBefore } from '../lines.js';
import type { DeferredCode } from './deferred/deferred-code.js';
import {
  type Assignment,
  type Flow,
  type Initial,
  type Range,
  type Routine,
  type Scope,
  startOf,
  type Use,
  type Value,
  type Variable,
} from './model.js';

export const USES_KEPT = 6;

type Writable<T> = { -readonly [Key in keyof T]: T[Key] };

export class RoutineRecord implements Routine {
  readonly kind: Routine['kind'];
  readonly start: number;
  readonly end: number;
  readonly isStrict: boolean;
  readonly holders: Variable[] = [];
  textEnd: number;
  name: string | null | undefined = null;
  isAsync = false;
  isGenerator = false;
  flow: Flow | null = null;
  /** Walks the parameters and the body, if that is still to be done. */
  pendingWalk: (() => void) | null = null;
  readonly known = {
    parameters: [] as (VariableRecord | null)[],
    parameterNames: [] as (string | null)[],
    thisFlows: null as Flow[] | null,
    usesArguments: false,
    hasUsing: false,
    returns: [] as Value[],
  };

  constructor(kind: Routine['kind'], { start, end }: Range, isStrict: boolean) {
    this.kind = kind;
    this.start = start;
    this.end = end;
    this.textEnd = end;
    this.isStrict = isStrict;
  }

  read(): RoutineRecord['known'] {
    const walk = this.pendingWalk;
    this.pendingWalk = null;
    walk?.();
    return this.known;
  }

  get parameters(): (Variable | null)[] {
    return this.read().parameters;
  }

  get parameterNames(): (string | null)[] {
    return this.read().parameterNames;
  }

  get thisFlows(): Flow[] | null {
    return this.read().thisFlows;
  }

  get usesArguments(): boolean {
    return this.read().usesArguments;
  }

  get hasUsing(): boolean {
    return this.read().hasUsing;
  }

  get returns(): Value[] {
    return this.read().returns;
  }
}

/** An object or array literal whose walk has been put off. */
export interface PendingLiteral extends Range {
  walk(): void;
}

/** The walk is not always in the order of the text. */
function insertInOrder<Item extends Range>(items: Item[], item: Item): void {
  if ((items.at(-1)?.start ?? 0) <= item.start) items.push(item);
  else items.splice(lastAtOrBefore(items, item.start, startOf) + 1, 0, item);
}

export class ScopeRecord implements Scope {
  readonly kind: Scope['kind'];
  readonly start: number;
  readonly end: number;
  readonly parent: ScopeRecord | null;
  readonly depth: number;
  readonly owner: RoutineRecord;
  isSwitch = false;
  className?: string | null;
  superClass?: Value | null;
  readonly #children: ScopeRecord[] = [];
  #variables: Map<string, VariableRecord> | null = null;
  #literals: PendingLiteral[] | null = null;

  constructor(kind: Scope['kind'], { start, end }: Range, parent: ScopeRecord | null, owner: RoutineRecord) {
    this.kind = kind;
    this.start = start;
    this.end = end;
    this.parent = parent;
    this.depth = parent ? parent.depth + 1 : 0;
    this.owner = owner;
  }

  get children(): ScopeRecord[] {
    this.owner.read();
    while (this.#literals?.length) this.#literals.pop()?.walk();
    return this.#children;
  }

  childFrom(offset: number): ScopeRecord | undefined {
    this.owner.read();
    // The walk of one literal may put off another inside it.
    for (const literals = this.#literals; literals; ) {
      const index = lastAtOrBefore(literals, offset, startOf);
      const literal = literals[index];
      if (!literal || offset >= literal.end) break;
      literals.splice(index, 1);
      literal.walk();
    }
    return this.#children[lastAtOrBefore(this.#children, offset, startOf)];
  }

  get variables(): Map<string, VariableRecord> | null {
    this.owner.read();
    return this.#variables;
  }

  addChild(child: ScopeRecord): void {
    insertInOrder(this.#children, child);
  }

  addLiteral(literal: PendingLiteral): void {
    this.#literals ??= [];
    insertInOrder(this.#literals, literal);
  }

  add(variable: VariableRecord): void {
    this.#variables ??= new Map();
    this.#variables.set(variable.name, variable);
  }
}

type Usage = Writable<
  Pick<Variable, 'setAt' | 'writes' | 'writtenElsewhere' | 'captured' | 'assignments' | 'flows' | 'uses'>
>;

export class VariableRecord implements Variable {
  readonly name: string;
  readonly start: number;
  readonly kind: Variable['kind'];
  readonly scope: ScopeRecord;
  initial: Initial;
  readonly known: Usage;
  /** `null` once every function that mentions the variable has been read. */
  #deferred: DeferredCode | null;
  #hasAllWrites = false;

  constructor(
    { name, start, kind, initial }: Pick<Variable, 'name' | 'start' | 'kind' | 'initial'>,
    scope: ScopeRecord,
    setAt: number,
    deferred: DeferredCode | null,
  ) {
    this.name = name;
    this.start = start;
    this.kind = kind;
    this.scope = scope;
    this.initial = initial;
    this.#deferred = deferred;
    this.known = {
      setAt,
      writes: null,
      writtenElsewhere: false,
      captured: kind === 'import',
      assignments: [],
      flows: null,
      uses: null,
    };
  }

  get setAt(): number {
    return this.#withWrites().setAt;
  }

  get writes(): number[] | null {
    return this.#withWrites().writes;
  }

  get writtenElsewhere(): boolean {
    return this.#withWrites().writtenElsewhere;
  }

  get assignments(): Assignment[] {
    return this.#withWrites().assignments;
  }

  get captured(): boolean {
    if (!this.known.captured && this.#deferred) this.#readUses(() => this.known.captured);
    return this.known.captured;
  }

  get flows(): Use[] | null {
    if (this.#deferred) this.#readUses(() => false);
    return this.known.flows;
  }

  get uses(): number[] | null {
    if (this.scope.kind === 'top' && this.#deferred)
      this.#readUses((offset) => offset > (this.known.uses?.[USES_KEPT - 1] ?? offset));
    return this.known.uses;
  }

  #withWrites(): Usage {
    const deferred = this.#deferred;
    if (deferred && !this.#hasAllWrites) {
      const isWanted = (offset: number): boolean =>
        !deferred.isAfterDot(offset) && deferred.mayBeAssigned(offset);
      deferred.readMentions(this.name, { scope: this.scope, isWanted });
      this.#hasAllWrites = true;
    }
    return this.known;
  }

  #readUses(isDone: (offset: number) => boolean): void {
    const deferred = this.#deferred;
    const isWanted = (offset: number): boolean => !deferred?.isAfterDot(offset);
    deferred?.readMentions(this.name, { scope: this.scope, isWanted, isDone });
    if (!isDone(this.scope.end)) this.#deferred = null;
  }
}
