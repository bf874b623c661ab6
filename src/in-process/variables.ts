import { AutonameError } from '../errors.js';
import type { Frame } from '../resolve/stack.js';
import { surroundingFrames } from '../resolve/surroundings.js';
import { accessByName, accessTo, declarationNamed, isUnset, ownDeclarations } from '../resolve/visible.js';
import type { Declaration } from '../source/maps/declarations.js';
import { isConstant } from '../source/outline/model.js';
import type { Inspection } from './driver.js';

/** A variable's value; or that it is not initialised yet; or that V8 or a minifier has dropped it. */
export type Reading = { value: unknown } | 'unset' | 'lost';

const NEVER_UNDEFINED = new Set(['object', 'array', 'instance', 'function', 'class']);

function readDeclared({ probe }: Inspection, frames: readonly Frame[], declaration: Declaration): Reading {
  if (frames.some((frame) => isUnset(frame, declaration))) return 'unset';
  const { variable } = declaration;
  for (const frame of frames) {
    const access = accessTo(frame, declaration);
    const found = access && probe.read(access);
    // Node 20 shows a dropped variable as `undefined`.
    const isImpossible =
      found?.value === undefined &&
      variable.kind !== 'var' &&
      isConstant(variable) &&
      NEVER_UNDEFINED.has(variable.initial.kind);
    if (found && !isImpossible) return found;
  }
  const isEmpty = variable.initial.kind === 'nothing' && isConstant(variable);
  return isEmpty ? { value: undefined } : 'lost';
}

/** What the caller would get by writing a name; `undefined` if it has no such variable. */
export function readVariable(inspection: Inspection, name: string): Reading | undefined {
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

const warnedOf = new WeakSet<object>();

/** The caller's own variables that have a value. Says once, as a process warning, which ones are lost. */
export function ownVariables(
  inspection: Inspection,
  helper: string,
): { declaration: Declaration; value: unknown }[] {
  const [caller] = surroundingFrames(inspection.stack);
  if (!caller) return [];
  if (!caller.site?.running) {
    throw new AutonameError(
      'call-site-unknown',
      `${helper}() cannot read its caller's source. Use pick() with the names.`,
    );
  }
  const readings = ownDeclarations(caller)
    .filter(({ variable }) => variable.kind !== 'own-name')
    .map((declaration) => ({ declaration, reading: readDeclared(inspection, [caller], declaration) }));
  // A compiler drops the imports that are only types.
  const lost = readings.filter(
    ({ reading, declaration }) =>
      reading === 'lost' &&
      declaration.variable.kind !== 'import' &&
      declaration.variable.setAt <= (caller.site?.written.offset ?? 0),
  );
  if (lost.length > 0 && !warnedOf.has(caller.site)) {
    warnedOf.add(caller.site);
    const names = lost.map(({ declaration }) => declaration.name).join(', ');
    process.emitWarning(
      `${helper}() left out ${names}: optimised code has dropped them.`,
      'AutonameWarning',
      'optimized-out',
    );
  }
  return readings.flatMap(({ declaration, reading }) =>
    typeof reading === 'object' ? { declaration, value: reading.value } : [],
  );
}
