import { innerOf, type NameOptions } from '../options.js';
import type { Resolution } from '../results.js';
import { identity } from './engine.js';

/** What the value is called, or `null` if no variable holds it. */
export function nameOf(...args: [value: unknown, options?: NameOptions]): string | null {
  const inner = innerOf('nameOf', args[1]);
  const engine = identity();
  const stop = new engine.SelfPause();
  stop.pause();
  return engine.nameHere(stop, args[0], { entry: nameOf, count: args.length }, inner);
}

/** The value's name, every binding of it, and why any may be missing. */
export function lookup(...args: [value: unknown, options?: NameOptions]): Resolution {
  const inner = innerOf('lookup', args[1]);
  const engine = identity();
  const stop = new engine.MarkingPause();
  stop.pause();
  return engine.resolveHere(stop, args[0], { entry: lookup, count: args.length }, inner);
}

/** Every variable that the caller can see holding the value, inner to outer. Primitives compare by value. */
export function namesOf(...args: [value: unknown]): string[] {
  const engine = identity();
  const stop = new engine.MarkingPause();
  stop.pause();
  return engine.visibleNames(stop, args[0], { entry: namesOf, count: args.length });
}
