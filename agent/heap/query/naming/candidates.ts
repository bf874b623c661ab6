import { type Candidate, TIER } from '../../../../src/resolve/naming-rule.js';
import type { ScopeKind } from '../../../../src/results.js';
import type { Declarations } from '../../scopes/declarations.js';
import type { Variable } from '../../scopes/variables.js';

/** A variable as the naming rule takes it. Without `declarations` no source is read, and it has no line. */
export function candidateFor(variable: Variable, declarations?: Declarations): Candidate {
  const { name, scope, imported, order } = variable;
  const source = scope ? declarations?.sourceScope(scope) : undefined;
  const declaredIn: ScopeKind =
    scope?.kind === 'module' && source?.kind === 'function' ? 'closure' : (scope?.kind ?? 'global');
  const topLevel = declaredIn === 'module' || declaredIn === 'script';
  return {
    binding: {
      name,
      scope: scope && name === 'this' ? 'this' : declaredIn,
      frame: null,
      functionName: scope?.functionName ?? source?.functionName ?? null,
      file: scope?.script?.file ?? null,
      line: scope?.script?.file ? (source?.lines.get(name) ?? null) : null,
      evidence: 'live',
    },
    tier: !scope ? TIER.global : imported ? TIER.import : topLevel ? TIER.module : TIER.closure,
    // Deeper scopes are further in. Among equals the order is that of the file, which never changes.
    scopeOrder: scope ? scope.info / 2 ** 32 - scope.depth : 0,
    declarationOrder: order,
  };
}
