import { LIMITS } from '../limits.js';
import type { Warning } from '../results.js';
import type { Declaration } from '../source/maps/declarations.js';
import { chainOf, contains, isConstant, type Variable } from '../source/outline/model.js';
import type { Script } from '../source/script.js';
import { pathOf } from './candidates.js';
import { OTHER_CONTEXT_WARNING } from './context-transfer.js';
import { isDependency } from './naming-rule.js';
import { callAt } from './passing.js';
import type { Traits } from './probe.js';
import type { Frame, Site, Stack } from './stack.js';
import type { VariableMatch } from './variable-matches.js';

/** Variables named in one warning. */
const LISTED = 3;

/** Says where a name of the object may have been lost. `found` are its bindings. */
export function gapWarnings(
  stack: Stack,
  traits: Traits,
  found: readonly VariableMatch[],
  unseen: (frame: Frame) => readonly Declaration[],
): Warning[] {
  const isSettled = found.some(({ declaration }) => declaration && !isDependency(declaration.path));
  const literal = found.find(({ declaration }) => declaration && isOwnLiteral(declaration.variable))
    ?.declaration?.variable;
  const optimised: Declaration[] = [];
  const suspended: Declaration[] = [];
  let hasCompiledAwait = false;

  for (const frame of stack.frames) {
    const { site } = frame;
    hasCompiledAwait ||= site?.written.scope?.owner.isAsync === true && site.running?.owner.isAsync === false;
    const lost = unseen(frame);
    if (!site || lost.length === 0) continue;
    // On Node 20 every `undefined` is suspect. In a dependency that is noise, once it cannot change the name.
    if (isSettled && !frame.isSuspended && !stack.evidence.marksLostVariables && isDependency(pathOf(site)))
      continue;
    const mentioned = wordsInArguments(site, frame.isSuspended);
    for (const declaration of lost) {
      const { variable } = declaration;
      const isFound = found.some(
        (match) => match.declaration?.variable === variable && match.frame.index >= frame.index,
      );
      const isSet =
        variable.setAt <= site.written.offset || variable.scope.owner !== site.written.scope?.owner;
      if (isFound || !isSet || !mayHold(variable, traits, literal)) continue;
      const suspects = frame.isSuspended ? suspended : optimised;
      // Only a few are listed, and one that the call mentions is the likeliest.
      if (mentioned.has(declaration.name)) suspects.unshift(declaration);
      else suspects.push(declaration);
    }
  }

  const warnings: Warning[] = [];
  if (optimised.length > 0) {
    warnings.push({
      code: 'optimized-out',
      message: `A name may be missing: optimised code may have dropped ${listed(optimised)}.`,
    });
  }
  if (suspended.length > 0) {
    warnings.push({
      code: 'async-caller',
      message: `A name may be missing: callers suspended at an await do not show ${listed(suspended)}.`,
    });
  } else if (hasCompiledAwait) {
    warnings.push({
      code: 'async-caller',
      message:
        'A name may be missing: the compiler rewrote await, which hides suspended callers. Compile for ES2017 or later.',
    });
  } else {
    const orphan = found.find((match) => match.frame === stack.frames.at(-1) && hasLostCaller(match));
    const handedIn = orphan?.declaration ?? parameterOfEndedCall(stack, found);
    if (handedIn) {
      warnings.push({
        code: 'async-caller',
        message: `A name may be missing: whoever passed ${listed([handedIn])} is ${orphan ? 'out of sight since an await' : 'not on the stack of this callback'}.`,
      });
    }
  }
  return warnings;
}

/** V8 lists a caller after an `await` only if that awaits this very call, and has already begun to. */
function hasLostCaller({ frame: { site, isSuspended }, declaration }: VariableMatch): boolean {
  const routine = site?.written.scope?.owner;
  if (!site || !routine?.isAsync || declaration?.variable.scope.owner !== routine) return false;
  if (declaration.variable.kind !== 'parameter') return false;
  const { file, offset, scope } = site.written;
  const isInLoop =
    scope !== null && chainOf(scope).some(({ kind, owner }) => kind === 'loop' && owner === routine);
  const awaits = [...(file.outline?.awaits.keys() ?? [])];
  return isSuspended || awaits.some((at) => contains(routine, at) && (at < offset || isInLoop));
}

/** The parameter that a callback closes over, if the object is seen in nothing but parameters. */
function parameterOfEndedCall({ frames }: Stack, found: readonly VariableMatch[]): Declaration | undefined {
  const declarations = found.flatMap(({ declaration }) => declaration ?? []);
  if (declarations.some(({ variable }) => variable.kind !== 'parameter')) return undefined;
  const running = new Set(frames.map(({ site }) => site?.written.scope?.owner));
  return declarations.find(({ variable, path }) => !running.has(variable.scope.owner) && !isDependency(path));
}

function wordsInArguments(site: Site, isSuspended: boolean): Set<string> {
  const { file, call } = callAt(site, isSuspended)?.written ?? {};
  const text = call?.arguments.map(({ start, end }) => file?.text.slice(start, end)).join() ?? '';
  return new Set(text.match(/[\p{ID_Continue}$]+/gu));
}

/** A variable that keeps the object which its own literal made. */
function isOwnLiteral(variable: Variable): boolean {
  return isConstant(variable) && (variable.initial.kind === 'object' || variable.initial.kind === 'array');
}

/** `literal` is the variable whose literal is known to have made the object. */
function mayHold(variable: Variable, traits: Traits, literal: Variable | undefined): boolean {
  if (!isConstant(variable)) return true;
  const { kind } = variable.initial;
  if (kind === 'primitive' || kind === 'nothing') return false;
  if (kind === 'function' || kind === 'class') return traits.isFunction;
  return !isOwnLiteral(variable) || (!traits.isFunction && (literal === undefined || literal === variable));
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
export function scriptWarning(script: Script, isDisputed = false): Warning | undefined {
  const path = script.generated.path ?? 'evaluated code';
  const problem = isDisputed ? 'is stale' : script.mapProblem;
  if (problem) {
    return {
      code: 'source-map',
      message: `The source map of ${path} ${problem}, so names and lines are those of the generated code.`,
    };
  }
  if (script.generated.outline) return undefined;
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
    } else if (!warnings.has(site.script) && !isDependency(site.script.generated.path)) {
      warnings.set(site.script, scriptWarning(site.script));
    }
  }
  for (const {
    frame: { site },
    declaration,
  } of found) {
    if (site && !warnings.get(site.script))
      warnings.set(site.script, scriptWarning(site.script, declaration?.isDisputed));
  }
  if (layout.missesContext) warnings.set(OTHER_CONTEXT_WARNING, OTHER_CONTEXT_WARNING);
  if (layout.isCut)
    warnings.set(layout, {
      code: 'limit',
      message: `Only the innermost ${LIMITS.frames} frames were searched.`,
    });
  return [...warnings.values()].filter((warning) => warning !== undefined);
}
