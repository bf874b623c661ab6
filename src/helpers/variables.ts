import { AutonameError } from '../errors.js';
import { typeName } from '../options.js';
import { identity } from './engine.js';

/** The caller's own variables, as a plain object. */
export function locals(): Record<string, unknown> {
  const engine = identity();
  const stop = new engine.MarkingPause();
  stop.pause();
  const variables = engine.ownVariables(engine.inspectHere(stop, locals), 'locals');
  return Object.fromEntries(variables.map(({ declaration, value }) => [declaration.name, value]));
}

/** The named variables, from the caller's scopes: `pick('a', 'b')` is `{ a, b }`. */
export function pick<Name extends string>(...names: Name[]): Record<Name, unknown> {
  for (const name of names) {
    if (typeof name !== 'string')
      throw new TypeError(`pick takes the names of variables as strings, not ${typeName(name)}.`);
  }
  const engine = identity();
  const stop = new engine.MarkingPause();
  stop.pause();
  const inspection = engine.inspectHere(stop, pick);
  const entries = names.map((name) => {
    const reading = engine.evaluateName(inspection, name);
    if (reading === undefined) throw new ReferenceError(`${name} is not defined`);
    if (reading === 'unset') throw new ReferenceError(`Cannot access '${name}' before initialization`);
    if (reading === 'lost') {
      throw new AutonameError(
        'optimized-out',
        `${name} cannot be read: V8 or a minifier has dropped it as no code uses it any more, or the source map does not say where it went. Write makeDict(${name}) instead.`,
      );
    }
    return [name, reading.value];
  });
  return Object.fromEntries(entries);
}
