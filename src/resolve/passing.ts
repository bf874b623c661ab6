import type { WrittenCall } from '../source/maps/authored-call.js';
import {
  type Argument,
  type Call,
  contains,
  isConstant,
  type Variable,
  variableNamed,
} from '../source/outline/model.js';
import { identifierAt } from '../source/source-file.js';
import { type Steps, wait } from '../steps.js';
import { bindingOf, bindsArguments } from './callee.js';
import type { SubjectSource } from './evidence.js';
import { isIndirect, judgeCall } from './proof.js';
import { mayHaveBeenAssigned } from './rebinding.js';
import type { Frame, Site, Stack } from './stack.js';
import type { Callee } from './values.js';

/** How a frame handed the subject on, if `prove` agrees. The proof may cost a round trip. */
export interface Passing {
  /** The name that it went through. `null` if the argument is no plain variable, or one assigned since. */
  name: string | null;
  /** `undefined` also for a name that the file does not declare. */
  variable: Variable | undefined;
  /** For a call. */
  argument?: Argument;
  prove(): Steps<boolean>;
}

/** The frames whose call has been proved to be the one that entered the frame inside. */
export const provedCallers = new WeakSet<Frame>();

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

/** How the innermost frame gave the subject to autoname. */
export function handedOver(
  { site, isAdjacent, isSuspended }: Frame,
  subjectSource: SubjectSource,
): Passing[] {
  const scope = site?.written.scope;
  if (!site || !scope || isSuspended) return [];
  const named = (name: string | undefined, isProved: () => boolean): Passing[] =>
    name ? [{ name, variable: variableNamed(name, scope), prove: () => wait(isProved()) }] : [];
  if (subjectSource.kind === 'variable') return named(subjectSource.name, () => true);
  if (!isAdjacent) return [];
  if (subjectSource.kind === 'receiver') {
    const key = identifierAt(site.script.generated.text, site.offset);
    return named(receiverAt(site), () => subjectSource.isDirect(key));
  }

  const call = callAt(site, false);
  if (!call || !isPlainCall(call.running, subjectSource.count)) return [];
  const passing = passingAt(call.written.call, 0, () => wait(subjectSource.isDirect()));
  // The helper runs none of the program's code, so only the other arguments can have assigned the variable.
  const { name = null } = passing?.argument?.kind === 'identifier' ? passing.argument : {};
  const variable = name === null ? undefined : variableNamed(name, call.written.call.scope);
  const isAssigned = variable?.writes?.some((write) => contains(call.written.call, write));
  const mayRunCode = call.running.arguments
    .slice(1)
    .some(({ value }) => value.kind === 'call' || value.kind === 'await');
  return passing ? [isAssigned || mayRunCode ? passing : { ...passing, name, variable }] : [];
}

/** Whether a helper that got `count` arguments got the ones that are written. A bound one gets more. */
function isPlainCall(call: Call, count: number): boolean {
  const binding = bindingOf(call);
  if (isIndirect(call) || (binding && bindsArguments(binding))) return false;
  if (call.called.kind === 'property' && call.called.key === null) return false;
  return call.arguments.length === count && call.arguments.every(({ kind }) => kind !== 'spread');
}

function receiverAt({ script, offset, written }: Site): string | undefined {
  if (!script.generated.outline?.receivers.has(offset) && written.file === script.generated) return undefined;
  const isSameProperty =
    identifierAt(script.generated.text, offset) === identifierAt(written.file.text, written.offset);
  return isSameProperty ? written.file.outline?.receivers.get(written.offset) : undefined;
}

/** The argument that becomes the parameter at that place. After a spread the places are unknown. */
export function argumentAt(call: Call, index: number): Argument | undefined {
  const upToIt = call.arguments.slice(0, index + 1);
  return upToIt.some(({ kind }) => kind === 'spread') ? undefined : upToIt[index];
}

function passingAt(call: Call, index: number, prove: Passing['prove']): Passing | undefined {
  const argument = argumentAt(call, index);
  if (!argument) return undefined;
  const name = argument.kind === 'identifier' ? argument.name : null;
  const variable = name === null ? undefined : variableNamed(name, call.scope);
  const isKept = !variable || !mayHaveBeenAssigned(variable, call);
  return isKept ? { name, variable, argument, prove } : { name: null, variable: undefined, argument, prove };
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
  return to.running.owner.parameters.flatMap((parameter, index) => {
    const declaration = parameter && isConstant(parameter) ? to.script.declarationOf(parameter) : null;
    if (!declaration || !holding.has(declaration.variable) || !isConstant(declaration.variable)) return [];
    const call = callAt(from, caller.isSuspended);
    const target = { file: declaration.file, routine: declaration.variable.scope.owner };
    // A minifier may drop or reorder the parameters of a function whose callers it knows.
    if (!call || target.routine.parameters[index] !== declaration.variable) return [];
    return passingAt(call.written.call, index, () => proveCall(stack, caller, call, to, target)) ?? [];
  });
}

function* proveCall(
  stack: Stack,
  caller: Frame,
  { running, written }: { running: Call; written: WrittenCall },
  inside: Site,
  callee: Callee,
): Steps<boolean> {
  if (provedCallers.has(caller)) return true;
  // A compiler may write `f.call(this, x)` for what the author wrote as a plain call.
  if (isIndirect(running, inside.running?.owner)) return false;
  const verdict = judgeCall(written, callee, { isAwaited: caller.isSuspended, isCheckedLive: true });
  const isProved =
    verdict === 'proved' || (verdict === 'possible' && (yield* holdsCallee(stack, caller, running, inside)));
  if (isProved) provedCallers.add(caller);
  return isProved;
}

/**
 * Whether the callee's name leads, in the target, to the function that runs. A bound function or a built-in
 * such as `forEach` has no frame, but it has no source text either.
 */
function* holdsCallee(stack: Stack, caller: Frame, call: Call, callee: Site): Steps<boolean> {
  const [root] = call.callee ?? [];
  const variable = root === undefined ? undefined : variableNamed(root, call.scope);
  const routine = callee.running?.owner;
  if (!call.callee || !routine || (variable && mayHaveBeenAssigned(variable, call))) return false;

  let slots = caller.scopes
    .filter(({ source }) => !variable || variable.scope.kind === 'top' || source === variable.scope)
    .map(({ slot }) => slot);
  if (root === 'this') slots = caller.thisSlot === null ? [] : [caller.thisSlot];
  else if (caller.isSuspended && variable?.scope.kind === 'top') {
    // A file's top scope is the same for all its frames, so one on the stack will do.
    slots = stack.frames.flatMap(({ scopes }) =>
      scopes.filter(({ source }) => source === variable.scope).map(({ slot }) => slot),
    );
  }
  if (slots.length === 0) return false;
  const text = callee.script.generated.text.slice(routine.start, routine.textEnd);
  const [found] = yield* wait(stack.evidence.probe.peek([{ slots, path: call.callee, text }]));
  return found?.hasText === true;
}
