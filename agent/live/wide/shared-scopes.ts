import { LIMITS } from '../../../src/limits.js';
import { isConstant, type Outline, type Scope, scopeAt } from '../../../src/source/outline/model.js';
import type { FunctionGroup } from '../../injected/functions.js';
import type { Occurrence } from './function-finder.js';

/** A script, and where the live functions are in it. */
export interface ScriptFunctions {
  text: string;
  outline: Outline;
  occurrences: readonly Occurrence[];
  sizeOf(index: number): FunctionGroup;
}

/**
 * The fewest groups of functions that must be read to see every scope that the `wanted` functions close over.
 *
 * Functions that are written in one scope share its live copies, and so all the scopes around it. If the scope keeps
 * a function declaration, each copy has a closure of that function, and reading those is enough.
 */
export function groupsToRead(script: ScriptFunctions, wanted: readonly Occurrence[]): Set<number> {
  const { text, outline, occurrences, sizeOf } = script;
  const byOffset = new Map<number, number>();
  // A function's text may begin with that of another, as `a => a.b` does.
  for (const { group, offset } of occurrences) {
    const other = byOffset.get(offset);
    if (other === undefined || sizeOf(group).length > sizeOf(other).length) byOffset.set(offset, group);
  }

  const byScope = new Map<Scope, number[]>();
  for (const { group, offset } of wanted) {
    // A constructor has the text of its class, and is inside the class's scope.
    let scope = scopeAt(outline, text.startsWith('class', offset) ? offset + 1 : offset);
    while (scope.parent && !mayBeKept(scope)) scope = scope.parent;
    const groups = byScope.get(scope);
    if (groups) groups.push(group);
    else byScope.set(scope, [group]);
  }

  const chosen = new Set<number>();
  for (const [scope, groups] of byScope) {
    const declared = startsOfKeptFunctions(scope).flatMap((start) => byOffset.get(start) ?? []);
    const [rarest] = declared.sort((a, b) => sizeOf(a).closureCount - sizeOf(b).closureCount);
    for (const group of rarest === undefined ? withoutDeclarations(script, scope, groups) : [rarest])
      chosen.add(group);
  }
  return chosen;
}

/** V8 keeps a scope only if an inner function uses one of its variables, which an abridged script does not show. */
function mayBeKept({ kind, variables }: Scope): boolean {
  // A class's only variable is its name, and the methods that could use it are never abridged.
  if (kind === 'class') return [...(variables?.values() ?? [])].some(({ captured }) => captured);
  return kind === 'with' || variables !== null;
}

/** Where the functions start that every live copy of the scope holds. */
function startsOfKeptFunctions(scope: Scope): number[] {
  if (scope.kind === 'class') return [scope.start];
  return [...(scope.variables?.values() ?? [])].flatMap((variable) => {
    const { kind, captured, initial } = variable;
    const isHeld = kind === 'function' && captured && isConstant(variable);
    return isHeld && initial.kind === 'function' ? initial.routine.start : [];
  });
}

/**
 * A module's code runs from top to bottom, so a second copy of its scope shows as a second closure of its functions.
 * The functions with one closure then all belong to one copy, and the longest stands for them, since a short text
 * may be another script's. A wide scope is taken for a module that a bundler has wrapped.
 */
function withoutDeclarations({ sizeOf }: ScriptFunctions, scope: Scope, groups: number[]): number[] {
  if (scope.kind !== 'top' && (scope.variables?.size ?? 0) < LIMITS.wideScope) return groups;
  const single = groups.filter((group) => sizeOf(group).closureCount === 1);
  return [
    ...single.sort((a, b) => sizeOf(b).length - sizeOf(a).length).slice(0, 1),
    ...groups.filter((group) => sizeOf(group).closureCount > 1),
  ];
}
