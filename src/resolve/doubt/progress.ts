/** Which parts of a function may have run by the time that it stands at some place. */
import { type Assignment, chainOf, contains, type Scope, type Variable } from '../../source/outline/model.js';

/** Whether code at `offset` may have run since the variable came to be, if execution is now at `now`. */
export function mayHaveRun(variable: Variable, scope: Scope, offset: number, now: number): boolean {
  if (offset < now || scope.owner !== variable.scope.owner) return true;
  // Later code has run in an earlier turn of a loop, unless each turn has a variable of its own.
  return chainOf(scope).some(
    (link) => link.kind === 'loop' && link.depth >= variable.scope.depth && contains(link, now - 1),
  );
}

/** The assignments whose value a variable may have when its own function is at `now`. */
export function assignmentsReaching(variable: Variable, now: number): Assignment[] {
  const { assignments } = variable;
  if (variable.writtenElsewhere) return assignments;
  const latestCertain = assignments.reduce(
    (latest, { at, certainUntil }) => (at < now && now <= certainUntil ? Math.max(latest, at) : latest),
    0,
  );
  return assignments.filter(({ at, scope }) => at >= latestCertain && mayHaveRun(variable, scope, at, now));
}

/** Whether a variable has at `now` the value that it had at `then`. */
export function isUnchanged(variable: Variable, then: number, now: number): boolean {
  return (
    !variable.writtenElsewhere &&
    variable.assignments.every(({ at, from }) => (at <= then && from === at) || from > now)
  );
}
