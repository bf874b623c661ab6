/**
 * The one check that the source must pass before it counts as evidence. V8 tells only where a frame stands.
 * The call that is written there entered the function of the next frame if all of these hold:
 *
 * 1. The call is next to it. No frame lies between the two, and the caller sees to that.
 * 2. It was a call. The language did not enter the function by itself, as a getter, a trap or an iterator.
 * 3. It was direct. Nothing without a frame came between: `call`, `apply`, `Reflect` or a bound function.
 * 4. Its callee was this function then. The source shows that, or the running program shows it now and the
 *    source shows that nothing has replaced it since.
 * 5. If the caller is suspended, it awaits this very activation. No other can have passed the promise on.
 *
 * `judgeCall` decides as much as the source can. `passing.ts` adds the running program's part of 4.
 */
import type { WrittenCall } from '../source/maps/authored-call.js';
import { variableNamed } from '../source/outline/model.js';
import {
  bindingOf,
  bindsArguments,
  hookOf,
  isIndirect,
  isMethodOfReceiver,
  isTrap,
  sourceShowsCallee,
} from './callee.js';
import { isSeenPassedOn, mayForward } from './forwarding.js';
import { mayHaveBeenAssigned, mayHaveBeenReplaced, mayImportHaveChanged } from './rebinding.js';
import { type Callee, definitionOf } from './values.js';

export { isIndirect } from './callee.js';

export type Verdict =
  /** The source shows that this call entered the function. */
  | 'proved'
  /** Nothing in the source is against it, but only the running program knows the callee. */
  | 'possible'
  /** It went through `call`, `apply` or `Reflect`. The result is this call's, and the arguments are not. */
  | 'indirect'
  /** It went through a bound function, whose own arguments come before the written ones. */
  | 'bound'
  /** The language entered the function, and this call did not. */
  | 'implicit'
  /** This call ran the function, but the promise that it awaits may be that of another activation. */
  | 'forwarded'
  | 'doubtful';

export interface Circumstances {
  /** The caller is suspended at an `await` of the call. */
  isAwaited: boolean;
  /** A verdict of 'possible' will be checked against what the callee's name holds now. */
  isCheckedLive?: boolean;
}

/** Whether the call that is written here is the one that entered this function. */
export function judgeCall(written: WrittenCall, callee: Callee, circumstances: Circumstances): Verdict {
  const verdict = judgeEntry(written, callee, circumstances);
  const isEntered = verdict === 'proved' || verdict === 'possible';
  if (!circumstances.isAwaited) return verdict;
  if (!isEntered) return 'doubtful';
  return mayForward(callee, written.file) ? 'forwarded' : verdict;
}

function judgeEntry(
  written: WrittenCall,
  callee: Callee,
  { isAwaited, isCheckedLive }: Circumstances,
): Verdict {
  const { call } = written;
  const { routine } = callee;
  // A generator's body runs under `next()`, long after the call that made it.
  if (routine.kind === 'accessor' || routine.isGenerator) return 'implicit';
  if (sourceShowsCallee(written, callee)) {
    const isExportsProperty = call.called.kind === 'property' && !call.calleeName?.startsWith('#');
    return isExportsProperty && mayHaveBeenReplaced(written, callee, isAwaited) ? 'doubtful' : 'proved';
  }
  if (isTrap(callee)) return 'implicit';
  if (isIndirect(call, routine)) return 'indirect';
  const binding = bindingOf(call);
  if (binding && bindsArguments(binding)) return 'bound';
  if (definitionOf(call.called).kind === 'function') return hookOf(call, routine) ? 'implicit' : 'doubtful';
  // A wrapper that returns the function's promise has no frame once it has returned.
  if (isAwaited && call.called.kind === 'property' && routine.name !== call.calleeName) return 'doubtful';

  if (isCheckedLive) return mayHaveChanged(written, callee, isAwaited) ? 'doubtful' : 'possible';
  const hook = hookOf(call, routine);
  if (hook) return hook === 'protocol' ? 'implicit' : 'doubtful';
  if (!isAwaited) return 'possible';
  const isTied = isMethodOfReceiver(written, callee) && !mayHaveChanged(written, callee, true);
  return isTied && !isSeenPassedOn(callee, written.file) ? 'possible' : 'doubtful';
}

/** What the callee's name holds now proves nothing, if it may have held something else at the call. */
function mayHaveChanged(written: WrittenCall, callee: Callee, isAwaited: boolean): boolean {
  const { call } = written;
  const root = call.callee && variableNamed(call.callee[0] ?? '', call.scope);
  return (
    (root ? mayHaveBeenAssigned(root, call) : false) ||
    mayImportHaveChanged(written, callee, isAwaited) ||
    mayHaveBeenReplaced(written, callee, isAwaited)
  );
}
