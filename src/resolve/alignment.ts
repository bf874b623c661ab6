import { chainOf, type Scope } from '../source/outline/model.js';
import type { ScopeType } from './layout.js';

const KINDS: Partial<Record<ScopeType, readonly Scope['kind'][]>> = {
  local: ['function', 'top'],
  closure: ['function', 'top'],
  // A function whose parameters have defaults or patterns gets a 'block' for its body.
  block: ['block', 'loop', 'class', 'catch', 'function', 'top'],
  catch: ['catch'],
  with: ['with'],
  module: ['top'],
  eval: ['top'],
};

export interface SeenScope {
  type: ScopeType;
  sample: readonly string[];
}

/**
 * Finds the scope of the source behind each scope that V8 lists, starting from `innermost`. V8 leaves out
 * scopes that hold nothing, and gives a block of an outer function that whole function's range, so they are
 * matched by order, kind and names. `'stale'` marks the copy of a loop's variables from before its first turn.
 */
export function alignScopes(
  innermost: Scope,
  seen: readonly SeenScope[],
  isRunning: boolean,
): (Scope | null | 'stale')[] {
  const chain = chainOf(innermost);
  const active = isRunning ? innermost.owner : undefined;
  let next = 0;

  return seen.map(({ type, sample }) => {
    // The rest are V8's own, such as `arguments`, or the parameters of a CommonJS wrapper.
    const names = sample.filter((name) => chain.some((scope) => scope.variables?.has(name)));
    const fits = (scope: Scope, strictly: boolean): boolean => {
      if (!KINDS[type]?.includes(scope.kind)) return false;
      if (type === 'local') return scope.owner === active;
      if (type === 'closure' && scope.owner === active) return false;
      if (scope.kind === 'top' || type === 'with') return true;
      const isOuter = strictly && scope.owner !== active;
      return (
        names.length > 0 &&
        names.every((name) => {
          const variable = scope.variables?.get(name);
          return variable !== undefined && (!isOuter || variable.captured);
        })
      );
    };
    const fitting = chain.filter(
      (scope, index) =>
        index >= next && fits(scope, false) && (scope.kind !== 'top' || declaresAll(scope, names)),
    );
    // In a large script, finding out whether a variable is captured may take much parsing.
    const best = fitting.length > 1 ? fitting.find((scope) => fits(scope, true)) : undefined;
    const scope = best ?? fitting[0];
    if (!scope) {
      const previous = chain[next - 1];
      if (previous?.kind === 'loop' && fits(previous, false)) return 'stale';
      return type === 'module' || type === 'local' ? (chain.find((link) => fits(link, false)) ?? null) : null;
    }
    const index = chain.indexOf(scope);
    next =
      type === 'block' && scope.kind !== 'block' && scope.kind !== 'loop' && scope.kind !== 'class'
        ? index
        : index + 1;
    return scope;
  });
}

function declaresAll(scope: Scope, names: readonly string[]): boolean {
  return names.every((name) => scope.variables?.has(name));
}
