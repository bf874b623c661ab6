import type { WrittenCall } from '../source/maps/authored-call.js';
import { type Call, contains, isConstant, type Variable, variableNamed } from '../source/outline/model.js';
import { identifierAt } from '../source/source-file.js';
import { type Steps, wait } from '../steps.js';
import { mayForward, mayHaveChanged, sourceShowsCallee } from './callee.js';
import type { Handover } from './evidence.js';
import type { Frame, Site, Stack } from './stack.js';

/** A name through which a frame handed the subject on, if `prove` agrees. The proof may cost a round trip. */
export interface Passing {
  name: string;
  /** `undefined` for a name that the file does not declare. */
  variable: Variable | undefined;
  prove(): Steps<boolean>;
}

/** The call that a frame is making or awaiting, as it runs and as it was written. */
export function callAt(
  site: Site,
  isSuspended: boolean,
): { running: Call; written: WrittenCall } | undefined {
  const outline = site.script.generated.outline;
  const running = isSuspended ? outline?.awaits.get(site.offset) : outline?.calls.get(site.offset);
  const written = running && site.script.writtenCall(running, isSuspended ? running.anchor : site.offset);
  return running && written ? { running, written } : undefined;
}

export function isIndirect({ calleeName, callee }: Call): boolean {
  return callee?.length !== 1 && (calleeName === 'call' || calleeName === 'apply');
}

/** How the innermost frame gave the subject to autoname. */
export function handedOver({ site, isAdjacent, isSuspended }: Frame, handover: Handover): Passing[] {
  if (!site?.written.scope || isSuspended) return [];
  const proved = (name: string | null | undefined, isProved: () => boolean): Passing[] => {
    if (!name || !site.written.scope) return [];
    return [{ name, variable: variableNamed(name, site.written.scope), prove: () => wait(isProved()) }];
  };
  if (handover.kind === 'variable') return proved(handover.name, () => true);
  if (!isAdjacent) return [];
  if (handover.kind === 'receiver') return proved(receiverAt(site), handover.isDirect);

  const call = callAt(site, false);
  // A bound function with arguments of its own gets more than the call shows.
  if (!call || isIndirect(call.running) || call.running.arguments.length !== handover.count) return [];
  return proved(argumentName(call.written.call, 0), handover.isDirect);
}

function receiverAt({ script, offset, written }: Site): string | undefined {
  if (!script.generated.outline?.receivers.has(offset) && written.file === script.generated) return undefined;
  const isSameProperty =
    identifierAt(script.generated.text, offset) === identifierAt(written.file.text, written.offset);
  return isSameProperty ? written.file.outline?.receivers.get(written.offset) : undefined;
}

/** The variable at that place in the arguments, unless the call or a closure may have assigned it since. */
function argumentName(call: Call, index: number): string | undefined {
  const argument = call.arguments[index];
  if (argument?.kind !== 'identifier' || argument.name === null) return undefined;
  if (call.arguments.slice(0, index).some(({ kind }) => kind === 'spread')) return undefined;
  const variable = variableNamed(argument.name, call.scope);
  return variable?.writes?.some((write) => contains(call, write)) ? undefined : argument.name;
}

/** How `caller` passed the values of those of `callee`'s parameters that hold the subject. */
export function passedBy(
  stack: Stack,
  caller: Frame,
  callee: Frame,
  holding: ReadonlySet<Variable>,
): Passing[] {
  const [from, to] = [caller.site, callee.site];
  if (!caller.isAdjacent || !from || !to?.running) return [];
  const passings: Passing[] = [];
  to.running.owner.parameters.forEach((parameter, index) => {
    const declaration = parameter && isConstant(parameter) ? to.script.declarationOf(parameter) : null;
    if (!declaration || !holding.has(declaration.variable) || !isConstant(declaration.variable)) return;
    const call = callAt(from, caller.isSuspended);
    const name = call && !isIndirect(call.running) ? argumentName(call.written.call, index) : undefined;
    if (!call || name === undefined) return;

    const variable = variableNamed(name, call.written.call.scope);
    const target = { file: declaration.file, routine: declaration.variable.scope.owner };
    // A minifier may drop or reorder the parameters of a function whose callers it knows.
    if (target.routine.parameters[index] !== declaration.variable) return;
    function* prove(): Steps<boolean> {
      if (!call || !from || !to) return false;
      const isOuter = variable?.scope.owner !== call.written.call.scope.owner;
      if (variable && (variable.writtenElsewhere || (isOuter && !isConstant(variable)))) return false;
      const isDoubtful = (): boolean =>
        mayForward(target, declaration?.variable) || mayHaveChanged(call.written, target);
      if (caller.isSuspended && isDoubtful()) return false;
      return sourceShowsCallee(call.written, target) || (yield* holdsCallee(stack, caller, call.running, to));
    }
    passings.push({ name, variable, prove });
  });
  return passings;
}

/**
 * Whether the callee's name leads, in the target, to the function that runs. A bound function or a built-in
 * such as `forEach` has no frame, but it has no source text either.
 */
function* holdsCallee(stack: Stack, caller: Frame, call: Call, callee: Site): Steps<boolean> {
  const [root] = call.callee ?? [];
  const variable = root === undefined ? undefined : variableNamed(root, call.scope);
  const routine = callee.running?.owner;
  if (!call.callee || !routine || (variable && !isConstant(variable))) return false;

  let slots = caller.scopes.map(({ slot }) => slot);
  if (root === 'this') slots = caller.thisSlot === null ? [] : [caller.thisSlot];
  else if (caller.isSuspended && variable?.scope.kind === 'top') {
    // A file's top scope is the same for all its frames, so one on the stack will do.
    slots = stack.frames.flatMap(({ scopes }) =>
      scopes.filter(({ source }) => source === variable.scope).map(({ slot }) => slot),
    );
  }
  if (slots.length === 0) return false;
  const [found] = yield* wait(stack.evidence.probe.peek([{ slots, path: call.callee }]));
  const text = callee.script.generated.text.slice(routine.start, routine.textEnd);
  return found?.textTail?.endsWith(text.slice(-found.textTail.length)) ?? false;
}
