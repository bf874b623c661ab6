import { AutonameError } from '../../../../src/errors.js';
import { printable } from '../../../report/path-text.js';
import type { HeapIndex } from '../../heap-index.js';
import type { AuthoredVariable } from '../../scopes/declarations.js';
import type { AccessChain } from './access.js';
import { follow } from './follow.js';
import { VariableSearch } from './variable-search.js';

export interface Evaluation {
  /** `NONE` for a value that the snapshot doesn't record. */
  node: number;
  /** If the expression is just this variable. */
  variable?: AuthoredVariable;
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

/** The program's variables come before its dependencies', and a generated name counts only if no author's does. */
function startingPoints(index: HeapIndex, name: string): Evaluation[] {
  const search = new VariableSearch(index, name);
  let found = search.authored('program');
  if (found.length === 0) found = search.authored('dependency');
  if (found.length === 0) found = search.generated();
  const nearest = found.reduce((best, { variable }) => Math.min(best, remoteness(variable)), Infinity);
  if (found.length > 0) return found.filter(({ variable }) => remoteness(variable) === nearest);
  throw new AutonameError(
    'bad-expression',
    search.isUncertain
      ? `${printable(name)} is a variable of a block, and the snapshot does not show which of the block's values it holds. Use --instances, or ask the live process.`
      : `The snapshot has no variable named ${printable(name)}. ${index.declarations.programWarning()?.message ?? 'It records only globals, exports, and variables that some function uses: try --instances or an @id.'}`,
  );
}

/** Modules come first, then scripts, then globals, and then closures. The program's come before all others. */
function remoteness({ owner, candidate }: AuthoredVariable): number {
  const nearness = ['module', 'script', 'global'].indexOf(candidate.binding.scope);
  return (nearness < 0 ? 3 : nearness) + (owner === 'program' ? 0 : 4);
}
