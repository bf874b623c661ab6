import type { AnyNode } from 'acorn';
import type { Call, PropertyWrite, Routine, Scope, Value } from './model.js';
import { bare, keyName } from './nodes.js';
import type { KnownFacts } from './outline-record.js';

/** The functions of `Object` and `Reflect` that change what a property gives. */
const WRITERS = /^(assign|definePropert(y|ies)|setPrototypeOf|set|deleteProperty)$/;

/** Where a walk is. */
interface Place {
  current: Scope;
  known: KnownFacts;
}

function append<T>(lists: Map<string, T[]>, key: string, item: T): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

export function noteWrite(known: KnownFacts, key: string, write: PropertyWrite): void {
  append(known.writes, key, write);
}

/** Notes an assignment or a `delete`, if its target is a property. */
export function notePropertyWrite({ current, known }: Place, target: AnyNode, value: Value): void {
  if (target.type !== 'MemberExpression') return;
  const key = keyName(target.property, target.computed);
  const isOnThis = bare(target.object).type === 'ThisExpression';
  if (key === undefined) known.hasHiddenWrites ||= value.kind !== 'primitive';
  else noteWrite(known, key, { start: target.start, scope: current, isOnThis, value });
}

export function noteField({ current, known }: Place, key: string, start: number, value: Value): void {
  append(known.fields, key, { start, scope: current, isOnThis: true, value });
}

export function noteMethod(known: KnownFacts, routine: Routine): void {
  const key = routine.flow?.kind === 'stored' ? routine.flow.key : undefined;
  if (key !== undefined) append(known.methods, key, routine);
}

/** Runs after the walk, when it is known which calls are settled. */
export function noteCallsOnProperties(known: KnownFacts, calls: readonly Call[]): void {
  for (const { called, callee, isSettled } of calls) {
    if (called.kind !== 'property') continue;
    if (!isSettled) known.passedOn.add(called.key ?? '');
    const isReflective = callee?.[0] === 'Object' || callee?.[0] === 'Reflect';
    known.hasHiddenWrites ||= isReflective && WRITERS.test(called.key ?? '');
  }
}
