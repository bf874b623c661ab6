/** What is likely of calls. It is enough to leave out a warning, and never enough to give a name. */
import type { Call, Outline, Routine } from '../../source/outline/model.js';
import { callAt, provedCallers } from '../passing.js';
import { judgeCall } from '../proof.js';
import type { Frame, Stack } from '../stack.js';
import { definitionOf, routineCalled } from '../values.js';

export function routineOf({ site }: Frame): Routine | undefined {
  return site?.written.scope?.owner;
}

export function callOf({ site, isSuspended }: Frame): Call | undefined {
  return site ? callAt(site, isSuspended)?.written.call : undefined;
}

/** The position before which a frame's code may have run. A call's arguments come after its place. */
export function progressOf(frame: Frame): number {
  if (routineOf(frame)?.hasUsing) return Number.MAX_SAFE_INTEGER;
  return callOf(frame)?.end ?? (frame.site?.written.offset ?? 0) + 1;
}

/** The call that gave a frame its arguments, if the next frame is making it. */
export function callInto({ frames }: Stack, callee: Frame): Call | undefined {
  const caller = frames[callee.index + 1];
  const written =
    caller?.isAdjacent && caller.site ? callAt(caller.site, caller.isSuspended)?.written : undefined;
  const routine = routineOf(callee);
  if (!caller || !written || !routine || !callee.site) return undefined;
  if (provedCallers.has(caller)) return written.call;
  const circumstances = { isAwaited: caller.isSuspended, isCheckedLive: true };
  const verdict = judgeCall(written, { file: callee.site.written.file, routine }, circumstances);
  const isNamesake = caller.isSuspended && written.call.calleeName === routine.name;
  return verdict === 'proved' || (verdict === 'possible' && isNamesake) ? written.call : undefined;
}

/** Whether a frame's caller has stood still since before the frame began. */
export function hasCallerWaited({ frames }: Stack, callee: Frame): boolean {
  const caller = frames[callee.index + 1];
  const routine = routineOf(callee);
  if (!caller || !routine || routine.isGenerator) return false;
  if (!caller.isSuspended) return true;
  const call = callOf(caller);
  return call !== undefined && (call.calleeName === routine.name || routineCalled(call) === routine);
}

/** The functions of this file that a call runs; `undefined` if it may run others. */
export function routinesBehind(call: Call, outline: Outline | null): Routine[] | undefined {
  const own = routineCalled(call);
  if (own) return [own];
  const { called } = call;
  if (called.kind !== 'property' || called.key === null || !outline) return undefined;
  const receiver = definitionOf(called.of);
  const maker =
    receiver.kind === 'call' && receiver.call.kind === 'new' ? definitionOf(receiver.call.called) : receiver;
  const isOwn =
    maker.kind === 'object' || maker.kind === 'class' || (maker.kind === 'name' && maker.name === 'this');
  const isAssigned = outline.properties.writes
    .get(called.key)
    ?.some(({ value }) => value.kind !== 'function');
  return isOwn && !isAssigned ? outline.properties.methods.get(called.key) : undefined;
}
