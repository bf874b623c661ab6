import { checkOptions } from '../options.js';
import { identity } from './engine.js';

export interface NamespaceOptions {
  /** The property that gets the name. 'name' by default. */
  key?: string | symbol | undefined;
}

export interface NameAllOptions extends NamespaceOptions {
  filter?: ((name: string, value: object) => unknown) | undefined;
}

/** Whether the value took the name. A primitive, a frozen object and a setter that refuses do not. */
function label(value: unknown, key: string | symbol, name: string): boolean {
  try {
    return Object(value) === value && Reflect.set(value as object, key, name);
  } catch {
    return false;
  }
}

/** Writes the names of the caller's own variables onto the objects that they hold, and returns those names. */
export function nameAll(options?: NameAllOptions): string[] {
  checkOptions('nameAll', options, { key: 'key', filter: 'function' });
  const { key = 'name', filter } = options ?? {};
  const engine = identity();
  const stop = new engine.MarkingPause();
  stop.pause();
  const variables = engine.ownVariables(engine.inspectHere(stop, nameAll), 'nameAll');

  const named = new Map<object, string>();
  for (const { declaration, value } of variables) {
    const { name, variable } = declaration;
    if (typeof value !== 'object' || value === null || variable.initial.kind === 'import' || named.has(value))
      continue;
    if ((!filter || filter(name, value)) && label(value, key, name)) named.set(value, name);
  }
  return [...named.values()];
}

/** An object that names what is assigned into it: `ns.b = obj` sets `obj.name` to 'b'. */
export function namespace<Value = unknown>(options?: NamespaceOptions): Record<string, Value> {
  checkOptions('namespace', options, { key: 'key' });
  const { key = 'name' } = options ?? {};
  return new Proxy<Record<string, Value>>(
    {},
    {
      // Assignment ends here too.
      defineProperty(members, name, descriptor) {
        const isStored = Reflect.defineProperty(members, name, descriptor);
        if (isStored && typeof name === 'string') label(descriptor.value, key, name);
        return isStored;
      },
    },
  );
}
