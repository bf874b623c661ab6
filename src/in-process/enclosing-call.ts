import { LIMITS } from '../limits.js';
import type { CallSite } from '../resolve/call-sites.js';
import { judgeCall } from '../resolve/proof.js';
import type { Site } from '../resolve/stack.js';
import type { Callee } from '../resolve/values.js';
import type { WrittenCall } from '../source/maps/authored-call.js';
import { type Call, thisOwnerOf } from '../source/outline/model.js';
import type { SourceFile } from '../source/source-file.js';
import { mayHaveBoundArguments } from './bound-arguments.js';
import type { Callers } from './callers.js';
import { isForeignCaller, placeOfSite, unknownCall, writtenCallAt } from './written-call.js';

/** What the call is needed for: where its result goes, its arguments, or which parameter each argument became. */
type Interest = 'result' | 'arguments' | 'positions';

/** A function, and the call that started it. */
export interface Invocation {
  callee: Callee;
  written: WrittenCall;
}

/**
 * The call that started the function at `index`; `undefined` if no call in the program did, as for a getter or a
 * callback of `map`. For its result, that is the `new` behind any calls of a parent's constructor.
 */
export function callOfFunction(callers: Callers, index: number, interest: Interest): Invocation | undefined {
  const { helper } = callers;
  const first = callers.at(index);
  const inside = first && !isForeignCaller(first) ? placeOfSite(helper, first) : null;
  const routine = inside?.written.scope?.owner;
  if (!inside || !routine || routine.kind === 'top' || routine.kind === 'accessor') return undefined;
  // A generator's body runs under `next()`, long after the call that made it.
  if (routine.isGenerator) throw unknownCall(helper, 'a generator has no link to the call that made it');
  const callee = { file: inside.written.file, routine };

  // A field's initialiser is called by the constructor.
  const next = index + (first?.getFunctionName() === '<instance_members_initializer>' ? 2 : 1);
  for (let outer = next; outer < next + LIMITS.constructorFrames; outer++) {
    const site = callers.at(outer);
    if (site?.isAsync() || (routine.isAsync && (!site || isForeignCaller(site)))) {
      return awaitingCall(callers, outer, callee, interest);
    }
    if (!site || isForeignCaller(site)) return undefined;
    const place = placeOfSite(helper, site);
    if (!place) throw unknownCall(helper, 'the caller is code that a compiler added');
    if (interest === 'result' && callsParentConstructor(callers, outer)) continue;
    const written = writtenCallAt(helper, place, false);
    if (!written && isDefaultConstructor(site, place)) continue;
    if (!written) return undefined;
    // Past a constructor, the call is that of a subclass. Only `new` can have started one.
    if (outer > next || routine.kind === 'initializer')
      return checkConstruction(helper, { callee, written }, interest);
    return checkCall(helper, { callee, written }, interest);
  }
  throw unknownCall(helper, `more than ${LIMITS.constructorFrames} constructors call each other`);
}

function checkCall(helper: string, invocation: Invocation, interest: Interest): Invocation | undefined {
  const verdict = judgeCall(invocation.written, invocation.callee, { isAwaited: false });
  if (verdict === 'implicit') return undefined;
  if (verdict === 'doubtful')
    throw unknownCall(helper, 'the call that is written there may not be the one that ran');
  if (verdict === 'indirect' && interest !== 'result') {
    throw unknownCall(helper, 'the function was called through call, apply or Reflect');
  }
  if (interest === 'positions' && verdict !== 'proved') refuseIfBound(helper, invocation);
  return invocation;
}

function checkConstruction(helper: string, invocation: Invocation, interest: Interest): Invocation {
  if (interest !== 'result' && invocation.written.call.kind === 'call') {
    throw unknownCall(helper, 'the constructor was called through Reflect');
  }
  if (interest === 'positions') refuseIfBound(helper, invocation);
  return invocation;
}

function refuseIfBound(helper: string, { written, callee }: Invocation): void {
  if (mayHaveBoundArguments(written, callee))
    throw unknownCall(helper, 'bind may have supplied some of the arguments');
}

function isDefaultConstructor(site: CallSite, { script, offset }: Site): boolean {
  return site.isConstructor() && script.generated.text.startsWith('class', offset);
}

/** Whether the frame is a constructor at `super()`, or at `Parent.call(this)`, which is how ES5 writes that. */
function callsParentConstructor(callers: Callers, index: number): boolean {
  const site = callers.at(index);
  const place = site && !site.isAsync() && !isForeignCaller(site) ? placeOfSite(callers.helper, site) : null;
  const call = place?.script.generated.outline?.calls.get(place.offset);
  if (!site || !place || !call) return false;
  if (call.kind === 'super') return true;
  return (
    passesThisOn(call, place.script.generated) &&
    (site.isConstructor() || callsParentConstructor(callers, index + 1))
  );
}

function passesThisOn(call: Call, { text }: SourceFile): boolean {
  const self = call.arguments[0]?.value;
  const isOnThis =
    self?.kind === 'name' && self.name === 'this' && thisOwnerOf(call.scope) === call.scope.owner;
  // Compilers write `var _this = _super.call(this) || this`.
  const isUnused = call.isDiscarded || /^\s*\|\|\s*this\b/.test(text.slice(call.end, call.end + 16));
  return isOnThis && isUnused && (call.calleeName === 'call' || call.calleeName === 'apply');
}

/** After an `await` the caller is off the stack. V8 lists who awaits the result, who need not be the caller. */
function awaitingCall(
  callers: Callers,
  from: number,
  callee: Callee,
  interest: Interest,
): Invocation | undefined {
  const { helper } = callers;
  let index = from;
  let site = callers.at(index);
  while (site && !site.isAsync() && isForeignCaller(site)) site = callers.at(++index);
  if (site && !site.isAsync()) return undefined;
  const place = site && !isForeignCaller(site) ? placeOfSite(helper, site) : null;
  const written = place && writtenCallAt(helper, place, true);
  if (written) {
    const verdict = judgeCall(written, callee, { isAwaited: true });
    // A promise that is passed on belongs to a call with other arguments, but only a reaction can change its result.
    const hasSameResult = verdict === 'forwarded' && ![written.file, callee.file].some(hasReactions);
    if (verdict === 'proved' || (interest === 'result' && hasSameResult)) return { callee, written };
    if (verdict === 'possible') {
      if (interest === 'positions') refuseIfBound(helper, { callee, written });
      return { callee, written };
    }
  }
  throw unknownCall(helper, 'the caller is gone after an await. Ask before the first await');
}

function hasReactions({ outline }: SourceFile): boolean {
  return !outline || ['then', 'catch'].some((name) => outline.calls.named(name).length > 0);
}
