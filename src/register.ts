import { identity } from './helpers/engine.js';
import { innerOf, type NameOptions } from './helpers/options.js';

declare global {
  /** What the value is called in the paused stack. */
  var $name: (value: unknown, options?: NameOptions) => string | null;
  /** The names of all its bindings, inner to outer. */
  var $names: (value: unknown) => string[];
}

function $name(...args: [value: unknown, options?: NameOptions]): string | null {
  const inner = innerOf('$name', args[1]);
  const engine = identity();
  const { name, warnings } = engine.resolveHere(
    engine.newStop().pause(),
    args[0],
    { entry: $name, count: args.length },
    inner,
  );
  engine.tellDebugger(warnings);
  return name;
}

function $names(...args: [value: unknown]): string[] {
  const engine = identity();
  const { bindings, warnings } = engine.resolveHere(
    engine.newStop().pause(),
    args[0],
    { entry: $names, count: args.length },
    false,
  );
  engine.tellDebugger(warnings);
  return bindings.map(({ name }) => name);
}

for (const [name, value] of Object.entries({ $name, $names })) {
  Object.defineProperty(globalThis, name, { value, configurable: true, writable: true });
}
