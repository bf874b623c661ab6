/**
 * V8 finds the callers of a resumed async function by following its promise. If one call of a function
 * returns the promise of another, V8 lists the first call's awaiter as the second's, though their arguments
 * differ. That takes two things: a use of the function that passes its promise on, and a `return` that can
 * get hold of it.
 */
import type { Call, Routine, Value } from '../source/outline/model.js';
import type { SourceFile } from '../source/source-file.js';
import { type Callee, definitionOf, globalNameOf, importOf, rootOf, usesOf, variableOf } from './values.js';

/** How a returned value could be a promise of the program's. */
const NEVER = 0;
/** Only if the program had put the promise into some data, or handed its function to a package. */
const IF_PASSED_ON = 1;
const FREELY = 2;

/** Whether an awaited call of this function, written in `caller`, might end as another call of it. */
export function mayForward(callee: Callee, caller: SourceFile): boolean {
  const { routine } = callee;
  if (!routine.isAsync || routine.isGenerator) return true;
  if (isAlwaysSettled(callee)) return false;
  const risk = new ReturnRisk(callee).ofAll(routine.returns);
  return risk === FREELY || (risk === IF_PASSED_ON && isSeenPassedOn(callee, caller));
}

/** Every use of the function is in sight, and is a call that is awaited or thrown away. */
function isAlwaysSettled({ file, routine }: Callee): boolean {
  return usesOf(routine).every((use) =>
    use.kind === 'stored'
      ? use.key?.startsWith('#') && file.outline?.properties.isPassedOn(use.key) === false
      : use.kind === 'callee' && use.call.isSettled,
  );
}

/** Whether either file uses the function in a way that may pass its promise on. */
export function isSeenPassedOn({ file, routine }: Callee, caller: SourceFile): boolean {
  const isKeyPassedOn = (key: string): boolean =>
    [file, caller].some(
      ({ outline }) => !outline || [key, ''].some((one) => outline.properties.isPassedOn(one)),
    );
  const isImportPassedOn = (name: string): boolean =>
    [...(caller.outline?.top.variables?.values() ?? [])].some(
      (variable) =>
        variable.initial.kind === 'import' &&
        (variable.initial.name === name || (variable.initial.name === null && name === '')) &&
        variable.flows?.some((use) => use.kind !== 'callee' || !use.call.isSettled),
    );
  return usesOf(routine).some((use) => {
    if (use.kind === 'callee') return !use.call.isSettled;
    if (use.kind === 'stored' && use.key !== undefined) return isKeyPassedOn(use.key);
    if (use.kind !== 'exported') return true;
    return [...(file.outline?.exports ?? [])]
      .filter(([, local]) => local === null || routine.holders.some(({ name }) => name === local))
      .some(([name]) => isKeyPassedOn(name) || isImportPassedOn(name));
  });
}

class ReturnRisk {
  /** Each of these counts once, which also ends a recursion. */
  readonly #seen = new Set<Value | Routine>();

  readonly #routine: Routine;
  /** The file assigns a `then`, so any of its objects may have become a promise of sorts. */
  readonly #assignsThen: boolean;

  constructor({ file, routine }: Callee) {
    this.#assignsThen = file.outline?.properties.writes.has('then') !== false;
    this.#routine = routine;
  }

  ofAll(values: readonly Value[]): number {
    return values.reduce((risk, value) => (risk === FREELY ? risk : Math.max(risk, this.#of(value))), NEVER);
  }

  #of(value: Value): number {
    if (this.#seen.has(value)) return NEVER;
    this.#seen.add(value);
    switch (value.kind) {
      case 'primitive':
      case 'await':
        return NEVER;
      case 'function':
      case 'class':
      case 'array':
      case 'object':
        return this.#assignsThen || ('hasThen' in value && value.hasThen) ? FREELY : NEVER;
      case 'either':
        return this.ofAll(value.options);
      case 'name': {
        const variable = variableOf(value);
        return variable ? this.ofAll(variable.assignments.map((assignment) => assignment.value)) : FREELY;
      }
      case 'property':
        if (value.key === 'length' || value.key === 'size') return NEVER;
        return this.#ofPart(value.of);
      case 'call':
        return this.#ofCall(value.call);
      default:
        return FREELY;
    }
  }

  /** A part of what autoname gave is no promise. A part of any other result that this call got may be one. */
  #ofPart(whole: Value): number {
    const root = rootOf(whole);
    if (root.kind === 'call' && isAutonameCall(root.call)) return NEVER;
    if (root.kind === 'await') return IF_PASSED_ON;
    return root.kind === 'call' ? Math.max(IF_PASSED_ON, this.#of(root)) : FREELY;
  }

  #ofCall(call: Call): number {
    if (isAutonameCall(call)) return NEVER;
    const called = definitionOf(call.called);
    if (called.kind === 'function') return this.#ofResult(called.routine);
    if (called.kind === 'class') {
      if (called.parent) return IF_PASSED_ON;
      return Math.max(IF_PASSED_ON, called.constructs ? this.#ofResult(called.constructs) : NEVER);
    }
    const root = rootOf(called);
    const global = globalNameOf(root);
    if (global === 'Promise') return this.#ofArguments(call, call.kind === 'new' ? FREELY : NEVER);
    if (global !== undefined && isDataMaker(global)) return NEVER;
    if (call.kind === 'new' || importOf(root)?.from.startsWith('.') === false)
      return this.#ofArguments(call, IF_PASSED_ON);
    const isOfData = called.kind === 'property' && isDataMethod(called.key ?? '');
    return isOfData ? this.#ofArguments(call, this.#ofPart(called.of)) : FREELY;
  }

  /** A library may return what a callback gives it. `Promise.resolve` and `Promise.all` take promises. */
  #ofArguments({ arguments: written, callee }: Call, least: number): number {
    const risks = written.map(({ value }) => {
      if (value.kind === 'function') return this.#ofResult(value.routine);
      if (callee?.[0] !== 'Promise') return NEVER;
      return definitionOf(value).kind === 'array' ? FREELY : this.#of(value);
    });
    return Math.max(least, ...risks);
  }

  #ofResult(routine: Routine): number {
    if (routine === this.#routine) return FREELY;
    if (this.#seen.has(routine)) return NEVER;
    this.#seen.add(routine);
    return this.ofAll(routine.returns);
  }
}

export function isAutonameCall({ called }: Call): boolean {
  const root = rootOf(called);
  return importOf(root)?.from === 'autoname';
}

/** Globals whose functions and instances are never promises. */
function isDataMaker(name: string): boolean {
  return /^(JSON|Math|String|Number|Boolean|BigInt|Symbol|Date|Buffer|Map|Set|URL|\w*Error|console)$/.test(
    name,
  );
}

function isDataMethod(key: string): boolean {
  return key in Array.prototype || key in String.prototype;
}
