import { identity } from './helpers/engine.js';
import { innerOf, type NameOptions } from './options.js';

declare global {
  /** What the value is called in the paused stack. */
  var $name: (value: unknown, options?: NameOptions) => string | null;
  /** The names of all its bindings, inner to outer. */
  var $names: (value: unknown) => string[];
}

function nameInConsole(...args: [value: unknown, options?: NameOptions]): string | null {
  const inner = innerOf('$name', args[1]);
  const engine = identity();
  const stop = new engine.SelfPause();
  stop.pause();
  const { name, warnings } = engine.resolveHere(
    stop,
    args[0],
    { entry: nameInConsole, count: args.length },
    inner,
  );
  engine.tellDebugger(warnings);
  return name;
}

function namesInConsole(...args: [value: unknown]): string[] {
  const engine = identity();
  const stop = new engine.SelfPause();
  stop.pause();
  const { bindings, warnings } = engine.resolveHere(
    stop,
    args[0],
    { entry: namesInConsole, count: args.length },
    false,
  );
  engine.tellDebugger(warnings);
  return bindings.map(({ name }) => name);
}

for (const [name, value] of Object.entries({ $name: nameInConsole, $names: namesInConsole })) {
  Object.defineProperty(globalThis, name, { value, configurable: true, writable: true });
}
