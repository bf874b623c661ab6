import { checkOptions, type NameOptions, typeName } from '../options.js';
import { identity } from './engine.js';

export interface AutonameOptions extends NameOptions {
  /** Keep the name of the first variable that is found, so that later reads cost nothing. */
  bind?: boolean | undefined;
}

/** A string is the name, `false` or `null` means none, and `true` means look it up. */
export type NameSetting = string | boolean | null;

function checked(setting: unknown): NameSetting {
  if (typeof setting === 'string' || typeof setting === 'boolean' || setting === null) return setting;
  throw new TypeError(`An Autoname takes a string, true, false or null, not ${typeName(setting)}.`);
}

/**
 * A property descriptor whose value is what its object is called.
 *
 * @example
 * Object.defineProperty(Table.prototype, 'name', new Autoname());
 */
export class Autoname {
  readonly configurable: boolean = true;
  readonly enumerable: boolean = false;
  readonly get: (this: object) => string | null;
  readonly set: (this: object, setting: NameSetting) => void;

  constructor(initval: NameSetting = true, options?: AutonameOptions) {
    checked(initval);
    checkOptions('Autoname', options, { inner: 'boolean', bind: 'boolean' });
    const { inner = false, bind = false } = options ?? {};
    // Kept beside the objects, so that frozen ones work and none is kept alive.
    const settings = new WeakMap<object, NameSetting>();

    this.get = function get(): string | null {
      const setting = settings.has(this) ? settings.get(this) : initval;
      if (setting !== true) return typeof setting === 'string' ? setting : null;
      const engine = identity();
      const stop = new engine.SelfPause();
      stop.pause();
      const binding = engine.bindingHere(stop, this, { entry: get }, inner);
      // In its constructor an object is only `this`, and gets a variable afterwards.
      if (bind && binding && binding.scope !== 'this' && Object(this) === this)
        settings.set(this, binding.name);
      return binding?.name ?? null;
    };
    this.set = function set(setting): void {
      settings.set(this, checked(setting));
    };
  }
}

type AccessorDecorator = <This extends object, Value extends NameSetting | undefined>(
  target: ClassAccessorDecoratorTarget<This, Value>,
  context: ClassAccessorDecoratorContext<This, Value>,
) => ClassAccessorDecoratorResult<This, Value>;

function decorate(
  options: AutonameOptions | undefined,
  context: unknown,
): ClassAccessorDecoratorResult<object, NameSetting | undefined> {
  if (Reflect.get(Object(context), 'kind') !== 'accessor') {
    throw new TypeError(
      '@autoname is a standard decorator for an accessor field: `@autoname() accessor name`.',
    );
  }
  const { get, set } = new Autoname(true, options);
  return {
    get,
    set: set as (setting: NameSetting | undefined) => void,
    init(initial) {
      if (initial !== undefined) set.call(this, initial);
      return initial;
    },
  };
}

/**
 * `Autoname` as a standard decorator.
 *
 * @example
 * class Table { @autoname({ bind: true }) accessor name!: string | null; }
 */
export const autoname = ((first?: AutonameOptions, context?: unknown): unknown => {
  if (context !== undefined) return decorate(undefined, context);
  checkOptions('@autoname', first, { inner: 'boolean', bind: 'boolean' });
  return (_target: unknown, applied: unknown) => decorate(first, applied);
}) as AccessorDecorator & ((options?: AutonameOptions) => AccessorDecorator);
