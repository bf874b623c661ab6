import { AutonameError } from '../../../src/errors.js';
import type { Access } from '../../../src/resolve/probe.js';
import type { Frame } from '../../../src/resolve/stack.js';
import { surroundingFrames } from '../../../src/resolve/surroundings.js';
import { accessByName, accessTo, declarationNamed, isUnset } from '../../../src/resolve/visible.js';
import type { NamedAccess } from '../../injected/search.js';
import type { CapturedThread } from '../captured-thread.js';
import { evaluateWith, NotDefined, subjectFrom } from './evaluation.js';
import type { Expression } from './expression.js';

/** Evaluates in the innermost listed frame; `undefined` if there is none, or if it lacks one of the names. */
export async function evaluateInFrames(
  state: CapturedThread,
  expression: Expression,
): Promise<number | undefined> {
  const { session, capture } = state;
  if (!capture) return undefined;
  if (capture.evaluation) {
    const subject = await unlessUndefined(subjectFrom(session, capture.evaluation, expression));
    if (subject !== undefined) return subject;
  }

  const frames = surroundingFrames(await state.stack());
  const [innermost] = frames;
  if (!innermost) return undefined;
  const variables: NamedAccess[] = [];
  for (const name of expression.names) {
    refuseIfUnset(innermost, name);
    const accesses = accessesTo(frames, name);
    const access = accesses[(await session.remote.ask('readable', accesses)).indexOf(true)];
    if (access) variables.push([name, access]);
    else refuseIfLost(innermost, name);
  }
  const self = innermost.thisSlot === null ? null : { slots: [innermost.thisSlot], path: [] };
  return unlessUndefined(evaluateWith(session, expression, variables, self));
}

function unlessUndefined<T>(evaluation: Promise<T>): Promise<T | undefined> {
  return evaluation.catch((error: unknown) => {
    if (error instanceof NotDefined) return undefined;
    throw error;
  });
}

/** The frames around the innermost show variables that no closure has captured, and that it therefore lacks. */
function accessesTo(frames: readonly Frame[], name: string): Access[] {
  const [innermost] = frames;
  const declaration = innermost?.site ? declarationNamed(innermost.site, name) : undefined;
  return frames.flatMap((frame) => {
    if (declaration) return accessTo(frame, declaration) ?? [];
    return (frame === innermost && accessByName(frame, name)) || [];
  });
}

function refuseIfUnset(frame: Frame, name: string): void {
  const declaration = frame.site ? declarationNamed(frame.site, name) : undefined;
  if (!declaration || !isUnset(frame, declaration)) return;
  throw new AutonameError('bad-expression', `${name} has no value yet at that place. Use a later line.`);
}

/** A module's variable of the same name would be another object than the one that is meant. */
function refuseIfLost({ site }: Frame, name: string): void {
  const variable = site ? declarationNamed(site, name)?.variable : undefined;
  if (!variable || variable.scope.kind === 'top') return;
  const why = site?.script.map
    ? "can't be read at that place: V8 or a minifier has dropped it, or the source map does not say where it went"
    : 'is gone at that place: V8 or a minifier drops a variable that no code uses any more';
  throw new AutonameError('optimized-out', `${name} ${why}. Use --at with a line that uses it.`);
}
