/** What the identity helpers need. */

import { builtin } from '../builtins.js';
import type { Entry } from '../resolve/call-sites.js';
import { applyNamingRule, type Naming } from '../resolve/naming-rule.js';
import { resolutionOf } from '../resolve/resolver.js';
import type { Binding, Resolution, ScopeKind, Warning } from '../results.js';
import { findHere, handoverOf, type Inspection, type Invocation, inspect } from './driver.js';
import type { SelfPause } from './self-pause.js';
import { namesInSight } from './variables.js';

export { MarkingPause } from './driver.js';
export { SelfPause } from './self-pause.js';
export { evaluateName, ownVariables } from './variables.js';

/** A variable of the innermost frame's own call belongs to no other frame. */
const LOCAL_SCOPES: readonly ScopeKind[] = ['local', 'block', 'catch'];

export function inspectHere(stop: SelfPause, entry: Entry): Inspection {
  return stop.use((pause) => inspect(pause, [], entry));
}

/** The binding that gives the value its name. */
export function bindingHere(
  stop: SelfPause,
  value: unknown,
  invocation: Invocation,
  inner: boolean,
): Binding | undefined {
  return stop.use((pause) => {
    const naming = (depth?: number): Naming =>
      applyNamingRule(
        findHere(pause, value, invocation, { depth, isNameOnly: true }).findings.candidates,
        inner,
      );
    const [nearest] = inner ? naming(1).bindings : [];
    return nearest?.frame === 0 && LOCAL_SCOPES.includes(nearest.scope) ? nearest : naming().chosen?.binding;
  });
}

export function nameHere(
  stop: SelfPause,
  value: unknown,
  invocation: Invocation,
  inner: boolean,
): string | null {
  return bindingHere(stop, value, invocation, inner)?.name ?? null;
}

export function resolveHere(
  stop: SelfPause,
  value: unknown,
  invocation: Invocation,
  inner: boolean,
): Resolution {
  const { traits, findings } = stop.use((pause) => findHere(pause, value, invocation));
  return resolutionOf(traits, findings, inner);
}

/** The names under which the caller itself would find the value. */
export function visibleNames(stop: SelfPause, value: unknown, invocation: Invocation): string[] {
  return stop.use((pause) =>
    namesInSight(inspect(pause, [value], invocation.entry), value, handoverOf(pause, invocation, value)),
  );
}

/** Shows warnings in the console of a connected debugger, and not in the program's own output. */
export function tellDebugger(warnings: readonly Warning[]): void {
  for (const { message } of warnings) builtin('inspector').console.warn(`autoname: ${message}`);
}
