/** What the source tells of the function that a call runs. `proof.ts` draws the conclusions. */
import { builtin } from '../builtins.js';
import type { WrittenCall } from '../source/maps/authored-call.js';
import {
  type Call,
  chainOf,
  contains,
  type Outline,
  type Range,
  type Routine,
  type Scope,
  scopeAt,
  type Use,
  type Value,
} from '../source/outline/model.js';
import type { SourceFile } from '../source/source-file.js';
import {
  type Callee,
  definitionOf,
  globalNameOf,
  importOf,
  keysOf,
  rootOf,
  routineCalled,
  usesOf,
} from './values.js';

/** Whether the callee is written as a name that can mean only this function. */
export function sourceShowsCallee({ file, call }: WrittenCall, callee: Callee): boolean {
  const { routine } = callee;
  if (call.kind === 'super') {
    const parent = chainOf(call.scope).find(({ kind }) => kind === 'class')?.superClass;
    return routine.kind === 'constructor' && !(parent && bindingOf({ called: parent }));
  }
  if (call.calleeName?.startsWith('#')) {
    const isAssigned = file.outline?.properties.writes.has(call.calleeName) !== false;
    return !isAssigned && routine.name === call.calleeName && isInSameClass({ file, call }, callee);
  }
  if (routineCalled(call) === routine) return true;
  const imported = importCalled(call);
  return (
    imported !== undefined && leadsTo(file, imported.from, callee.file) && isExportedAs(imported.name, callee)
  );
}

/** The module and the export behind `f()` or `module.f()`. A CommonJS module that is itself called has ''. */
export function importCalled({ called }: Call): { from: string; name: string } | undefined {
  const own = importOf(called);
  if (own) return { from: own.from, name: own.name ?? '' };
  if (called.kind !== 'property' || called.key === null) return undefined;
  const module = importOf(called.of);
  return module?.name === null ? { from: module.from, name: called.key } : undefined;
}

export function isExportedAs(name: string, { file: { outline }, routine }: Callee): boolean {
  if (!outline) return false;
  const local = outline.exports.get(name);
  return local
    ? isValueOf(routine, { kind: 'name', name: local, scope: outline.top, start: 0 })
    : outline.exportedFunctions.get(name) === routine.start;
}

function isValueOf(routine: Routine, written: Value): boolean {
  const value = definitionOf(written);
  return value.kind === 'class'
    ? value.constructs === routine
    : value.kind === 'function' && value.routine === routine;
}

/** Whether a relative import names that file. TypeScript imports `a.ts` as `./a` or `./a.js`. */
export function leadsTo(from: SourceFile, specifier: string, to: SourceFile): boolean {
  if (!specifier.startsWith('.') || from.path === null || to.path === null) return false;
  const { dirname, join } = builtin('path');
  const stem = (path: string): string => path.replace(/\.[cm]?[jt]sx?$/, '');
  const wanted = stem(join(dirname(from.path), specifier));
  return [wanted, join(wanted, 'index')].includes(stem(to.path));
}

function isInSameClass({ file, call }: WrittenCall, callee: Callee): boolean {
  const classAround = (scope: Scope): Scope | undefined =>
    chainOf(scope).find(({ kind }) => kind === 'class');
  if (file !== callee.file || !file.outline) return false;
  const own = classAround(call.scope);
  return own !== undefined && own === classAround(scopeAt(file.outline, callee.routine.start));
}

/** Whether the object of a method call is seen to come from the literal, class or file that has the method. */
export function isMethodOfReceiver(written: WrittenCall, callee: Callee): boolean {
  const { file, call } = written;
  if (call.called.kind !== 'property') return false;
  const receiver = definitionOf(call.called.of);
  if (receiver.kind === 'name' && receiver.name === 'this') return isInSameClass(written, callee);
  const maker =
    receiver.kind === 'call' && receiver.call.kind === 'new' ? definitionOf(receiver.call.called) : receiver;
  const imported = importOf(rootOf(maker));
  if (imported) return leadsTo(file, imported.from, callee.file);
  return (
    file === callee.file &&
    (maker.kind === 'object' || maker.kind === 'class') &&
    contains(maker, callee.routine.start)
  );
}

/** The `f.bind(...)` that a callee was made by. */
export function bindingOf({ called }: Pick<Call, 'called'>): Call | undefined {
  const value = definitionOf(called);
  return value.kind === 'call' && isBind(value.call) ? value.call : undefined;
}

function isBind({ called }: Call): boolean {
  return called.kind === 'property' && called.key === 'bind';
}

/** Whether a `bind` supplies arguments as well as `this`. */
export function bindsArguments(call: Call): boolean {
  return isBind(call) && (call.arguments.length > 1 || call.arguments[0]?.kind === 'spread');
}

/**
 * Whether a call runs a function through `call`, `apply` or `Reflect`, none of which has a frame. With
 * `routine`, a method of the program that is itself named `call` or `apply` does not count.
 */
export function isIndirect(call: Call, routine?: Routine): boolean {
  const bound = bindingOf(call)?.called;
  const called = definitionOf(bound?.kind === 'property' ? bound.of : call.called);
  if (routine && call.arguments[0] && isValueOf(routine, call.arguments[0].value)) return true;
  if (called.kind !== 'property') return false;
  if (globalNameOf(called.of) === 'Reflect') return called.key === 'apply' || called.key === 'construct';
  const isForwarder = called.key === 'call' || called.key === 'apply';
  if (!isForwarder && called.key !== null) return false;

  const receiver = definitionOf(called.of);
  const receiverName =
    receiver.kind === 'property' ? receiver.key : receiver.kind === 'name' ? receiver.name : null;
  if (receiver.kind === 'function' || (receiverName !== null && receiverName === routine?.name)) return true;
  return isForwarder && called.key !== routine?.name;
}

const TRAP =
  /^(get|set|has|ownKeys|apply|construct|(define|delete)Property|getOwnPropertyDescriptor|[gs]etPrototypeOf|isExtensible|preventExtensions)$/;
const PROTOCOL_METHOD = /^(next|return|throw|then|toString|valueOf|toJSON|Symbol\.\w+)$/;
/** The functions that take property descriptors or a proxy's traps, with the place of that argument. */
const TRAP_ARGUMENT = new Map([
  ['defineProperty', 2],
  ['defineProperties', 1],
  ['create', 1],
  ['Proxy', 1],
  ['revocable', 1],
]);

const trapHoldersByOutline = new WeakMap<Outline, Range[]>();

/** The literals and classes that a file uses as property descriptors or as a proxy's handler. */
function trapHoldersOf(outline: Outline): Range[] {
  let holders = trapHoldersByOutline.get(outline);
  if (holders) return holders;
  const calls = [...TRAP_ARGUMENT.keys()].flatMap((name) => outline.calls.named(name));
  holders = calls.flatMap((call) => {
    const given = call.arguments[TRAP_ARGUMENT.get(call.calleeName ?? '') ?? -1]?.value;
    if (!given || !/^(Object|Reflect|Proxy)$/.test(globalNameOf(rootOf(call.called)) ?? '')) return [];
    const value = definitionOf(given);
    const holder =
      value.kind === 'call' && value.call.kind === 'new' ? definitionOf(value.call.called) : value;
    return holder.kind === 'object' || holder.kind === 'class' ? holder : [];
  });
  trapHoldersByOutline.set(outline, holders);
  return holders;
}

/** Whether the function is written as the getter or setter of a descriptor, or as a proxy's trap. */
export function isTrap({ file: { outline }, routine }: Callee): boolean {
  if (
    usesOf(routine).some(
      (use) => use.kind === 'argument' && /^__define[GS]etter__$/.test(use.call.calleeName ?? ''),
    )
  )
    return true;
  const places = usesOf(routine).flatMap((use) =>
    use.kind === 'stored' && TRAP.test(use.key ?? '') ? ((use as Partial<Use>).start ?? routine.start) : [],
  );
  if (!outline || places.length === 0) return false;
  const ownerAt = (offset: number): Routine => scopeAt(outline, offset).owner;
  return trapHoldersOf(outline).some((holder) =>
    places.some((place) => contains(holder, place) && ownerAt(holder.start) === ownerAt(place)),
  );
}

/**
 * Whether the function is stored under a key that the language calls by itself, and this call is not seen to
 * ask for it. V8 may report such a call at the place of one that is written nearby.
 */
export function hookOf(call: Call, routine: Routine): 'trap' | 'protocol' | undefined {
  const keys = keysOf(routine);
  const bound = bindingOf(call)?.called;
  const called = definitionOf(bound?.kind === 'property' ? bound.of : call.called);
  const isAsked =
    called.kind === 'property' &&
    (called.key === null ? keys.some((key) => key.startsWith('Symbol.')) : keys.includes(called.key));
  if (isAsked || (call.calleeName !== null && keys.includes(call.calleeName))) return undefined;
  if (keys.some((key) => PROTOCOL_METHOD.test(key))) return 'protocol';
  // Reading a variable runs no getter, but calling it may run a proxy's `apply` or `construct`.
  const isRead = call.called.kind === 'property' || globalNameOf(call.called) !== undefined;
  return keys.some((key) => (isRead ? TRAP : /^(apply|construct)$/).test(key)) ? 'trap' : undefined;
}

/** Whether the language may call the function by itself. */
export function isHook(callee: Callee): boolean {
  const { routine } = callee;
  return (
    routine.kind === 'accessor' || keysOf(routine).some((key) => PROTOCOL_METHOD.test(key)) || isTrap(callee)
  );
}
