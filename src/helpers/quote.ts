import { callSite } from './engine.js';

/** The argument as it was written. A string literal gives its value. */
export function quote(...args: [expression: unknown]): string {
  const engine = callSite();
  const written = engine.helperCall('quote', quote, args.length);
  const [argument, more] = written.call.arguments;
  if (!argument || more || argument.kind === 'spread')
    throw new TypeError('quote takes one argument, and no spread.');
  return argument.kind === 'string' && argument.name !== null
    ? argument.name
    : engine.textOf(written, argument);
}

/** An object of the arguments, each under its own name: `makeDict(a, user.id)` is `{ a, id }`. */
export function makeDict<Values extends unknown[]>(...values: Values): Record<string, Values[number]> {
  const engine = callSite();
  const written = engine.helperCall('makeDict', makeDict, values.length);
  const entries = new Map<string, Values[number]>();
  written.call.arguments.forEach((argument, index) => {
    const { kind, name } = argument;
    if (name === null || kind === 'string') {
      throw new TypeError(
        `makeDict: ${engine.textOf(written, argument)} has no name. Pass a variable or a property.`,
      );
    }
    if (entries.has(name)) throw new TypeError(`makeDict: two arguments are called ${name}.`);
    entries.set(name, values[index]);
  });
  return Object.fromEntries(entries);
}
