/** Follows a value forwards through the source, to see whether it has been put where other code can find it. */
import {
  type Call,
  type Flow,
  type Range,
  type Routine,
  type Value,
  type Variable,
  variableNamed,
} from '../../source/outline/model.js';
import type { SourceFile } from '../../source/source-file.js';
import { isHook } from '../callee.js';
import { isAutonameCall } from '../forwarding.js';
import { argumentAt } from '../passing.js';
import type { Frame, Stack } from '../stack.js';
import { definitionOf, globalNameOf, rootOf } from '../values.js';
import { callInto, callOf, progressOf, routineOf, routinesBehind } from './calls.js';
import type { Carrier, Origin } from './origins.js';
import { mayHaveRun } from './progress.js';

/** Built-in methods that return their object, or hand it to a callback. */
const GIVES_ITS_OBJECT = /^(set|add|sort|reverse|fill|valueOf|on|once|bind|call|apply)$/;
/** Built-in functions and methods that keep their arguments. */
const STORING = /^(set|add|push|unshift|splice|fill|of|resolve|bind|Proxy|WeakRef)$/;
/** Built-in functions that keep nothing of their arguments. */
const ONLY_READS = /^(console|JSON|Math|String|Number|Boolean|Array\.isArray|Object\.(keys|is|hasOwn))\b/;

/** The variables that a value may have reached, and whether it may have gone further than the source shows. */
export class Spread {
  readonly variables = new Set<Variable>();
  /** The calls that got the value, and whose function the source does not show. */
  readonly unknownCalls = new Set<Call>();
  /** It has been put into a property, or gone some other way that is not followed. */
  isStored = false;
  readonly #stack: Stack;
  readonly #pending: Carrier[] = [];
  readonly #seen = new Map<Variable, Frame | null>();
  readonly #receivers = new Set<Routine>();

  constructor(stack: Stack, { carriers, value, file, kind, isField = false }: Origin) {
    this.#stack = stack;
    for (const carrier of carriers) this.#reach(carrier);
    if (kind === 'made') {
      this.isStored = isField || value.kind === 'name';
      for (const routine of routinesRunOn(value, file)) this.#asThis(routine, file);
    }
    for (let carrier = this.#pending.pop(); carrier; carrier = this.#pending.pop()) {
      const { variable, frame } = carrier;
      // Without a call there, the frame's place may be anywhere in its statement.
      const now = frame && callOf(frame) ? progressOf(frame) : Number.POSITIVE_INFINITY;
      for (const use of variable.flows ?? []) {
        if (mayHaveRun(variable, use.scope, use.start, now)) this.#follow(use, carrier.file, carrier);
      }
    }
  }

  #reach(carrier: Carrier): void {
    const { variable, frame } = carrier;
    const earlier = this.#seen.get(variable);
    if (earlier === null || earlier === frame) return;
    // A variable that is reached in two frames is followed as if it were in any.
    const next = earlier === undefined ? carrier : { ...carrier, frame: null };
    this.#seen.set(variable, next.frame);
    this.variables.add(variable);
    this.#pending.push(next);
  }

  /** `from` is absent for a `this`. */
  #follow(flow: Flow, file: SourceFile, from?: Carrier): void {
    switch (flow.kind) {
      case 'callee':
      case 'exported':
        return;
      case 'assigned': {
        const variable = variableNamed(flow.name, flow.scope);
        const frame = variable?.scope.owner === from?.variable.scope.owner ? (from?.frame ?? null) : null;
        if (variable && from) this.#reach({ variable, file, frame });
        else this.isStored = true;
        return;
      }
      case 'returned':
        // A function that returns what it has made gives it only to the call that is being followed.
        this.isStored ||=
          from?.variable.scope.owner !== flow.scope.owner || from.variable.kind === 'parameter';
        return;
      case 'receiver': {
        const key = flow.call.calleeName ?? '';
        const methods = file.outline?.properties.methods.get(key);
        for (const method of methods ?? []) this.#asThis(method, file);
        this.isStored ||= !methods && !flow.call.isSettled && GIVES_ITS_OBJECT.test(key);
        return;
      }
      case 'argument':
        this.#intoCall(flow, file, from?.frame ?? null);
        return;
      default:
        this.isStored = true;
    }
  }

  #asThis(routine: Routine, file: SourceFile): void {
    if (this.#receivers.has(routine)) return;
    this.#receivers.add(routine);
    for (const flow of routine.thisFlows ?? []) this.#follow(flow, file);
  }

  #intoCall({ call, index }: Flow & { kind: 'argument' }, file: SourceFile, frame: Frame | null): void {
    const isGlobal = globalNameOf(rootOf(call.called)) !== undefined;
    if (isAutonameCall(call) || (isGlobal && ONLY_READS.test(call.callee?.join('.') ?? ''))) return;
    const inner = frame && this.#stack.frames[frame.index - 1];
    const running = inner && callInto(this.#stack, inner) === call ? routineOf(inner) : undefined;
    const routines = running ? [running] : routinesBehind(call, file.outline);
    if (!routines || !argumentAt(call, index)) this.unknownCalls.add(call);
    this.isStored ||= !routines && STORING.test(call.calleeName ?? '');
    for (const { parameters, usesArguments } of routines ?? []) {
      const variable = parameters[index];
      const callee =
        running && inner?.site ? { file: inner.site.written.file, frame: inner } : { file, frame: null };
      if (variable) this.#reach({ variable, ...callee });
      this.isStored ||= usesArguments || (!variable && parameters.includes(null));
    }
  }
}

/** The functions that get a new object as `this` with no call written for it: constructors, getters and the like. */
function routinesRunOn(value: Value, file: SourceFile): Routine[] {
  const routines: Routine[] = [];
  const makers: Range[] = value.kind === 'object' ? [value] : [];
  let maker = value.kind === 'call' && value.call.kind === 'new' ? definitionOf(value.call.called) : null;
  if (maker?.kind === 'function') routines.push(maker.routine);
  for (
    ;
    maker?.kind === 'class' && !makers.includes(maker);
    maker = maker.parent && definitionOf(maker.parent)
  ) {
    makers.push(maker);
    if (maker.constructs) routines.push(maker.constructs);
  }
  return [...routines, ...makers.flatMap((range) => hooksIn(range, file))];
}

const hooksByMaker = new WeakMap<Range, Routine[]>();

function hooksIn(maker: Range, file: SourceFile): Routine[] {
  const hooks =
    hooksByMaker.get(maker) ??
    (file.outline?.properties.methodsIn(maker) ?? []).filter(
      (routine) => routine.thisFlows && isHook({ file, routine }),
    );
  hooksByMaker.set(maker, hooks);
  return hooks;
}
