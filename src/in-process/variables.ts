import { AutonameError } from '../errors.js';
import { globalCandidate, stackCandidate } from '../resolve/candidates.js';
import { Suspects } from '../resolve/doubt/suspects.js';
import type { SubjectSource } from '../resolve/evidence.js';
import { recoverObject } from '../resolve/inference.js';
import { applyNamingRule } from '../resolve/naming-rule.js';
import { handedOver } from '../resolve/passing.js';
import type { Traits } from '../resolve/probe.js';
import { tracingOf } from '../resolve/resolver.js';
import type { Frame, Site } from '../resolve/stack.js';
import { surroundingFrames } from '../resolve/surroundings.js';
import { type VariableMatch, variableMatchesOf } from '../resolve/variable-matches.js';
import { accessByName, accessTo, declarationNamed, isUnset, ownDeclarations } from '../resolve/visible.js';
import type { Declaration } from '../source/maps/declarations.js';
import { isConstant } from '../source/outline/model.js';
import { runSync } from '../steps.js';
import type { Inspection } from './driver.js';

/** A variable's value; or that it is not initialised yet; or that V8 or a minifier has dropped it. */
export type Reading = { value: unknown } | 'unset' | 'lost';

const OBJECT_KINDS = new Set(['object', 'array', 'instance', 'function', 'class']);

function isAlwaysObject({ variable }: Declaration): boolean {
  return variable.kind !== 'var' && isConstant(variable) && OBJECT_KINDS.has(variable.initial.kind);
}

function readDeclared({ probe }: Inspection, frames: readonly Frame[], declaration: Declaration): Reading {
  if (frames.some((frame) => isUnset(frame, declaration))) return 'unset';
  const { variable } = declaration;
  for (const frame of frames) {
    const access = accessTo(frame, declaration);
    const found = access && probe.read(access);
    if (found && !(found.value === undefined && isAlwaysObject(declaration))) return found;
  }
  const isEmpty = variable.initial.kind === 'nothing' && isConstant(variable);
  return isEmpty ? { value: undefined } : 'lost';
}

/** What the caller would get by writing a name, with no getter run; `undefined` if it has no such variable. */
function readVariable(inspection: Inspection, name: string): Reading | undefined {
  const frames = surroundingFrames(inspection.stack);
  const [caller] = frames;
  if (!caller) return undefined;
  const declaration = caller.site ? declarationNamed(caller.site, name) : undefined;
  if (declaration) return readDeclared(inspection, frames, declaration);
  return frames
    .map((frame) =>
      frame === caller || frame.site?.running?.owner.kind === 'top' ? accessByName(frame, name) : null,
    )
    .map((access) => (access ? inspection.probe.read(access) : undefined))
    .find((found) => found !== undefined);
}

/** As `readVariable`, and also through a getter of the global object, as `process` and `Buffer` are. */
export function evaluateName(inspection: Inspection, name: string): Reading | undefined {
  const reading = readVariable(inspection, name);
  if (reading !== undefined) return reading;
  const [caller] = surroundingFrames(inspection.stack);
  const holder = caller?.scopes
    .map(({ slot }) => inspection.probe.originalOf(slot))
    .find((object) => object !== undefined && name in object);
  return holder && { value: Reflect.get(holder, name) };
}

const helpersWarnedAt = new WeakMap<Site, Set<string>>();

/** Says, once for each place and as a process warning, which variables a helper could not read. */
function warnOfLost(site: Site, helper: string, effect: string, lost: readonly Declaration[]): void {
  const warned = helpersWarnedAt.get(site) ?? new Set<string>();
  if (lost.length === 0 || warned.has(helper)) return;
  helpersWarnedAt.set(site, warned.add(helper));
  const names = lost.map(({ name }) => name).join(', ');
  process.emitWarning(
    `${helper}() ${effect} ${names}: optimised code has dropped them.`,
    'AutonameWarning',
    'optimized-out',
  );
}

/** The caller's own variables that have a value. */
export function ownVariables(
  inspection: Inspection,
  helper: string,
): { declaration: Declaration; value: unknown }[] {
  const [caller] = surroundingFrames(inspection.stack);
  if (!caller) return [];
  const { site } = caller;
  if (!site?.running) {
    throw new AutonameError(
      'call-site-unknown',
      `${helper}() cannot read its caller's source. Use pick() with the names.`,
    );
  }
  const readings = ownDeclarations(caller)
    .filter(({ variable }) => variable.kind !== 'own-name')
    .map((declaration) => ({ declaration, reading: readDeclared(inspection, [caller], declaration) }));
  // A compiler drops the imports that are only types.
  const lost = readings
    .flatMap(({ reading, declaration }) => (reading === 'lost' ? declaration : []))
    .filter(({ variable }) => variable.kind !== 'import' && variable.setAt <= site.written.offset);
  warnOfLost(site, helper, 'left out', lost);
  return readings.flatMap(({ declaration, reading }) =>
    typeof reading === 'object' ? { declaration, value: reading.value } : [],
  );
}

/** The names under which the caller itself would find the inspection's subject, which is `value`. */
export function namesInSight(
  inspection: Inspection,
  value: unknown,
  subjectSource: SubjectSource | undefined,
): string[] {
  const { stack, probe } = inspection;
  const frames = surroundingFrames(stack);
  const [caller] = frames;
  if (!caller) return [];
  const { site } = caller;
  const isMeant = (name: string, declaration: Declaration | null): boolean => {
    const meant = site && declarationNamed(site, name);
    return !meant || !declaration || meant.variable === declaration.variable;
  };
  const isRead = (name: string): boolean => {
    const reading = readVariable(inspection, name);
    return typeof reading === 'object' && Object.is(reading.value, value);
  };

  const matches = runSync(variableMatchesOf(stack));
  const tracing = runSync(tracingOf(stack, matches, 0, subjectSource));
  const [traits] = probe.traits([0]) as [Traits];
  const recovered = runSync(recoverObject(tracing));
  // A test runner may have put an import behind a proxy, and a minifier may have removed the variable.
  for (const { name, prove } of subjectSource ? handedOver(caller, subjectSource) : []) {
    const declaration = site && name !== null ? declarationNamed(site, name) : undefined;
    if (declaration && !isRead(declaration.name) && runSync(prove()))
      recovered.push({
        subject: 0,
        frame: caller,
        name: declaration.name,
        declaration,
        scope: null,
        evidence: 'source',
      });
  }
  const seen = matches.filter(({ scope, name }) => scope && isRead(name));
  const inSight = [...seen, ...recovered].filter(
    ({ frame, name, declaration }: VariableMatch) => frames.includes(frame) && isMeant(name, declaration),
  );
  const globals = stack.layout.globalSlots
    .flatMap((slot) => stack.scans[slot]?.hits ?? [])
    .map(([name]) => name);
  const candidates = [
    ...inSight.map((match) => stackCandidate(match, caller)),
    ...globals.filter(isRead).map(globalCandidate),
  ];
  const names = new Set(applyNamingRule(candidates, true).bindings.map(({ name }) => name));

  const suspects = new Suspects(tracing, traits, [...matches, ...recovered]);
  const mayHold = (frame: Frame, lost: Declaration): boolean =>
    traits.hasIdentity
      ? suspects.mayHold(frame, lost)
      : !isAlwaysObject(lost) &&
        readDeclared(inspection, frames, lost) === 'lost' &&
        lost.variable.setAt <= (frame.site?.written.offset ?? 0);
  const missing = frames.flatMap((frame) =>
    tracing
      .unseen(frame)
      .filter((lost) => !names.has(lost.name) && isMeant(lost.name, lost) && mayHold(frame, lost)),
  );
  if (site) warnOfLost(site, 'namesOf', 'could not compare', missing);
  return [...names];
}
