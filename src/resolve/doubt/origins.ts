/** Follows a value backwards through the source, to the places that it may have come from. */
import { LIMITS } from '../../limits.js';
import {
  type Call,
  chainOf,
  contains,
  isConstant,
  type PropertyWrite,
  type Routine,
  thisOwnerOf,
  type Value,
  type Variable,
} from '../../source/outline/model.js';
import type { SourceFile } from '../../source/source-file.js';
import { isHook } from '../callee.js';
import { isAutonameCall } from '../forwarding.js';
import { argumentAt } from '../passing.js';
import type { Frame, Stack } from '../stack.js';
import { definitionOf, globalNameOf, importOf, rootOf, usesOf, variableOf } from '../values.js';
import { callInto, progressOf, routineOf, routinesBehind } from './calls.js';
import { assignmentsReaching, isUnchanged } from './progress.js';

/** A variable that a value has been in, with the frame that has it, if that is known. */
export interface Carrier {
  variable: Variable;
  frame: Frame | null;
  file: SourceFile;
  /** The expression that read it. */
  use?: Value;
}

/** A parameter or a `this` that was filled by a caller that is not on the stack. */
export interface HiddenCaller {
  routine: Routine;
  file: SourceFile;
  /** `null` if the function has returned, and a closure has kept the value. */
  frame: Frame | null;
  /** `undefined` for `this`. */
  parameter: Variable | undefined;
  /** How many variables the value had been in on this side of the call. */
  carriers: number;
}

export interface Origin {
  /**
   * 'made' is a new object. 'import' is another module's. 'result' is what an awaited call of another file
   * gave. 'given' is an argument that cannot be followed. 'unknown' may be any object that was stored anywhere.
   * 'any' may be any object at all: the language hands one to a getter or a trap though no code passes it.
   */
  kind: 'made' | 'import' | 'result' | 'given' | 'unknown' | 'any';
  value: Value;
  file: SourceFile;
  /** The frame that made it or got it, itself or through `call`. */
  frame: Frame | null;
  call: Call | null;
  carriers: readonly Carrier[];
  hidden: HiddenCaller | undefined;
  /** It was read from the field that it was made for. */
  isField?: boolean;
}

/** One run of a function: a frame, a call that the source shows, or with neither any run at all. */
interface Activation {
  file: SourceFile;
  frame: Frame | null;
  inside?: { routine: Routine; call: Call; caller: Activation };
}

/** What is known on the way back. */
interface Trail {
  carriers: readonly Carrier[];
  hidden: HiddenCaller | undefined;
  isAwaited: boolean;
  /** The object sought is a part of this value, and not the value. */
  isPart: boolean;
}

const START: Trail = { carriers: [], hidden: undefined, isAwaited: false, isPart: false };
/** Methods of arrays and strings, and global functions, whose result is new or is a primitive. */
const MAKING_METHOD =
  /^(map|filter|slice|concat|flat|flatMap|split|join|keys|values|entries|bind|then|catch|finally|to[A-Z]\w+|trim\w*|replace\w*|includes|indexOf|has|some|every|test|push|startsWith|endsWith)$/;
const MAKING_GLOBAL =
  /^(JSON|Math|Date|String|Number|Boolean|BigInt|Symbol|Buffer|Array|performance|structuredClone|parse(Int|Float)|set(Timeout|Interval|Immediate)|Object\.(create|fromEntries)|Promise\.all\w*)\b/;

export class OriginFinder {
  readonly #stack: Stack;
  /** Whether a variable is seen to hold something other than the subject. */
  readonly #isRuledOut: (carrier: Carrier) => boolean;
  #steps = 0;

  constructor(stack: Stack, isRuledOut: (carrier: Carrier) => boolean) {
    this.#stack = stack;
    this.#isRuledOut = isRuledOut;
  }

  /** Of what a variable holds now, as a frame sees it. */
  ofVariable(variable: Variable, file: SourceFile, frame: Frame): Origin[] {
    this.#steps = 0;
    const value: Value = {
      kind: 'name',
      name: variable.name,
      scope: variable.scope,
      start: progressOf(frame) - 1,
    };
    return this.#ofVariable(variable, value, { file, frame }, START);
  }

  /** Of an expression in a frame's own code. */
  ofValue(value: Value, file: SourceFile, frame: Frame): Origin[] {
    this.#steps = 0;
    return this.#of(value, { file, frame }, START);
  }

  #of(value: Value, run: Activation, trail: Trail): Origin[] {
    // Past the limit the value may be anything, so a warning is given and none is lost.
    if (++this.#steps > LIMITS.originSteps) return [originOf('any', value, run, trail)];
    switch (value.kind) {
      case 'primitive':
        return [];
      case 'object':
      case 'array':
      case 'function':
      case 'class':
        return [
          originOf(
            trail.isAwaited && 'hasThen' in value && value.hasThen ? 'unknown' : 'made',
            value,
            run,
            trail,
          ),
        ];
      case 'either':
        return value.options.flatMap((option) => this.#of(option, run, trail));
      case 'await':
        return this.#of(value.of, run, { ...trail, isAwaited: true });
      case 'argument':
        return this.#ofArgument(value, run, trail);
      case 'property':
        return this.#ofProperty(value, run, trail);
      case 'call':
        return this.#ofCall(value, run, trail);
      case 'name': {
        const variable = variableOf(value);
        if (variable) return this.#ofVariable(variable, value, run, trail);
        if (value.name === 'arguments')
          return this.#ofPart(
            value,
            { kind: 'argument', routine: thisOwnerOf(value.scope), index: null },
            run,
            trail,
          );
        return value.name === 'this'
          ? this.#ofThis(value, run, trail)
          : [originOf('unknown', value, run, trail)];
      }
      default:
        return [originOf('unknown', value, run, trail)];
    }
  }

  #ofVariable(
    variable: Variable,
    use: Value & { kind: 'name' },
    reader: Activation,
    earlier: Trail,
  ): Origin[] {
    const run = activationOf(variable.scope.owner, reader);
    const carrier = { variable, file: run.file, frame: run.inside ? null : run.frame, use };
    const isOwn = run === reader && use.scope.owner === variable.scope.owner;
    // Going round a loop or a recursion once more leads to no new origin.
    if (!run.inside && earlier.carriers.some((one) => one.use === use && one.frame === carrier.frame))
      return [];
    const assignments = isOwn ? assignmentsReaching(variable, use.start + 1) : variable.assignments;
    const isKept =
      isConstant(variable) ||
      (isOwn && carrier.frame !== null && isUnchanged(variable, use.start, progressOf(carrier.frame)));
    if (isKept && !earlier.isPart && !earlier.isAwaited && this.#isRuledOut(carrier)) return [];

    const trail = { ...earlier, carriers: [...earlier.carriers, carrier] };
    if (variable.initial.kind === 'import') return [originOf('import', use, run, trail)];
    return assignments.flatMap(({ value, scope }) =>
      this.#of(value, scope.owner === variable.scope.owner ? run : { file: run.file, frame: null }, trail),
    );
  }

  #ofThis(value: Value & { kind: 'name' }, reader: Activation, earlier: Trail): Origin[] {
    const routine = thisOwnerOf(value.scope);
    const run = activationOf(routine, reader);
    if (routine.kind === 'constructor') return [originOf('made', value, run, earlier)];
    const { call, caller } = this.#callerOf(run) ?? {};
    if (caller && call?.called.kind === 'property') return this.#of(call.called.of, caller, earlier);
    const hidden = earlier.hidden ?? this.#hiddenCaller(routine, undefined, run, earlier);
    return [originOf('any', value, run, { ...earlier, hidden })];
  }

  #callerOf({ inside, frame }: Activation): { call: Call; caller: Activation } | undefined {
    if (inside || !frame) return inside;
    const call = callInto(this.#stack, frame);
    const next = this.#stack.frames[frame.index + 1];
    return call && next?.site ? { call, caller: { file: next.site.written.file, frame: next } } : undefined;
  }

  #ofArgument(value: Value & { kind: 'argument' }, run: Activation, earlier: Trail): Origin[] {
    const { routine, index } = value;
    const passed = (call: Call, caller: Activation, trail: Trail): Origin[] => {
      if (index === null) return call.arguments.flatMap((one) => this.#of(one.value, caller, trail));
      const argument = argumentAt(call, index);
      if (argument) return this.#of(argument.value, caller, trail);
      return call.arguments.some(({ kind }) => kind === 'spread')
        ? [originOf('given', value, run, trail)]
        : [];
    };
    const known = this.#callerOf(run);
    if (known) return passed(known.call, known.caller, earlier);
    if (isHook({ file: run.file, routine })) return [originOf('any', value, run, earlier)];

    const parameter = earlier.carriers.at(-1)?.variable;
    const trail = {
      ...earlier,
      hidden: earlier.hidden ?? this.#hiddenCaller(routine, parameter, run, earlier),
    };
    const uses = usesOf(routine);
    const calls = uses.flatMap((use) => (use.kind === 'callee' ? use.call : []));
    if (calls.length === 0 || calls.length < uses.length) return [originOf('given', value, run, trail)];
    return calls.flatMap((one) => passed(one, { file: run.file, frame: null }, trail));
  }

  #hiddenCaller(
    routine: Routine,
    parameter: Variable | undefined,
    { file, frame }: Activation,
    { carriers }: Trail,
  ): HiddenCaller | undefined {
    const { frames } = this.#stack;
    const own = frame ?? frames.findLast((one) => routineOf(one) === routine) ?? null;
    const caller = own && frames[own.index + 1];
    if (caller?.isSuspended === false || routine.kind === 'top') return undefined;
    return { routine, file, frame: own, parameter, carriers: carriers.length };
  }

  #ofProperty(value: Value & { kind: 'property' }, run: Activation, trail: Trail): Origin[] {
    if (value.key === 'length' || value.key === 'size') return [];
    if (value.key !== null && importOf(value.of)?.name === null)
      return [originOf('import', value, run, trail)];
    const made = valuesOfField(value, run.file).flatMap((one) =>
      this.#of(one, { file: run.file, frame: null }, trail),
    );
    const isOwnField = made.length > 0 && made.every(({ kind, hidden }) => kind === 'made' && !hidden);
    return isOwnField
      ? made.map((origin) => ({ ...origin, isField: true }))
      : this.#ofPart(value, value.of, run, trail);
  }

  /** Something that is taken out of `whole`. Whoever passed the whole may have a name for the part. */
  #ofPart(value: Value, whole: Value, run: Activation, trail: Trail): Origin[] {
    const root = rootOf(whole);
    if (root.kind === 'call' && isAutonameCall(root.call)) return [];
    const wholes = trail.hidden ? [] : this.#of(whole, run, { ...trail, isAwaited: false, isPart: true });
    const hidden = trail.hidden ?? wholes.find((origin) => origin.hidden)?.hidden;
    return [originOf('unknown', value, run, { ...trail, hidden })];
  }

  #ofCall(value: Value & { kind: 'call' }, run: Activation, trail: Trail): Origin[] {
    const { call } = value;
    if (isAutonameCall(call)) return [];
    const made = [originOf('made', value, run, trail)];
    const called = definitionOf(call.called);
    const global = globalNameOf(rootOf(called));
    const routines = routinesBehind(call, run.file.outline);
    const results = (routine: Routine): Origin[] => {
      if (routine.isGenerator || (routine.isAsync && !trail.isAwaited)) return made;
      if (isInside(routine, run)) return [originOf('unknown', value, run, trail)];
      const inner = { file: run.file, frame: run.frame, inside: { routine, call, caller: run } };
      return routine.returns.flatMap((returned) => this.#of(returned, inner, trail));
    };
    if (call.kind === 'new') {
      if (trail.isAwaited && global === 'Promise') return ofPromise(value, run, trail);
      return [...made, ...(routines ?? []).flatMap(results)];
    }
    if (routines) return routines.flatMap(results);
    if (global !== undefined && MAKING_GLOBAL.test(call.callee?.join('.') ?? '')) return made;
    if (!trail.isAwaited) {
      if (called.kind !== 'property') return [originOf('unknown', value, run, trail)];
      return MAKING_METHOD.test(called.key ?? '') ? made : this.#ofPart(value, called.of, run, trail);
    }
    const isPromiseOfOwn =
      global === 'Promise' || /^(then|catch|finally|get|call|apply)$/.test(call.calleeName ?? 'call');
    const isOwnFunction = called.kind !== 'property' && global === undefined && !importOf(called);
    return [originOf(isPromiseOfOwn || isOwnFunction ? 'unknown' : 'result', value, run, trail)];
  }
}

/** What `this.key` is given, if only its own class assigns it, and never from a variable. */
function valuesOfField({ of, key }: Value & { kind: 'property' }, { outline }: SourceFile): Value[] {
  if (of.kind !== 'name' || of.name !== 'this' || key === null || !outline) return [];
  const owner = chainOf(of.scope).find(({ kind }) => kind === 'class');
  const isInClass = ({ start }: PropertyWrite): boolean => owner !== undefined && contains(owner, start);
  const { fields, writes } = outline.properties;
  const all = [...(fields.get(key) ?? []).filter(isInClass), ...(writes.get(key) ?? [])];
  const isNew = ({ value }: PropertyWrite): boolean => /^(object|array|call|primitive)$/.test(value.kind);
  return all.every((write) => isInClass(write) && isNew(write)) ? all.map(({ value }) => value) : [];
}

/** What `await new Promise(executor)` gives: nothing, if the executor only waits for a timer. */
function ofPromise(value: Value & { kind: 'call' }, run: Activation, trail: Trail): Origin[] {
  const executor = value.call.arguments[0]?.value;
  const resolve = executor?.kind === 'function' ? executor.routine.parameters[0] : undefined;
  const isEmpty = resolve?.flows?.every(
    (use) =>
      (use.kind === 'callee' &&
        use.call.arguments.every((argument) => argument.value.kind === 'primitive')) ||
      (use.kind === 'argument' && use.call.calleeName === 'setTimeout' && use.call.arguments.length < 3),
  );
  return isEmpty ? [] : [originOf('unknown', value, run, trail)];
}

function originOf(kind: Origin['kind'], value: Value, run: Activation, { carriers, hidden }: Trail): Origin {
  let call: Call | null = null;
  for (let link = run; link.inside; link = link.inside.caller) call = link.inside.call;
  return { kind, value, file: run.file, frame: run.frame, call, carriers, hidden };
}

/** The run of `owner` whose variables `reader` sees. A closure may have been made by any run. */
function activationOf(owner: Routine, reader: Activation): Activation {
  let run = reader;
  for (; run.inside; run = run.inside.caller) if (run.inside.routine === owner) return run;
  if (run.frame && routineOf(run.frame) === owner) return run;
  return run.frame || run !== reader ? { file: reader.file, frame: null } : run;
}

function isInside(routine: Routine, run: Activation): boolean {
  return run.inside !== undefined && (run.inside.routine === routine || isInside(routine, run.inside.caller));
}
