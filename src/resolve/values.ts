/** What the source alone tells of a value or a function, with no regard to time. */
import {
  type Call,
  type Flow,
  isConstant,
  type Routine,
  type Value,
  type Variable,
  variableNamed,
} from '../source/outline/model.js';
import type { SourceFile } from '../source/source-file.js';

/** A function, as its author wrote it. */
export interface Callee {
  file: SourceFile;
  routine: Routine;
}

export function variableOf(value: Value): Variable | undefined {
  return value.kind === 'name' ? variableNamed(value.name, value.scope) : undefined;
}

/** The expression behind a chain of constants. The chain ends at an import and at a variable that changes. */
export function definitionOf(start: Value): Value {
  const seen = new Set<Variable>();
  for (let value = start; ; ) {
    const variable = variableOf(value);
    const [only, more] = variable?.assignments ?? [];
    if (!variable || !only || more || !isConstant(variable)) return value;
    if (variable.initial.kind === 'import' || seen.has(variable)) return value;
    seen.add(variable);
    value = only.value;
  }
}

/** The `a` of `a.b.c`, seen through constants. */
export function rootOf(start: Value): Value {
  const seen = new Set<Value>();
  let value = definitionOf(start);
  for (; value.kind === 'property' && !seen.has(value); value = definitionOf(value.of)) seen.add(value);
  return value;
}

/** The name of the global that a value is, such as 'Reflect'. */
export function globalNameOf(start: Value): string | undefined {
  const value = definitionOf(start);
  return value.kind === 'name' && value.name !== 'this' && !variableOf(value) ? value.name : undefined;
}

/** The import that a value is. `name` is `null` for a whole module. */
export function importOf(value: Value): { from: string; name: string | null } | undefined {
  const variable = variableOf(definitionOf(value));
  return variable?.initial.kind === 'import' && isConstant(variable) ? variable.initial : undefined;
}

/** The function that a call runs, if that is a constant function or class of the same file. */
export function routineCalled({ called }: Call): Routine | undefined {
  const value = definitionOf(called);
  if (value.kind === 'class') return value.constructs ?? undefined;
  return value.kind === 'function' ? value.routine : undefined;
}

const usesByRoutine = new WeakMap<Routine, Flow[]>();

/** Everywhere that a function goes, through whatever variables it is assigned to. */
export function usesOf(routine: Routine): Flow[] {
  let uses = usesByRoutine.get(routine);
  if (uses) return uses;
  uses = [];
  const holders = new Set(routine.holders);
  const add = (flow: Flow): void => {
    const holder = flow.kind === 'assigned' ? variableNamed(flow.name, flow.scope) : undefined;
    if (holder) holders.add(holder);
    else uses?.push(flow);
  };
  if (routine.flow) add(routine.flow);
  for (const holder of holders) holder.flows?.forEach(add);
  usesByRoutine.set(routine, uses);
  return uses;
}

/** The keys that a function is stored under. */
export function keysOf(routine: Routine): string[] {
  return usesOf(routine).flatMap((use) => (use.kind === 'stored' && use.key !== undefined ? use.key : []));
}
