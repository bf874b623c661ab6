import { AutonameError } from '../../../../src/errors.js';
import { printable } from '../../../report/path-text.js';
import { NONE } from '../../graph/heap-graph.js';
import type { HeapIndex } from '../../heap-index.js';
import type { Scope } from '../../scopes/scopes.js';
import type { Variable } from '../../scopes/variables.js';
import type { AccessChain } from './access.js';
import { follow } from './follow.js';

export interface Evaluation {
  /** `NONE` for a value that the snapshot doesn't record. */
  node: number;
  /** If the expression is just this variable. */
  variable?: Variable;
}

/** The expression's value in each scope that declares its variable, among the scopes of the nearest sort. */
export function evaluate(index: HeapIndex, { variable: name, accesses }: AccessChain): Evaluation[] {
  const starts = startingPoints(index, name);
  if (accesses.length === 0) return starts;
  const values: Evaluation[] = [];
  let failure: unknown;
  for (const start of new Set(starts.map(({ node }) => node))) {
    try {
      values.push({ node: accesses.reduce((holder, access) => follow(index, holder, access), start) });
    } catch (error) {
      if (!(error instanceof AutonameError)) throw error;
      failure ??= error;
    }
  }
  if (values.length === 0) throw failure;
  return values;
}

function startingPoints({ variables, scopes, landmarks }: HeapIndex, name: string): Evaluation[] {
  const found: Required<Evaluation>[] = [];
  let uncertain = false;
  variables.forEach({
    variable(variable, node) {
      if (variable.name === name) found.push({ node, variable });
    },
    oneOf(possible) {
      uncertain ||= possible.some((variable) => variable.name === name);
    },
  });
  // A variable that holds a small integer has no edge, but still comes before one in a scope further off.
  const withValue = new Set(found.map(({ variable }) => variable.scope));
  for (const scope of new Set(landmarks.contexts.map((context) => scopes.of(context)))) {
    if (scope.owner === 'hidden' || scope.kind === 'block' || withValue.has(scope)) continue;
    const order = variables.namesIn(scope).indexOf(name);
    if (order >= 0) found.push({ node: NONE, variable: { name, scope, imported: false, order } });
  }

  const nearest = found.reduce((best, { variable }) => Math.min(best, remoteness(variable.scope)), Infinity);
  if (found.length > 0) return found.filter(({ variable }) => remoteness(variable.scope) === nearest);
  throw new AutonameError(
    'bad-expression',
    uncertain
      ? `${printable(name)} is a variable of a block, and the snapshot does not show which of the block's values it holds. Use --instances, or ask the live process.`
      : `The snapshot has no variable named ${printable(name)}. It records only globals, exports, and variables that some function uses: try --instances or an @id.`,
  );
}

/** The program's modules, then globals, then its closures, and only then the same of its dependencies. */
function remoteness(scope: Scope | null): number {
  if (!scope) return 2;
  const own = scope.kind === 'module' ? 0 : scope.kind === 'script' ? 1 : 3;
  return scope.owner === 'dependency' ? own + 4 : own;
}
