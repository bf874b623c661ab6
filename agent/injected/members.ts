import type { PathStep } from '../report/path-text.js';
import type { Host, Limits } from './host.js';

/** How an object is held by another. Making a `PathStep` of it waits until it proves to be on a path. */
export interface Member {
  value: object;
  kind: 'property' | 'entry' | 'private' | 'element' | 'mapValue' | 'mapKey' | 'setItem';
  key: unknown;
  index: number;
}

export interface Members {
  /** The objects that one holds, and now and then `null`, where a long run of others can be interrupted. */
  of(holder: object): Iterable<Member | null>;
  count(holder: object): number;
  mayHavePrivateFields(holder: object): boolean;
  stepOf(member: Member): PathStep;
  /** Whether a Map or a Set has methods of its own for reading its entries. */
  overridesReading(holder: object): boolean;
}

/** Reads what objects hold without running a getter or a proxy's trap. */
export function createMembers(host: Host, limits: Limits): Members {
  const { types } = host;
  const isObject = (value: unknown): value is object =>
    typeof value === 'function' || (typeof value === 'object' && value !== null);
  const descriptorOf = (holder: object, key: PropertyKey): PropertyDescriptor | undefined => {
    try {
      return Reflect.getOwnPropertyDescriptor(holder, key);
    } catch {
      // An export that is not initialised yet.
      return undefined;
    }
  };
  const isOpaque = (holder: object): boolean =>
    types.isProxy(holder) || ArrayBuffer.isView(holder) || types.isStringObject(holder);

  function* properties(holder: object): Iterable<Member | null> {
    const keys = Reflect.ownKeys(holder);
    const isArray = Array.isArray(holder);
    const kind = keys.length > limits.recordKeys && !isArray ? 'entry' : 'property';
    for (const key of keys) {
      // V8 works these out when they are read, a stack through the program's `prepareStackTrace`.
      if (key === 'stack' && !Object.prototype.propertyIsEnumerable.call(holder, key)) continue;
      if (typeof holder === 'function' && (key === 'arguments' || key === 'caller')) continue;
      const value: unknown = descriptorOf(holder, key)?.value;
      const isElement = isArray && typeof key === 'string' && /^\d+$/.test(key);
      if (!isObject(value)) yield null;
      else yield { value, kind: isElement ? 'element' : kind, key, index: isElement ? Number(key) : 0 };
    }
  }

  function* elements(holder: unknown[]): Iterable<Member | null> {
    for (let index = 0, holes = 0; index < holder.length; index++) {
      const descriptor = descriptorOf(holder, index);
      holes = descriptor ? 0 : holes + 1;
      if (holes > limits.longArray) {
        for (const member of properties(holder)) if (!member || member.index > index) yield member;
        return;
      }
      const value: unknown = descriptor?.value;
      yield isObject(value) ? { value, kind: 'element', key: null, index } : null;
    }
  }

  function* entries(holder: object): Iterable<Member | null> {
    let index = 0;
    if (types.isMap(holder)) {
      for (const [key, value] of Map.prototype.entries.call(holder)) {
        if (isObject(key)) yield { value: key, kind: 'mapKey', key: null, index };
        yield isObject(value) ? { value, kind: 'mapValue', key, index } : null;
        index++;
      }
    } else {
      for (const value of Set.prototype.values.call(holder)) {
        yield isObject(value) ? { value, kind: 'setItem', key: null, index } : null;
        index++;
      }
    }
    yield* properties(holder);
  }

  const declaresPrivate = (maker: unknown): boolean =>
    typeof maker === 'function' &&
    /^class\b[\s\S]*#[\p{ID_Start}$_]/u.test(Function.prototype.toString.call(maker));
  const privacy = new Map<object, boolean>();
  const inheritsPrivate = (prototype: object | null): boolean => {
    if (prototype === null || types.isProxy(prototype)) return false;
    let known = privacy.get(prototype);
    if (known === undefined) {
      known =
        declaresPrivate(descriptorOf(prototype, 'constructor')?.value) ||
        inheritsPrivate(Reflect.getPrototypeOf(prototype));
      privacy.set(prototype, known);
    }
    return known;
  };

  /** One character more than is shown, so that the cut can be told. */
  const shortened = (key: unknown): string => String(key).slice(0, limits.pathKeyChars + 1);

  return {
    of(holder) {
      if (isOpaque(holder)) return [];
      if (Array.isArray(holder) && holder.length > limits.longArray) return elements(holder);
      return types.isMap(holder) || types.isSet(holder) ? entries(holder) : properties(holder);
    },
    count(holder) {
      if (isOpaque(holder)) return 0;
      if (Array.isArray(holder)) return holder.length;
      const prototype = types.isMap(holder) ? Map.prototype : types.isSet(holder) ? Set.prototype : null;
      return prototype ? descriptorOf(prototype, 'size')?.get?.call(holder) : 0;
    },
    mayHavePrivateFields: (holder) =>
      !isOpaque(holder) && (declaresPrivate(holder) || inheritsPrivate(Reflect.getPrototypeOf(holder))),
    overridesReading(holder) {
      const keys = ['get', 'keys', 'values', Symbol.iterator];
      // The chain ends with the built-in class's prototype and with Object's.
      const chain: object[] = [];
      for (let link: object | null = holder; link; link = Reflect.getPrototypeOf(link)) {
        if (types.isProxy(link)) return true;
        chain.push(link);
      }
      return (
        chain.length < 3 || chain.slice(0, -2).some((link) => keys.some((key) => descriptorOf(link, key)))
      );
    },
    stepOf({ kind, key, index }) {
      if (kind === 'element' || kind === 'mapKey' || kind === 'setItem') return { kind, index };
      if (kind === 'private') return { kind, key: shortened(key) };
      if (kind === 'mapValue') {
        if (typeof key === 'string') return { kind, index, key: shortened(key) };
        if (isObject(key) || typeof key === 'symbol') return { kind, index };
        return { kind, index, literal: shortened(typeof key === 'bigint' ? `${key}n` : key) };
      }
      if (typeof key === 'symbol') return { kind: 'symbol', description: shortened(key.description ?? '') };
      return { kind: 'property', key: shortened(key), inDictionary: kind === 'entry' };
    },
  };
}
