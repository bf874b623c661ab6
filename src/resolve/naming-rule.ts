import type { Binding } from '../results.js';
import { isDependency } from '../source/paths.js';

/** Where a binding stands, from inner to outer. */
export const TIER = { stack: 0, closure: 1, import: 2, module: 3, global: 4 } as const;
export type Tier = (typeof TIER)[keyof typeof TIER];

/** A binding, with what the naming rule needs to place it. */
export interface Candidate {
  binding: Binding;
  tier: Tier;
  /**
   * Tells a scope from its neighbours. On the stack it grows outwards within a frame, with `this` lowest.
   * Off the stack it is any number that is the same for one scope of one file on every run.
   */
  scopeOrder: number;
  /** Grows with the position of the declaration in its scope. */
  declarationOrder: number;
}

export interface Naming {
  name: string | null;
  bindings: Binding[];
  /** The candidate that gives the name. */
  chosen: Candidate | undefined;
}

/** Orders the bindings from inner to outer, and chooses the name. */
export function applyNamingRule(candidates: readonly Candidate[], inner: boolean): Naming {
  const ordered = [...candidates].sort(
    (a, b) => compareScopes(a, b) || a.declarationOrder - b.declarationOrder,
  );
  const chosen = inner ? ordered[0] : outermost(ordered);
  return { name: chosen?.binding.name ?? null, bindings: ordered.map(({ binding }) => binding), chosen };
}

export { isDependency };

function compareScopes(a: Candidate, b: Candidate): number {
  if (a.tier !== b.tier) return a.tier - b.tier;
  if (a.tier === TIER.stack) {
    return (a.binding.frame ?? 0) - (b.binding.frame ?? 0) || a.scopeOrder - b.scopeOrder;
  }
  const [fileA, fileB] = [a.binding.file ?? '', b.binding.file ?? ''];
  return fileA === fileB ? a.scopeOrder - b.scopeOrder : fileA < fileB ? -1 : 1;
}

/** The first variable of the last scope, among the bindings of the most preferred sort. */
function outermost(ordered: readonly Candidate[]): Candidate | undefined {
  let best: Candidate | undefined;
  for (const candidate of ordered) {
    const gain = best ? preference(candidate.binding) - preference(best.binding) : 1;
    if (gain > 0 || (gain === 0 && best && compareScopes(best, candidate) !== 0)) best = candidate;
  }
  return best;
}

function preference({ scope, file }: Binding): number {
  return (scope === 'this' ? 0 : 2) + (isDependency(file) ? 0 : 1);
}
