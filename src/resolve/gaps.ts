import { LIMITS } from '../limits.js';
import type { Warning } from '../results.js';
import { asWritten, type Declaration } from '../source/maps/declarations.js';
import { type Call, isConstant } from '../source/outline/model.js';
import { isDependency } from '../source/paths.js';
import type { Script } from '../source/script.js';
import { pathOf } from './candidates.js';
import { OTHER_CONTEXT_WARNING } from './context-transfer.js';
import { callInto, routineOf } from './doubt/calls.js';
import { Suspects } from './doubt/suspects.js';
import type { Tracing } from './inference.js';
import { argumentAt, callAt, provedCallers } from './passing.js';
import type { Traits } from './probe.js';
import type { Site, Stack } from './stack.js';
import { usesOf } from './values.js';
import type { VariableMatch } from './variable-matches.js';

/** Variables named in one warning. */
const LISTED = 3;

/** Says where a name of the object may have been lost. `found` are its bindings. */
export function gapWarnings(tracing: Tracing, traits: Traits, found: readonly VariableMatch[]): Warning[] {
  const { stack, unseen } = tracing;
  const suspects = new Suspects(tracing, traits, found);
  const isSettled = found.some(({ declaration }) => declaration && !isDependency(declaration.path));
  const optimised: Declaration[] = [];
  const suspended: Declaration[] = [];

  for (const frame of stack.frames) {
    const { site } = frame;
    const lost = unseen(frame);
    if (!site || lost.length === 0) continue;
    // The program's own variable wins over a dependency's, so what a dependency has lost cannot change the name.
    if (isSettled && isDependency(pathOf(site))) continue;
    const mentioned = wordsInArguments(site, frame.isSuspended);
    for (const declaration of lost) {
      const { variable } = declaration;
      // Each call of a function has its own variables, while those around it may be listed further out.
      const isOwn = variable.scope.owner === routineOf(frame) && variable.scope.kind !== 'top';
      const isFound = found.some(
        (match) => match.declaration?.variable === variable && (match.frame === frame || !isOwn),
      );
      if (isFound || !suspects.mayHold(frame, declaration)) continue;
      const list = frame.isSuspended ? suspended : optimised;
      // Only a few are listed, and one that the call mentions is the likeliest.
      if (mentioned.has(declaration.name)) list.unshift(declaration);
      else list.push(declaration);
    }
  }

  const reasons = {
    'optimized-out': optimised.length > 0 && `optimised code may have dropped ${listed(optimised)}`,
    'async-caller':
      suspended.length > 0
        ? `callers suspended at an await do not show ${listed(suspended)}`
        : whyCallerIsHidden(stack, suspects),
  };
  return Object.entries(reasons).flatMap(([code, reason]) => (reason ? nameMayBeMissing(code, reason) : []));
}

function nameMayBeMissing(code: string, reason: string): Warning {
  return { code, message: `A name may be missing: ${reason}.` };
}

function whyCallerIsHidden({ frames }: Stack, suspects: Suspects): string | undefined {
  const hasCompiledAwait = frames.some(
    ({ site }) => site?.written.scope?.owner.isAsync === true && site.running?.owner.isAsync === false,
  );
  if (hasCompiledAwait && suspects.mayComeFromCaller())
    return 'the compiler rewrote await, which hides suspended callers. Compile for ES2017 or later';
  const hidden = suspects.hiddenCaller();
  if (!hidden) return undefined;
  const { routine, parameter, file, frame } = hidden;
  const who = parameter
    ? `passed ${listed([asWritten(file, parameter)])}`
    : `called ${routine.name ?? 'the method'}`;
  return `whoever ${who} is ${frame && routine.isAsync ? 'out of sight since an await' : 'not on the stack of this callback'}`;
}

/** Says so if a primitive was followed as far as an async function's parameter, but not into its caller. */
export function primitiveGapWarnings(stack: Stack, found: readonly VariableMatch[]): Warning[] {
  const { declaration, frame } = found.at(-1) ?? {};
  const routine = frame && routineOf(frame);
  const index =
    declaration && isConstant(declaration.variable) ? routine?.parameters.indexOf(declaration.variable) : -1;
  if (!declaration || !frame || !routine?.isAsync || index === undefined || index < 0) return [];
  const caller = stack.frames[frame.index + 1];
  if (caller && (!caller.isSuspended || provedCallers.has(caller))) return [];
  const passesVariable = (call: Call): boolean =>
    (argumentAt(call, index)?.kind ?? 'identifier') === 'identifier';
  const known = callInto(stack, frame);
  const mayBeNamed = known
    ? passesVariable(known)
    : usesOf(routine).some((use) => use.kind !== 'callee' || passesVariable(use.call));
  const reason = `whoever passed ${listed([declaration])} is out of sight since an await`;
  return mayBeNamed ? [nameMayBeMissing('async-caller', reason)] : [];
}

function wordsInArguments(site: Site, isSuspended: boolean): Set<string> {
  const { file, call } = callAt(site, isSuspended)?.written ?? {};
  const text = call?.arguments.map(({ start, end }) => file?.text.slice(start, end)).join() ?? '';
  return new Set(text.match(/[\p{ID_Continue}$]+/gu));
}

function listed(declarations: readonly Declaration[]): string {
  const ownFirst = declarations.toSorted(
    (a, b) => Number(isDependency(a.path)) - Number(isDependency(b.path)),
  );
  const labels = [
    ...new Set(
      ownFirst.map(({ name, path, line }) => `${name} (${path?.replace(/.*[\\/]/, '') ?? 'eval'}:${line})`),
    ),
  ];
  const more = labels.length - LISTED;
  return labels.slice(0, LISTED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** Says why a script's names, or their lines, are not as its author wrote them. */
export function scriptWarning(script: Script, isDisputed = false, offset?: number): Warning | undefined {
  const path = script.generated.path ?? 'evaluated code';
  const problem = isDisputed
    ? 'is stale'
    : offset === undefined
      ? script.mapProblem
      : script.mapProblemAt(offset);
  if (problem) {
    return {
      code: 'source-map',
      message: `The source map of ${path} ${problem}, so names and lines are those of the generated code.`,
    };
  }
  if (script.generated.outline?.hasUnparsedFunction === false) return undefined;
  const why =
    script.generated.text.length > LIMITS.parsedChars ? 'is too long to parse' : 'could not be parsed';
  return {
    code: 'source-unavailable',
    message: `${path} ${why}, so its lines and the order of its variables are unknown, and a name may be missing.`,
  };
}

/** Says what is wrong with the stack as a whole, or with the scripts that matter to the answer. */
export function stackWarnings({ frames, layout }: Stack, found: readonly VariableMatch[]): Warning[] {
  const warnings = new Map<unknown, Warning | undefined>();
  for (const { site } of frames) {
    if (!site) {
      warnings.set(null, {
        code: 'source-unavailable',
        message: 'The source of a frame is not available, so a name may be missing.',
      });
    } else if (!warnings.get(site.script) && !isDependency(site.script.sourcePathAt(site.offset))) {
      warnings.set(site.script, scriptWarning(site.script, false, site.offset));
    }
  }
  for (const {
    frame: { site },
    declaration,
  } of found) {
    if (site && !warnings.get(site.script))
      warnings.set(site.script, scriptWarning(site.script, declaration?.isDisputed, site.offset));
  }
  if (layout.missesContext) warnings.set(OTHER_CONTEXT_WARNING, OTHER_CONTEXT_WARNING);
  if (layout.isCut)
    warnings.set(layout, {
      code: 'limit',
      message: `Only the innermost ${LIMITS.frames} frames were searched.`,
    });
  return [...warnings.values()].filter((warning) => warning !== undefined);
}
