/**
 * The part of the resolver that touches the program's objects. From outside, `createProbe` is sent to the
 * target as text, so it may use nothing but its arguments and the language's built-ins.
 */

/** How a slot is read: one value, a copy that V8 made of a scope, or an object that the program can change. */
export type SlotKind = 'value' | 'copy' | 'live';

export interface SlotPlan {
  kind: SlotKind;
  /** Copies of one scope of the source share a number, and so their list of names. */
  shape?: number;
  /** The scope may have variables on the stack, which an optimiser can drop. */
  onStack?: boolean;
}

export interface SlotScan {
  /** A few of its names, enough to tell which scope of the source it is. */
  sample: string[];
  /** The names that hold a subject, each with the subject's index. */
  hits: [name: string, subject: number][];
  /** The names that show no value. */
  blank: string[];
}

export interface Peek {
  /** The index of the subject found there, or -1. */
  subject: number;
  /** Whether a function is there whose text ends with the one that was asked for. */
  hasText?: boolean;
}

/** A variable, looked for in these slots in turn, then properties of it. A 'value' slot is the root itself. */
export interface Access {
  slots: number[];
  path: readonly string[];
  /** For `peek`: the text of the function that is expected there. */
  text?: string;
}

export interface Traits {
  description: string;
  hasIdentity: boolean;
  isFunction: boolean;
  isArray: boolean;
  /** The class name that the description starts with; `null` for a proxy, a function and a primitive. */
  className: string | null;
}

export interface Probe {
  /** Adds slots, and gives the first one's number. A 'live' one is copied now, so later changes do not count. */
  keep(plans: SlotPlan[], values: ArrayLike<unknown>): number;
  /** Several values need `indexes`, the place of each. */
  setSubjects(values: unknown[], indexes?: Map<unknown, number>): void;
  /** Of that value among the subjects, or -1. */
  indexOf(value: unknown): number;
  /** The variables of a slot that hold objects. */
  objectsIn(slot: number): [name: string, value: object][];
  traits(subjects: number[]): Traits[];
  /** The nearest constructor on a subject's prototype chain, named or not. */
  classOf(subject: number): unknown;
  /** The slots from `start` on, or up to `end`. */
  scan(start?: number, end?: number): SlotScan[];
  /** For each pair of copies: whether the first shows nothing that differs from the second. */
  areSameScope(pairs: [number, number][]): boolean[];
  peek(accesses: Access[]): Peek[];
  /** The value, or `undefined` if it cannot be had without running the program's code. */
  read(access: Access): { value: unknown } | undefined;
  /** The object that a 'live' slot is a copy of. */
  originalOf(slot: number): object | undefined;
  /** An own data property, for objects known not to be proxies. */
  own(object: object, key: PropertyKey): unknown;
}

export function createProbe(types: typeof import('node:util').types, marksLostVariables: boolean): Probe {
  type Copy = Record<string, unknown>;
  // The sample only tells which scope of the source a copy is. Every name is still searched.
  const SAMPLE = 12;
  const ABSENT = {};
  // Node 22 and later load these on first sight, even of the descriptor: 120 modules and 50 ms in all.
  const LAZY_GLOBAL =
    /^(\w+Stream\w*|\w+QueuingStrategy|(Abort|Text|Message|Performance|Crypto)\w*|(Close|Error)Event|DOMException|QuotaExceededError|BroadcastChannel|Blob|File|FormData|Headers|Request|Response|WebSocket|EventSource|SubtleCrypto|Navigator|Storage|URLPattern)$/;
  // How compilers export a variable: `() => (a)`, `function () { return m[k]; }`, `get a() { try { return a } catch {} }`.
  const FORWARDER =
    /^(function|get)?[\p{ID_Continue}$\s]*\(\)\s*(=>)?[\s{(]*(try\s*\{\s*)?(return\s+)?[\p{ID_Continue}$]+(\.[\p{ID_Continue}$]+|\["?\w+"?\])?[\s;})]*(catch\s*\{[\s}]*)?$/u;
  // In production webpack leaves its exports objects unmarked. Its getters read a variable and do nothing else.
  const VARIABLE_READER = /^\(\)\s*=>[\s(]*[\p{ID_Continue}$]+[\s)]*$/u;

  const { getOwnPropertyDescriptor, getOwnPropertyNames, getPrototypeOf, is } = Object;
  const textOf = (value: unknown): string => Function.prototype.toString.call(value);
  const isObject = (value: unknown): value is object =>
    typeof value === 'function' || (typeof value === 'object' && value !== null);

  const slots: {
    plan: SlotPlan;
    value: unknown;
    names?: string[];
    lazy?: { from: object; names: string[] };
  }[] = [];
  const namesByShape = new Map<number, string[]>();
  let subjects: unknown[] = [];
  let indexes: Map<unknown, number> | undefined;
  /** The places of the subjects that are no objects. */
  let primitives: number[] | undefined;

  const indexOf = (value: unknown): number => {
    if (!indexes) return subjects.length === 1 && is(value, subjects[0]) ? 0 : -1;
    // Hashing a string would flatten it, which changes the program's memory.
    if (isObject(value)) return indexes.get(value) ?? -1;
    primitives ??= subjects.flatMap((subject, index) => (isObject(subject) ? [] : index));
    return primitives.find((index) => is(subjects[index], value)) ?? -1;
  };

  const descriptorOf = (object: object, key: PropertyKey): PropertyDescriptor | undefined => {
    try {
      return getOwnPropertyDescriptor(object, key);
    } catch {
      // An export that is not initialised yet.
      return undefined;
    }
  };
  const own = (object: object, key: PropertyKey): unknown => descriptorOf(object, key)?.value;

  /** From Node 22 on, reading a variable that has no value throws. */
  const variable = (copy: Copy, name: string): unknown => {
    try {
      return copy[name];
    } catch {
      return ABSENT;
    }
  };

  const property = (holder: unknown, key: string): unknown => {
    for (let link = holder; isObject(link) && !types.isProxy(link); link = getPrototypeOf(link)) {
      const descriptor = descriptorOf(link, key);
      if (!descriptor) continue;
      if ('value' in descriptor) return descriptor.value;
      const isCompiled =
        descriptorOf(link, '__esModule') !== undefined || own(link, Symbol.toStringTag) === 'Module';
      const text = descriptor.get ? textOf(descriptor.get).replace(/\/\*.*?\*\//g, '') : '';
      if (!descriptor.get || !(isCompiled ? FORWARDER : VARIABLE_READER).test(text)) break;
      try {
        return descriptor.get.call(holder);
      } catch {
        break;
      }
    }
    return ABSENT;
  };

  const follow = (access: Access): unknown => {
    const [root = '', ...keys] = access.path;
    for (const index of access.slots) {
      const slot = slots[index];
      if (!slot || (slot.plan.kind !== 'value' && !(root in (slot.value as Copy)))) continue;
      const start = slot.plan.kind === 'value' ? slot.value : variable(slot.value as Copy, root);
      return keys.reduce(property, start);
    }
    return ABSENT;
  };

  const copyOf = (plan: SlotPlan, object: object): (typeof slots)[number] => {
    const copy: Copy = Object.create(null);
    const names: string[] = [];
    const lazy: string[] = [];
    const isGlobal = own(object, 'globalThis') !== undefined;
    for (const name of types.isProxy(object) ? [] : getOwnPropertyNames(object)) {
      if (isGlobal && LAZY_GLOBAL.test(name) && !Object.prototype.propertyIsEnumerable.call(object, name)) {
        lazy.push(name);
        continue;
      }
      const descriptor = descriptorOf(object, name);
      if (!descriptor || !('value' in descriptor)) continue;
      copy[name] = descriptor.value;
      names.push(name);
    }
    return { plan, value: copy, names, lazy: { from: object, names: lazy } };
  };

  const scanSlot = ({ plan, value, names: known, lazy }: (typeof slots)[number]): SlotScan => {
    const found: SlotScan = { sample: [], hits: [], blank: [] };
    if (plan.kind === 'value') {
      if (indexOf(value) >= 0) found.hits.push(['this', indexOf(value)]);
      return found;
    }
    // Listing a scope of thousands of variables costs ten times as much as reading them.
    const names = known ?? namesByShape.get(plan.shape ?? -1) ?? Object.keys(value as Copy);
    if (plan.shape !== undefined) namesByShape.set(plan.shape, names);
    if (plan.kind === 'copy') found.sample = names.slice(0, SAMPLE);
    for (const name of subjects.length > 0 || plan.onStack ? names : []) {
      const held = variable(value as Copy, name);
      if (plan.onStack && (held === ABSENT || (held === undefined && !marksLostVariables)))
        found.blank.push(name);
      const subject = indexOf(held);
      if (subject >= 0) found.hits.push([name, subject]);
    }
    // A lazy global can only be the class of that name, and whoever has the class has loaded it.
    for (const subject of lazy?.names.length ? subjects : []) {
      const name =
        typeof subject === 'function' && !types.isProxy(subject) ? own(subject, 'name') : undefined;
      if (typeof name === 'string' && lazy?.names.includes(name) && own(lazy.from, name) === subject) {
        found.hits.push([name, indexOf(subject)]);
      }
    }
    return found;
  };

  const isInstance = (value: unknown): value is object =>
    typeof value === 'object' && value !== null && !types.isProxy(value);

  const constructorsOf = (object: object): object[] => {
    const found: object[] = [];
    for (let link = getPrototypeOf(object); link && !types.isProxy(link); link = getPrototypeOf(link)) {
      const maker = own(link, 'constructor');
      if (typeof maker === 'function' && !types.isProxy(maker)) found.push(maker);
    }
    return found;
  };

  const classNameOf = (object: object): string => {
    for (const maker of constructorsOf(object)) {
      const name = own(maker, 'name');
      if (typeof name === 'string' && name !== '') return name;
    }
    return 'Object';
  };

  const describe = (value: unknown): string => {
    if (!isObject(value)) return value === null ? 'null' : typeof value;
    if (types.isProxy(value)) return 'Proxy';
    if (typeof value === 'function') return 'Function';
    const sizeOf = (prototype: object, key: string): string =>
      `${classNameOf(value)}(${descriptorOf(prototype, key)?.get?.call(value)})`;
    if (Array.isArray(value)) return `${classNameOf(value)}(${value.length})`;
    if (types.isMap(value)) return sizeOf(Map.prototype, 'size');
    if (types.isSet(value)) return sizeOf(Set.prototype, 'size');
    return types.isTypedArray(value)
      ? sizeOf(getPrototypeOf(Uint8Array.prototype), 'length')
      : classNameOf(value);
  };

  return {
    own,
    keep(plans, values) {
      plans.forEach((plan, index) => {
        const value = index < values.length ? values[index] : Object.create(null);
        slots.push(plan.kind === 'live' ? copyOf(plan, value as object) : { plan, value });
      });
      return slots.length - plans.length;
    },
    indexOf,
    originalOf: (slot) => slots[slot]?.lazy?.from,
    objectsIn(slot) {
      const { plan, value } = slots[slot] as (typeof slots)[number];
      const copy = (plan.kind === 'value' ? { this: value } : value) as Copy;
      return Object.keys(copy)
        .map((name): [string, unknown] => [name, variable(copy, name)])
        .filter((entry): entry is [string, object] => isObject(entry[1]) && entry[1] !== ABSENT);
    },
    setSubjects(values, places) {
      subjects = values;
      indexes = values.length > 1 ? places : undefined;
      primitives = undefined;
    },
    traits: (wanted) =>
      wanted.map((index) => {
        const value = subjects[index];
        const hasIdentity = isObject(value) || typeof value === 'symbol';
        return {
          description: describe(value),
          hasIdentity,
          isFunction: typeof value === 'function',
          isArray: isInstance(value) && Array.isArray(value),
          className: isInstance(value) ? classNameOf(value) : null,
        };
      }),
    classOf(subject) {
      const value = subjects[subject];
      return isInstance(value) ? constructorsOf(value)[0] : undefined;
    },
    scan: (start, end) => slots.slice(start, end).map(scanSlot),
    areSameScope: (pairs) =>
      pairs.map(([inner, outer]) => {
        const [a, b] = [slots[inner]?.value, slots[outer]?.value] as [Copy, Copy];
        const names = namesByShape.get(slots[inner]?.plan.shape ?? -1) ?? Object.keys(a);
        return names.every((name) => is(variable(a, name), variable(b, name)));
      }),
    peek: (accesses) =>
      accesses.map((access) => {
        const value = follow(access);
        if (typeof value !== 'function' || access.text === undefined) return { subject: indexOf(value) };
        return { subject: indexOf(value), hasText: textOf(value).endsWith(access.text) };
      }),
    read(access) {
      const value = follow(access);
      return value === ABSENT ? undefined : { value };
    },
  };
}

/** From V8 12 on, a variable that was optimised out has no value. Before, it shows as `undefined`. */
export function marksLostVariables(v8Version: string): boolean {
  return Number.parseInt(v8Version, 10) >= 12;
}
