/**
 * Decides whether a variable that cannot be seen, or a caller that is out of sight, could hold the subject.
 * Both the subject and the variable are followed back to their origins, which must be able to be one object.
 */
import { LIMITS } from '../../limits.js';
import type { Declaration } from '../../source/maps/declarations.js';
import type { Call, Flow, Routine, Value } from '../../source/outline/model.js';
import type { SourceFile } from '../../source/source-file.js';
import { bindsArguments, importCalled } from '../callee.js';
import type { Tracing } from '../inference.js';
import { handedOver } from '../passing.js';
import type { Traits } from '../probe.js';
import type { Frame, Stack } from '../stack.js';
import { importOf, usesOf } from '../values.js';
import type { VariableMatch } from '../variable-matches.js';
import { hasCallerWaited, routineOf } from './calls.js';
import { Spread } from './escape.js';
import { type Carrier, type HiddenCaller, type Origin, OriginFinder } from './origins.js';

/** Node's functions that call back with values that the program gave them. */
const SCHEDULER =
  /^(listOnTimeout|processImmediate|processTicksAndRejections|run(Microtasks|NextTicks|InAsyncScope))$/;
const STREAM = /^(addChunk|flow|writeOrBuffer|doWrite)$/;
const MADE_BY_NODE = /^(IncomingMessage|ServerResponse|(TLS)?Socket|Http2Server(Request|Response))$/;

export class Suspects {
  readonly #tracing: Tracing;
  readonly #stack: Stack;
  readonly #traits: Traits;
  readonly #found: readonly VariableMatch[];
  readonly #finder: OriginFinder;
  readonly #spreads = new Map<Origin, Spread>();
  #accounts: Origin[][] | undefined;

  /** `found` are the subject's bindings. */
  constructor(tracing: Tracing, traits: Traits, found: readonly VariableMatch[]) {
    this.#tracing = tracing;
    this.#stack = tracing.stack;
    this.#traits = traits;
    this.#found = found;
    this.#finder = new OriginFinder(tracing.stack, (carrier) => this.#isRuledOut(carrier));
  }

  mayHold(frame: Frame, { variable, file }: Declaration): boolean {
    const isOnlyCalled = variable.flows?.every(({ kind }) => kind === 'callee');
    if (isOnlyCalled && !this.#traits.isFunction) return false;
    const isWaiting = variable.scope.owner === routineOf(frame) && !variable.writtenElsewhere;
    const accounts = this.#subjectOrigins();
    if (isWaiting && accounts.some((origins) => origins.every((one) => this.#isMadeSince(one, frame))))
      return false;
    const own = this.#finder
      .ofVariable(variable, file, frame)
      .map((origin) => this.#refined(origin))
      .filter((origin) => this.#fits(origin));
    return (
      own.length > 0 &&
      accounts.every((origins) => origins.some((a) => own.some((b) => this.#mayBeSame(a, b))))
    );
  }

  /** The function whose caller is not on the stack, and may have a name for the subject. */
  hiddenCaller(): HiddenCaller | undefined {
    if (!this.mayComeFromCaller()) return undefined;
    return this.#subjectOrigins()
      .flat()
      .find(({ kind, hidden, carriers }) => hidden && (kind !== 'made' || carriers.length > hidden.carriers))
      ?.hidden;
  }

  /** Not so if a module's variable names the subject, as no caller's would win, or if a frame has made it. */
  mayComeFromCaller(): boolean {
    if (this.#isNamedAtTop()) return false;
    return !this.#subjectOrigins().some((origins) =>
      origins.every(({ kind, hidden }) => kind === 'made' && !hidden),
    );
  }

  /** Each binding gives an account of where the subject may have come from. All of them are true. */
  #subjectOrigins(): Origin[][] {
    if (this.#accounts) return this.#accounts;
    const { subjectSource } = this.#tracing;
    const atTop = this.#found.filter(isAtTop);
    const accounts = (atTop.length > 0 ? atTop : this.#found)
      .slice(-LIMITS.tracedBindings)
      .map(({ declaration, frame, name }) => {
        if (declaration) return this.#finder.ofVariable(declaration.variable, declaration.file, frame);
        const scope = frame.site?.written.scope;
        return scope && name === 'this' ? this.#ofValue({ kind: 'name', name, scope, start: 0 }, frame) : [];
      });
    const [innermost] = this.#stack.frames;
    if (accounts.length === 0 && innermost && subjectSource) {
      for (const { argument } of handedOver(innermost, subjectSource))
        if (argument) accounts.push(this.#ofValue(argument.value, innermost));
    }
    this.#accounts = accounts
      .map((origins) => origins.map((origin) => this.#refined(origin)).filter((origin) => this.#fits(origin)))
      .filter((origins) => origins.length > 0);
    return this.#accounts;
  }

  #ofValue(value: Value, frame: Frame): Origin[] {
    return frame.site ? this.#finder.ofValue(value, frame.site.written.file, frame) : [];
  }

  /** What Node hands to a callback, and what a module's top level gets from a call, count as made there. */
  #refined(origin: Origin): Origin {
    const { kind, hidden, value, carriers } = origin;
    if (hidden && this.#hasForeignArguments(hidden))
      return { ...origin, kind: kind === 'given' || kind === 'any' ? 'made' : kind, hidden: undefined };
    const isCallAtTop =
      value.kind === 'call' &&
      value.call.scope.kind === 'top' &&
      carriers.at(-1)?.variable.scope.kind === 'top';
    const isFactory = isCallAtTop && (kind === 'result' || importCalled(value.call) !== undefined);
    return isFactory ? { ...origin, kind: 'result' } : origin;
  }

  /** Whether Node or a server made the arguments, so that no variable of the program has them before the call. */
  #hasForeignArguments({ routine, frame, file, parameter }: HiddenCaller): boolean {
    const { className } = this.#traits;
    if (parameter ? isBoundWithArguments(routine, file) : !MADE_BY_NODE.test(className ?? '')) return false;
    const takers = usesOf(routine).map((use) => (use.kind === 'argument' ? use.call : undefined));
    const isHandler = (call: Call | undefined): boolean =>
      call !== undefined &&
      (isRouting(call, routine) || (!isScheduling(call) && MADE_BY_NODE.test(className ?? '')));
    if (takers.length > 0 && takers.every(isHandler)) return true;
    const { nodeCallers = [] } = this.#stack.layout;
    if (frame !== this.#stack.frames.at(-1) || frame.isSuspended || nodeCallers.length === 0) return false;
    if (nodeCallers.some((name) => STREAM.test(name))) return className === 'Buffer';
    return MADE_BY_NODE.test(className ?? '') || !nodeCallers.some((name) => SCHEDULER.test(name));
  }

  #isRuledOut({ variable, frame, file }: Carrier): boolean {
    const isFound = this.#found.some(
      (match) => match.declaration?.variable === variable && (!frame || match.frame.index >= frame.index),
    );
    const viewer =
      frame ??
      (variable.scope.kind === 'top' && variable.captured
        ? this.#stack.frames.find(({ site, scopes }) => scopes.length > 0 && site?.written.file === file)
        : undefined);
    // A variable of a block that has ended cannot be seen, though it is not lost.
    const offset = viewer?.site?.written.offset ?? -1;
    const isInScope = variable.scope.start <= offset && offset < variable.scope.end;
    if (isFound || !viewer || !isInScope || (!frame && viewer.site?.script.map)) return false;
    return !this.#tracing.unseen(viewer).some((lost) => lost.variable === variable);
  }

  /** Whether an object from there could be of the subject's type. */
  #fits({ kind, value }: Origin): boolean {
    const { isFunction, isArray } = this.#traits;
    if (kind !== 'made') return true;
    if (value.kind === 'function' || value.kind === 'class') return isFunction;
    if (value.kind === 'array') return isArray;
    return value.kind !== 'object' || !(isFunction || isArray);
  }

  /** Whether the object was made further in while this frame stood still. */
  #isMadeSince({ kind, frame: maker }: Origin, frame: Frame): boolean {
    if (kind !== 'made' || !maker || maker.index >= frame.index) return false;
    return hasCallerWaited(this.#stack, this.#stack.frames[frame.index - 1] as Frame);
  }

  #mayBeSame(a: Origin, b: Origin): boolean {
    if (this.#isOlder(a, b) || this.#isOlder(b, a)) return false;
    if (a.kind === 'any' || b.kind === 'any' || (isThis(a) && isThis(b))) return true;
    if (a.value === b.value) {
      const isApart = (a.frame && b.frame && a.frame !== b.frame) || (a.call && b.call && a.call !== b.call);
      if (a.kind !== 'made' || !isApart) return true;
    }
    if (a.kind === 'import' || b.kind === 'import') {
      if (mayBeImportOf(a, b) || mayBeImportOf(b, a)) return true;
    } else if (a.kind === 'result' && b.kind === 'result' && calleeNameOf(a) === calleeNameOf(b)) {
      return true;
    }
    const isOpen = ({ kind }: Origin): boolean => kind === 'given' || kind === 'unknown';
    return (isOpen(a) && isOpen(b)) || this.#mayReach(a, b) || this.#mayReach(b, a);
  }

  /** What a function was called with is older than whatever it has made. */
  #isOlder(given: Origin, made: Origin): boolean {
    const isPassedIn = ({ value }: Origin): boolean => value.kind === 'argument' || value.kind === 'name';
    const isGiven =
      given.kind === 'given' || (given.kind === 'any' && (isThis(given) || given.value.kind === 'argument'));
    if (!isGiven || !given.frame || made.kind !== 'made' || isPassedIn(made)) return false;
    return made.frame === given.frame || this.#isMadeSince(made, given.frame);
  }

  /**
   * Whether the object that came from `source` can have come round again through `route`. Once a module's
   * variable names the subject, the source must show the way, and a function that merely got it does not count.
   */
  #mayReach(source: Origin, route: Origin): boolean {
    if (route.kind === 'made' || route.kind === 'import') return false;
    const { variables, unknownCalls, isStored } = this.#spreadOf(source);
    if (route.value.kind === 'call' && unknownCalls.has(route.value.call)) return true;
    if (route.kind === 'result') {
      const receiver = receiverOf(route.value.kind === 'call' ? route.value.call : undefined);
      return receiver !== undefined && [...unknownCalls].some((call) => receiverOf(call) === receiver);
    }
    const parameter = route.kind === 'given' ? route.carriers.at(-1)?.variable : undefined;
    if (parameter && variables.has(parameter)) return true;
    const isEscaped = isStored || unknownCalls.size > 0;
    if (!this.#isNamedAtTop()) {
      // Another module of the program can store what it exports.
      return isEscaped || importBehind(source)?.from.startsWith('.') === true;
    }
    if (route.value.kind !== 'argument') return isStored;
    const isCalledHere = (use: Flow): boolean =>
      use.kind === 'argument'
        ? unknownCalls.has(use.call) || isScheduling(use.call)
        : use.kind !== 'exported';
    return isEscaped && usesOf(route.value.routine).some(isCalledHere);
  }

  #isNamedAtTop(): boolean {
    return this.#found.some(isAtTop);
  }

  /**
   * The account of a module's variable stands for all the bindings. A parameter among them holds the subject too, even where the
   * source does not show how it got there, so the subject has also gone wherever that was passed.
   */
  #withBindings(origin: Origin): Origin {
    if (!this.#isNamedAtTop() || !this.#accounts?.some((origins) => origins.includes(origin))) return origin;
    const others = this.#found.flatMap(({ declaration, frame }): Carrier[] =>
      declaration &&
      declaration.variable.scope.owner === routineOf(frame) &&
      declaration.variable.kind === 'parameter'
        ? [{ variable: declaration.variable, file: declaration.file, frame }]
        : [],
    );
    return { ...origin, carriers: [...origin.carriers, ...others] };
  }

  #spreadOf(origin: Origin): Spread {
    const spread = this.#spreads.get(origin) ?? new Spread(this.#stack, this.#withBindings(origin));
    this.#spreads.set(origin, spread);
    return spread;
  }
}

/** The `this` of a constructor, which is also that of the constructors that it extends. */
function isThis({ value }: Origin): boolean {
  return value.kind === 'name' && value.name === 'this';
}

function isAtTop({ declaration }: VariableMatch): boolean {
  return declaration?.variable.scope.kind === 'top';
}

/** Whether a call gives a server its handler. The server makes the handler's arguments. */
function isRouting({ calleeName, arguments: [first] }: Call, handler: Routine): boolean {
  if (calleeName === 'createServer' || calleeName === 'createSecureServer') return true;
  if (calleeName === 'use') return handler.parameters.length > 1;
  const hasPath = first?.kind === 'string' && /^[/*]/.test(first.name ?? '');
  return hasPath && /^(get|post|put|patch|delete|all)$/.test(calleeName ?? '');
}

function isBoundWithArguments({ name }: Routine, { outline }: SourceFile): boolean {
  return (outline?.calls.ofMethod('bind') ?? []).some(
    (call) => bindsArguments(call) && (call.callee === null || call.callee.at(-2) === name),
  );
}

/** Whether a call hands values of the program's to the function that it is given. */
function isScheduling({ calleeName }: Call): boolean {
  return /^(set(Timeout|Interval|Immediate)|nextTick|then|catch|map|forEach)$/.test(calleeName ?? '');
}

/** The `a.b` of `a.b.c()`. */
function receiverOf(call: Call | undefined): string | undefined {
  return call?.callee?.slice(0, -1).join('.') || undefined;
}

function calleeNameOf({ value }: Origin): string | null {
  return value.kind === 'call' ? value.call.calleeName : null;
}

function importBehind({ kind, value }: Origin): { from: string; name: string | null } | undefined {
  if (kind !== 'import') return undefined;
  if (value.kind !== 'property') return importOf(value);
  const module = importOf(value.of);
  return module && { from: module.from, name: value.key };
}

/** Whether `imported` may be an import of what `other` is. Modules are told apart by the names of exports. */
function mayBeImportOf(imported: Origin, other: Origin): boolean {
  if (imported.kind !== 'import') return false;
  const wanted = importBehind(imported);
  if (!wanted) return true;
  const isWhole = wanted.name === null || wanted.name === 'default';
  const stemOf = (path: string): string | undefined =>
    path
      .replace(/(\/index)?(\.[cm]?[jt]sx?)?$/, '')
      .split(/[\\/:]/)
      .at(-1);
  const alike = importBehind(other);
  if (alike) return alike.name === wanted.name && (!isWhole || stemOf(alike.from) === stemOf(wanted.from));
  if (other.file === imported.file || (isWhole && stemOf(other.file.path ?? '') !== stemOf(wanted.from)))
    return false;
  const exports = other.file.outline?.exports;
  const locals = (isWhole ? ['default', ''] : [wanted.name ?? '']).map((name) => exports?.get(name));
  return other.carriers.some(
    ({ variable }) => variable.scope.kind === 'top' && locals.includes(variable.name),
  );
}
