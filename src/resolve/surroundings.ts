import { chainOf, contains } from '../source/outline/model.js';
import { sourceShowsCallee } from './callee.js';
import { callAt } from './passing.js';
import type { Frame, Stack } from './stack.js';

/**
 * The innermost frame, then the frames of the calls that its function was made in. They show variables
 * around it that no closure has captured, and that its own scope chain therefore lacks.
 */
export function surroundingFrames({ frames }: Stack): Frame[] {
  const found = frames.slice(0, 1).filter((frame) => !frame.isSuspended);
  const innermost = found[0]?.site?.written.scope;
  if (!innermost) return found;
  for (const routine of new Set(chainOf(innermost).map(({ owner }) => owner))) {
    const inner = found.at(-1) as Frame;
    const outer = frames
      .slice(inner.index + 1)
      .find(({ site, isSuspended }) => !isSuspended && site?.written.scope?.owner === routine);
    if (outer && routine !== innermost.owner && (routine.kind === 'top' || madeAndCalled(outer, inner)))
      found.push(outer);
  }
  return found;
}

/** Another call of the outer function may have made the inner one, unless this call names it or holds it. */
function madeAndCalled(outer: Frame, inner: Frame): boolean {
  const call = outer.site && callAt(outer.site, false)?.written;
  const routine = inner.site?.written.scope?.owner;
  if (!call || !routine) return false;
  if (contains(call.call, routine.start)) return true;
  return inner.index + 1 === outer.index && sourceShowsCallee(call, { file: call.file, routine });
}
