import { importedDeclaration } from '../source/imports.js';
import { asWritten, type Declaration } from '../source/maps/declarations.js';
import { isConstant, type Variable, variableNamed } from '../source/outline/model.js';
import type { Steps } from '../steps.js';
import type { SubjectSource } from './evidence.js';
import { handedOver, type Passing, passedBy } from './passing.js';
import type { Frame, Stack } from './stack.js';
import type { VariableMatch } from './variable-matches.js';

export interface Tracing {
  stack: Stack;
  subject: number;
  subjectSource: SubjectSource | undefined;
  /** Each live match, with the outermost one of the same variable. */
  owners: ReadonlyMap<VariableMatch, VariableMatch>;
  unseen(frame: Frame): readonly Declaration[];
}

function variablesOf(matches: readonly VariableMatch[]): Set<Variable> {
  return new Set(matches.flatMap(({ declaration }) => declaration?.variable ?? []));
}

function inferred({ subject }: Tracing, frame: Frame, declaration: Declaration): VariableMatch {
  return { subject, frame, name: declaration.name, declaration, scope: null, evidence: 'source' };
}

/** How a frame may have passed the subject to the one inside it, whose variables `calleeHolds` hold it. */
export function passingsOf(
  { stack, subjectSource }: Tracing,
  frame: Frame,
  calleeHolds: ReadonlySet<Variable>,
): Passing[] {
  const callee = stack.frames[frame.index - 1];
  if (!callee) return subjectSource ? handedOver(frame, subjectSource) : [];
  return calleeHolds.size > 0 ? passedBy(stack, frame, callee, calleeHolds) : [];
}

/** The variable behind a passing, if its value cannot be seen, and it still has the one that was passed. */
function* unseenIn(tracing: Tracing, frame: Frame, { variable }: Passing): Steps<Declaration | undefined> {
  const { site, isSuspended } = frame;
  if (!site || !variable) return undefined;
  const unseen = tracing.unseen(frame).find((declaration) => declaration.variable === variable);
  if (variable.kind !== 'import') {
    // A suspended caller's variable that a closure shows may be that of another call.
    return (
      unseen ??
      (isSuspended && variable.scope.kind !== 'top' ? asWritten(site.written.file, variable) : undefined)
    );
  }
  const declaration = asWritten(site.written.file, variable);
  // An import is unseen when a test runner has put the module behind a proxy.
  if (frame.index === 0 && site.script.map) return declaration;
  if (!unseen) return undefined;
  // The exporter may assign an import at any time, unless it is a constant there.
  const original = yield* importedDeclaration(site.script, declaration, tracing.stack.evidence);
  return original && isConstant(original.variable) ? declaration : undefined;
}

/** The variables that hold an object though V8 does not show it, proved from the source, frame by frame. */
export function* recoverObject(tracing: Tracing): Steps<VariableMatch[]> {
  const { stack, owners } = tracing;
  const mayHide = (frame: Frame): boolean =>
    frame.isSuspended || Boolean(frame.site?.script.map) || tracing.unseen(frame).length > 0;
  if (!stack.frames.some(mayHide)) return [];
  const live = groupByFrame(owners.keys());
  const topLevel = [...owners.keys()].filter(({ declaration }) => declaration?.variable.scope.kind === 'top');
  const recovered: VariableMatch[] = [];
  let calleeHolds: ReadonlySet<Variable> = new Set();

  for (const frame of stack.frames) {
    const holding = variablesOf(frame.isSuspended ? topLevel : (live.get(frame) ?? []));
    const add = (declaration: Declaration): void => {
      holding.add(declaration.variable);
      recovered.push(inferred(tracing, frame, declaration));
    };
    const unseen = tracing.unseen(frame);
    if (mayHide(frame)) {
      for (const passing of passingsOf(tracing, frame, calleeHolds)) {
        if (!passing.variable || holding.has(passing.variable)) continue;
        const declaration = yield* unseenIn(tracing, frame, passing);
        if (declaration && (yield* passing.prove())) add(declaration);
      }
      addAliases(frame, unseen, holding, add);
    }
    calleeHolds = holding;
  }
  return recovered;
}

/** After `const b = a`, with neither assigned again, each holds what the other does. */
function addAliases(
  frame: Frame,
  unseen: readonly Declaration[],
  holding: Set<Variable>,
  add: (found: Declaration) => void,
): void {
  const position = frame.site?.written.offset ?? 0;
  const originalOf = (copy: Variable): Variable | undefined => {
    const original = copy.initial.kind === 'alias' ? variableNamed(copy.initial.name, copy.scope) : undefined;
    return original && original.kind !== 'import' && isConstant(copy) && isConstant(original)
      ? original
      : undefined;
  };
  const isCopyOfHolder = (copy: Variable): boolean => {
    const original = originalOf(copy);
    // A `var` can be read, or jumped over, before it is set. So can a declaration in a `switch`.
    const hasRun = copy.kind === 'lexical' && copy.setAt <= position && !copy.scope.isSwitch;
    const isOwn = copy.scope.owner === frame.site?.written.scope?.owner;
    return original !== undefined && original.kind !== 'var' && hasRun && isOwn && holding.has(original);
  };

  for (let size = 0; size !== holding.size; ) {
    size = holding.size;
    const originals = new Set([...holding].map(originalOf));
    for (const declaration of unseen) {
      const { variable } = declaration;
      if (!holding.has(variable) && (originals.has(variable) || isCopyOfHolder(variable))) add(declaration);
    }
  }
}

/**
 * The variables that a primitive was passed through. Equal values elsewhere prove nothing. Also gives the
 * names that no file declares, which can only be those of the global object.
 */
export function* tracePrimitive(tracing: Tracing): Steps<{ matches: VariableMatch[]; freeNames: string[] }> {
  const { stack, owners } = tracing;
  const live = groupByFrame(owners.keys());
  const proved = new Set<VariableMatch>();
  const freeNames: string[] = [];
  let calleeHolds: ReadonlySet<Variable> = new Set();

  for (const frame of stack.frames) {
    for (const passing of passingsOf(tracing, frame, calleeHolds)) {
      if (passing.name === null) continue;
      const seen = live
        .get(frame)
        ?.find(
          ({ name, declaration }) => name === passing.name && declaration?.variable === passing.variable,
        );
      const declaration =
        frame.isSuspended && frame.site && passing.variable && passing.variable.kind !== 'import'
          ? asWritten(frame.site.written.file, passing.variable)
          : yield* unseenIn(tracing, frame, passing);
      const isGlobal =
        !passing.variable || (passing.variable.kind === 'var' && passing.variable.scope.kind === 'top');
      if (!(seen || declaration || isGlobal) || !(yield* passing.prove())) continue;
      if (seen) proved.add(owners.get(seen) ?? seen);
      else if (declaration) proved.add(inferred(tracing, frame, declaration));
      else freeNames.push(passing.name);
    }
    calleeHolds = variablesOf([...proved].filter((match) => match.frame === frame));
  }
  return { matches: [...proved].map((match) => ({ ...match, evidence: 'source' })), freeNames };
}

function groupByFrame(matches: Iterable<VariableMatch>): Map<Frame, VariableMatch[]> {
  const groups = new Map<Frame, VariableMatch[]>();
  for (const match of matches) {
    const group = groups.get(match.frame);
    if (group) group.push(match);
    else groups.set(match.frame, [match]);
  }
  return groups;
}
