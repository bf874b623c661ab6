import { callSite } from './engine.js';

/** Inside a function: the arguments as its caller wrote them. */
export function argNames(): string[] {
  const engine = callSite();
  const found = engine.enclosingCall('argNames', argNames, 'arguments');
  if (!found) throw engine.unknownCall('argNames', 'no call in the program started this function');
  return found.call.arguments.map((argument) => engine.textOf(found, argument));
}

/** Inside a function or a constructor: what its result is about to be assigned to, or `null`. */
export function assignedName(): string | null {
  return callSite().enclosingCall('assignedName', assignedName, 'result')?.call.target ?? null;
}

/** The calling function's or method's own name; `null` at top level and in a function that has none. */
export function functionName(): string | null {
  return callSite().callerName('functionName', functionName);
}
