import type { AnyNode } from 'acorn';
import type { Outline, PropertyWrite, Routine, Scope, Value } from './model.js';
import { bare, keyName } from './nodes.js';

/** The functions of `Object` and `Reflect` that change what a property gives. */
const WRITERS = /^(assign|definePropert(y|ies)|setPrototypeOf|set|deleteProperty)$/;

/** Where a walk is. */
interface Place {
  current: Scope;
  outline: Outline;
}

function append<T>(lists: Map<string, T[]>, key: string, item: T): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

export function noteWrite({ properties }: Outline, key: string, write: PropertyWrite): void {
  append(properties.writes, key, write);
}

/** Notes an assignment or a `delete`, if its target is a property. */
export function notePropertyWrite({ current, outline }: Place, target: AnyNode, value: Value): void {
  if (target.type !== 'MemberExpression') return;
  const key = keyName(target.property, target.computed);
  const isOnThis = bare(target.object).type === 'ThisExpression';
  if (key === undefined) outline.properties.hasHiddenWrites ||= value.kind !== 'primitive';
  else noteWrite(outline, key, { start: target.start, scope: current, isOnThis, value });
}

export function noteField({ current, outline }: Place, key: string, start: number, value: Value): void {
  append(outline.properties.fields, key, { start, scope: current, isOnThis: true, value });
}

export function noteMethod({ properties }: Outline, routine: Routine): void {
  const key = routine.flow?.kind === 'stored' ? routine.flow.key : undefined;
  if (key !== undefined) append(properties.methods, key, routine);
}

/** Runs after the walk, when it is known which calls are settled. */
export function noteCallsOnProperties({ calls, properties }: Outline): void {
  for (const { called, callee, isSettled } of calls.values()) {
    if (called.kind !== 'property') continue;
    if (!isSettled) properties.passedOn.add(called.key ?? '');
    const isReflective = callee?.[0] === 'Object' || callee?.[0] === 'Reflect';
    properties.hasHiddenWrites ||= isReflective && WRITERS.test(called.key ?? '');
  }
}
