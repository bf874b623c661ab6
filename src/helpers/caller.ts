import { type SkipOptions, skipOf, typeName } from '../options.js';
import { callSite } from './engine.js';

/** Inside a function: the arguments as its caller wrote them. */
export function argNames(options?: SkipOptions): string[] {
  return callSite().argumentTexts('argNames', argNames, skipOf('argNames', options));
}

/** Inside a function: the argument for one of its parameters as its caller wrote it, or `null` if it was left out. */
export function argName(parameter: string, options?: SkipOptions): string | null {
  if (typeof parameter !== 'string') {
    throw new TypeError(`argName takes the name of a parameter as a string, not ${typeName(parameter)}.`);
  }
  return callSite().argumentFor('argName', argName, parameter, skipOf('argName', options));
}

/** Inside a function or a constructor: what its result is about to be assigned to, or `null`. */
export function assignedName(options?: SkipOptions): string | null {
  return (
    callSite().callForResult('assignedName', assignedName, skipOf('assignedName', options))?.target ?? null
  );
}

/** As `assignedName`, with a name for each part of a pattern. The list is empty if the result is not assigned. */
export function assignedNames(options?: SkipOptions): string[] {
  const call = callSite().callForResult('assignedNames', assignedNames, skipOf('assignedNames', options));
  const { target = null, targets } = call ?? {};
  return targets ? [...targets] : target === null ? [] : [target];
}

/** The calling function's or method's own name; `null` at top level and in a function that has none. */
export function functionName(options?: SkipOptions): string | null {
  return callSite().callerName('functionName', functionName, skipOf('functionName', options));
}
