/** What the identity helpers need. */

import { builtin } from '../builtins.js';
import type { Entry } from '../resolve/call-sites.js';
import { globalCandidate, stackCandidate } from '../resolve/candidates.js';
import { applyNamingRule, type Candidate, type Naming } from '../resolve/naming-rule.js';
import { handedOver } from '../resolve/passing.js';
import { resolutionOf } from '../resolve/resolver.js';
import { surroundingFrames } from '../resolve/surroundings.js';
import { variableMatchesOf } from '../resolve/variable-matches.js';
import { declarationNamed } from '../resolve/visible.js';
import type { Resolution, ScopeKind, Warning } from '../results.js';
import { runSync } from '../steps.js';
import { findHere, handoverOf, type Inspection, type Invocation, inspect } from './driver.js';
import type { Stop } from './stop.js';
import { readVariable } from './variables.js';

export { Stop } from './stop.js';
export { ownVariables, readVariable } from './variables.js';

/** A variable of the innermost frame's own call belongs to no other frame. */
const LOCAL_SCOPES: readonly ScopeKind[] = ['local', 'block', 'catch'];

export function inspectHere(stop: Stop, entry: Entry): Inspection {
  return stop.use((pause) => inspect(pause, [], entry));
}

export function nameHere(stop: Stop, value: unknown, invocation: Invocation, inner: boolean): string | null {
  return stop.use((pause) => {
    const naming = (depth?: number): Naming =>
      applyNamingRule(
        findHere(pause, value, invocation, { depth, isNameOnly: true }).findings.candidates,
        inner,
      );
    const [nearest] = inner ? naming(1).bindings : [];
    return nearest?.frame === 0 && LOCAL_SCOPES.includes(nearest.scope) ? nearest.name : naming().name;
  });
}

export function resolveHere(stop: Stop, value: unknown, invocation: Invocation, inner: boolean): Resolution {
  const { traits, findings } = stop.use((pause) => findHere(pause, value, invocation));
  return resolutionOf(traits, findings, inner);
}

/** The names under which the caller itself would find the value. */
export function visibleNames(stop: Stop, value: unknown, invocation: Invocation): string[] {
  const [inspection, handover] = stop.use(
    (pause) => [inspect(pause, [value], invocation.entry), handoverOf(pause, invocation, value)] as const,
  );
  const { stack } = inspection;
  const frames = surroundingFrames(stack);
  const [caller] = frames;
  if (!caller) return [];

  const matches = runSync(variableMatchesOf(stack)).filter(
    ({ frame, scope }) => scope && frames.includes(frame),
  );
  const isVisible = ({
    name,
    declaration,
  }: Pick<(typeof matches)[number], 'name' | 'declaration'>): boolean => {
    const meant = caller.site ? declarationNamed(caller.site, name) : undefined;
    const reading = readVariable(inspection, name);
    const isMeant = !meant || !declaration || meant.variable === declaration.variable;
    return isMeant && typeof reading === 'object' && Object.is(reading.value, value);
  };
  const candidates: Candidate[] = matches.filter(isVisible).map((match) => stackCandidate(match, caller));
  const globals = stack.layout.globalSlots
    .flatMap((slot) => stack.scans[slot]?.hits ?? [])
    .map(([name]) => name);
  candidates.push(...globals.filter((name) => isVisible({ name, declaration: null })).map(globalCandidate));

  // Optimised code may have dropped the very variable that was passed.
  for (const { name, prove } of handover ? handedOver(caller, handover) : []) {
    const declaration = caller.site && name !== null ? declarationNamed(caller.site, name) : undefined;
    if (
      !declaration ||
      name === null ||
      candidates.some(({ binding }) => binding.name === name) ||
      !runSync(prove())
    )
      continue;
    candidates.push(
      stackCandidate(
        { subject: 0, frame: caller, name, declaration, scope: null, evidence: 'source' },
        caller,
      ),
    );
  }
  return [...new Set(applyNamingRule(candidates, true).bindings.map(({ name }) => name))];
}

/** Shows warnings in the console of a connected debugger, and not in the program's own output. */
export function tellDebugger(warnings: readonly Warning[]): void {
  for (const { message } of warnings) builtin('inspector').console.warn(`autoname: ${message}`);
}
