/** A bound function has no frame, and the arguments that `bind` gave it come before those that the caller wrote. */
import { bindingOf, bindsArguments, importCalled } from '../resolve/callee.js';
import { type Callee, definitionOf, importOf, keysOf, rootOf } from '../resolve/values.js';
import type { WrittenCall } from '../source/maps/authored-call.js';
import type { Call, Outline, Value } from '../source/outline/model.js';

const boundByOutline = new WeakMap<Outline, Value[]>();

/** What a file binds arguments to. */
function boundIn(outline: Outline): Value[] {
  const bound =
    boundByOutline.get(outline) ??
    outline.calls
      .ofMethod('bind')
      .flatMap((call) =>
        bindsArguments(call) && call.called.kind === 'property' ? definitionOf(call.called.of) : [],
      );
  boundByOutline.set(outline, bound);
  return bound;
}

/** Whether a call that the source does not tie to this function may have gone through such a `bind`. */
export function mayHaveBoundArguments({ file, call }: WrittenCall, callee: Callee): boolean {
  const { routine } = callee;
  const binding = bindingOf(call);
  if (binding && bindsArguments(binding)) return true;
  const names = [routine.name, ...keysOf(routine)];
  const mayBeCallee = (value: Value): boolean => {
    if (value.kind === 'function') return value.routine === routine;
    return (
      value.kind !== 'property' ||
      value.key === null ||
      names.includes(value.key) ||
      routine.name === undefined
    );
  };
  if ([file, callee.file].some(({ outline }) => !outline || boundIn(outline).some(mayBeCallee))) return true;
  // A function that was handed over under another name may have been bound in any third file.
  return (
    file !== callee.file &&
    !names.includes(call.calleeName) &&
    !importCalled(call) &&
    routine.name !== undefined
  );
}

/** Whether the source shows that a call of one of autoname's helpers passes only the arguments that are written. */
export function isUnboundHelper({ called, calleeName }: Call): boolean {
  const value = definitionOf(called);
  if (value.kind === 'call') return value.call.calleeName === 'with';
  const name = value.kind === 'property' ? value.key : (importOf(value)?.name ?? calleeName);
  return name === 'details' || name === 'format' || importOf(rootOf(value))?.from === 'autoname';
}
