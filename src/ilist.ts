import { checkOptions, typeName } from './options.js';

export interface IListOptions<Item> {
  /** Called after `append`, and for each initial item. */
  onAppend?: ((list: IList<Item>, item: Item) => void) | undefined;
  /** Called after `remove`. */
  onRemove?: ((list: IList<Item>, item: Item) => void) | undefined;
}

/** What a member of the items becomes on the list. */
type Lifted<Member> = [Member] extends [(...args: infer Args) => infer Result]
  ? (...args: Args) => IList<Result>
  : IList<Member>;

interface IListMembers<Item> {
  append(item: Item): void;
  /** Removes the first occurrence, and throws a `RangeError` if there is none. */
  remove(item: Item): void;
  /** `fn(item, ...args)` for each item. */
  apply<Args extends unknown[], Result>(
    fn: (item: Item, ...args: Args) => Result,
    ...args: Args
  ): IList<Result>;
  /** The items' member of that name, also where an array has one of its own. */
  getattr<Key extends keyof Item>(name: Key): Lifted<Item[Key]>;
}

type Reserved = keyof unknown[] | keyof IListMembers<unknown> | 'then' | 'toJSON' | symbol;
type Boxed<Item> = Item & object extends never ? Item & Record<never, never> : Item;

/** An array that passes unknown properties and method calls on to its items. */
export type IList<Item> = Item[] &
  IListMembers<Item> & { readonly [Key in Exclude<keyof Boxed<Item>, Reserved>]: Lifted<Boxed<Item>[Key]> };

/** `await` and `JSON.stringify` ask every object for these. */
const NEVER_PASSED_ON = new Set(['then', 'toJSON']);

const callbacks = new WeakMap<object, IListOptions<unknown>>();

function lift(items: readonly unknown[], name: PropertyKey): unknown {
  const holders = Array.from(items, (item, index) => {
    if (item === null || item === undefined)
      throw new TypeError(`Item ${index} is ${item}, so it has no ${String(name)}.`);
    return item as Record<PropertyKey, unknown>;
  });
  const members = holders.map((holder) => holder[name]);
  if (members.length === 0) return emptyMember();
  if (!members.every((member) => typeof member === 'function')) return new List(members);
  return (...args: unknown[]) =>
    new List(members.map((method, index) => Reflect.apply(method, holders[index], args)));
}

/** With no item to ask, a member may be a property or a method. The result serves as either. */
function emptyMember(): unknown {
  const empty = new List();
  const callable = (): unknown => new List();
  const shown = { [Symbol.for('nodejs.util.inspect.custom')]: () => empty, toJSON: () => [] };
  return new Proxy(Object.assign(callable, shown), {
    get: (_target, key) => (Object.hasOwn(shown, key) ? Reflect.get(shown, key) : Reflect.get(empty, key)),
    getPrototypeOf: () => List.prototype,
  });
}

class List extends Array<unknown> {
  constructor(items: Iterable<unknown> = [], options?: IListOptions<unknown>) {
    if (typeof items?.[Symbol.iterator] !== 'function')
      throw new TypeError(`IList takes an iterable, not ${typeName(items)}.`);
    checkOptions('IList', options, { onAppend: 'function', onRemove: 'function' });
    super();
    if (options) callbacks.set(this, { onAppend: options.onAppend, onRemove: options.onRemove });
    for (const item of items) this.append(item);
  }

  /** Array's methods build their results with a length, which this constructor does not take. */
  static override get [Symbol.species](): ArrayConstructor {
    return Array;
  }

  /** Array's own `of` and `from` would call the constructor with a length. */
  static override of<Item>(...items: Item[]): Item[] {
    return new List(items) as Item[];
  }

  static override from<Item>(...args: [items: Iterable<Item> | ArrayLike<Item>]): Item[] {
    return new List(Array.from(...args)) as Item[];
  }

  append(item: unknown): void {
    this.push(item);
    callbacks.get(this)?.onAppend?.(this as unknown as IList<unknown>, item);
  }

  remove(item: unknown): void {
    const index = this.findIndex((other) => other === item || Object.is(other, item));
    if (index < 0) throw new RangeError('IList.remove: the item is not in the list.');
    this.splice(index, 1);
    callbacks.get(this)?.onRemove?.(this as unknown as IList<unknown>, item);
  }

  apply(fn: (...args: unknown[]) => unknown, ...args: unknown[]): List {
    if (typeof fn !== 'function') throw new TypeError(`IList.apply takes a function, not ${typeName(fn)}.`);
    return new List(this.map((item) => fn(item, ...args)));
  }

  getattr(name: PropertyKey): unknown {
    return lift(this, name);
  }
}

// The proxy stands behind the prototype, so that a list is a real array and only a miss reaches the trap.
Object.setPrototypeOf(
  List.prototype,
  new Proxy(Object.create(Array.prototype), {
    get(arrayMembers, key, list: unknown) {
      const isPassedOn =
        typeof key === 'string' &&
        !(key in arrayMembers) &&
        !NEVER_PASSED_ON.has(key) &&
        !/^-?\d+$/.test(key);
      return isPassedOn && Array.isArray(list) ? lift(list, key) : Reflect.get(arrayMembers, key, list);
    },
  }),
);
Object.defineProperty(List, 'name', { value: 'IList' });

interface IListConstructor {
  new <Item>(items?: Iterable<Item>, options?: IListOptions<Item>): IList<Item>;
  of<Item>(...items: Item[]): IList<Item>;
  from<Item>(items: Iterable<Item> | ArrayLike<Item>): IList<Item>;
  from<Item, Result>(
    items: Iterable<Item> | ArrayLike<Item>,
    map: (item: Item, index: number) => Result,
  ): IList<Result>;
}

export const IList = List as unknown as IListConstructor;
