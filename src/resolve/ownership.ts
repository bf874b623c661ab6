import { chainOf, type Routine, type Variable } from '../source/outline/model.js';
import { type Steps, wait } from '../steps.js';
import type { Frame, Stack } from './stack.js';
import type { VariableMatch } from './variable-matches.js';

/** Outer copies that one copy is compared with. Likeness carries on outwards, so a few are enough. */
const NEIGHBOURS = 3;

/** Whether the variable belongs to the frame's own call, and not to a function around it. */
function isOwnVariable({ frame, scope, declaration }: VariableMatch): boolean {
  if (scope?.source) return scope.source.owner === frame.site?.running?.owner;
  if (scope) return scope.type === 'local';
  return declaration !== null && declaration.variable.scope.owner === frame.site?.written.scope?.owner;
}

/**
 * For each match of one subject, the outermost match of the same variable. V8 does not say which
 * scopes are one and the same, so two copies of a scope count as one if all their variables agree.
 */
export function* ownersOf(
  stack: Stack,
  matches: readonly VariableMatch[],
): Steps<Map<VariableMatch, VariableMatch>> {
  const owners = new Map<VariableMatch, VariableMatch>();
  const outerViews = new Map<unknown, VariableMatch[]>();
  const questions: [inner: VariableMatch, outer: VariableMatch][] = [];

  for (const match of matches.toReversed()) {
    const key = identityOf(match);
    const outer = outerViews.get(key) ?? [];
    outerViews.set(key, outer);
    const nearest = outer.at(-1);
    owners.set(match, match);
    if (nearest && isCertainlyShared(match, nearest)) {
      owners.set(match, nearest);
      continue;
    }
    if (match.scope && !isOwnVariable(match)) {
      for (const other of outer.slice(-NEIGHBOURS).reverse()) questions.push([match, other]);
    }
    outer.push(match);
  }
  if (questions.length === 0) return owners;

  const pairs = questions.map(([a, b]): [number, number] => [a.scope?.slot ?? 0, b.scope?.slot ?? 0]);
  const areSameScope = yield* wait(stack.evidence.probe.areSameScope(pairs));
  questions.forEach(([inner, outer], index) => {
    if (areSameScope[index] && owners.get(inner) === inner) owners.set(inner, owners.get(outer) ?? outer);
  });
  for (const [match, owner] of owners) owners.set(match, owners.get(owner) ?? owner);
  return owners;
}

function identityOf({ frame, name, declaration, scope }: VariableMatch): unknown {
  if (scope?.type === 'script') return `${scope.slot} ${name}`;
  if (declaration) return declaration.variable;
  if (!scope) return thisOwner(frame) ?? frame;
  return `${frame.site?.script.generated.path} ${scope.source?.start} ${name}`;
}

/** The function whose `this` a frame has. */
function thisOwner({ site }: Frame): Routine | undefined {
  return site?.running ? chainOf(site.running).find(({ owner }) => owner.kind !== 'arrow')?.owner : undefined;
}

function isCertainlyShared(inner: VariableMatch, outer: VariableMatch): boolean {
  if (inner.frame === outer.frame) return true;
  if (!inner.scope) return inner.frame.site?.running?.owner.kind === 'arrow';
  const scope = inner.declaration?.variable.scope ?? inner.scope.source;
  return inner.scope.type === 'script' || scope?.kind === 'top';
}

/** The frame that a variable belongs to, once the suspended callers whose source reaches it are counted. */
export function frameOwning(stack: Stack, match: VariableMatch): Frame {
  const variable = match.declaration?.variable;
  let owner = match.frame;
  if (!variable || isOwnVariable(match) || !stack.frames.at(-1)?.isSuspended) return owner;
  for (const frame of stack.frames.slice(owner.index + 1)) {
    if (!frame.isSuspended || !reaches(frame, variable)) continue;
    owner = frame;
    if (frame.site?.written.scope?.owner === variable.scope.owner) break;
  }
  return owner;
}

function reaches({ site }: Frame, variable: Variable): boolean {
  return site?.written.scope ? chainOf(site.written.scope).includes(variable.scope) : false;
}
