import { builtin } from '../builtins.js';
import { messageOf } from '../errors.js';
import { typeName } from '../options.js';
import type { Entry } from '../resolve/call-sites.js';
import { callSite } from './engine.js';

function oneLine(text: string): string {
  return text.includes('\n') ? text.replace(/\s*\n\s*/g, ' ') : text;
}

function labelsOf(entry: Entry, count: number): string[] {
  const engine = callSite();
  const written = engine.helperCall('details', entry, count);
  const spreads = written.call.arguments.filter(({ kind }) => kind === 'spread').length;
  if (spreads > 1) throw engine.unknownCall('details', 'two spreads hide where one ends');
  const spreadLength = count - written.call.arguments.length + 1;
  return written.call.arguments.flatMap((argument) => {
    const text = oneLine(engine.textOf(written, argument));
    return argument.kind === 'spread'
      ? Array.from({ length: spreadLength }, (_, index) => `[${text}][${index}]`)
      : text;
  });
}

function describe(value: unknown): string {
  try {
    const className: unknown =
      Object(value) === value
        ? (Object.getPrototypeOf(value)?.constructor?.name ?? 'Object')
        : typeName(value);
    const text = builtin('util').inspect(value, { breakLength: Number.POSITIVE_INFINITY, compact: true });
    return `${oneLine(text)}  (${typeof className === 'string' && className !== '' ? className : 'Object'})`;
  } catch {
    // A revoked proxy, or an inspect method of the program's own that throws.
    return `<cannot be inspected>  (${typeName(value)})`;
  }
}

function textFor(entry: Entry, values: readonly unknown[]): string {
  let labels: string[] = [];
  let why = '';
  try {
    labels = labelsOf(entry, values.length);
  } catch (error) {
    why = `  [${oneLine(messageOf(error))}]`;
  }
  return values.map((value, index) => `${labels[index] ?? '?'} = ${describe(value)}${why}`).join('\n');
}

let stderr: Console | undefined;

/** Prints `x = <value>  (<type>)` to stderr, a line for each argument, and returns what it was given. */
export function details(): undefined;
export function details<Value>(value: Value): Value;
export function details<Values extends unknown[]>(...values: Values): Values;
export function details(...values: unknown[]): unknown {
  if (values.length === 0) return undefined;
  const text = textFor(details, values);
  // A console swallows write errors, such as a closed pipe. This one cannot have been replaced.
  stderr ??= new (builtin('console').Console)(process.stderr);
  stderr.log('%s', text);
  return values.length === 1 ? values[0] : values;
}

/** The text that `details` would print. */
details.format = function format(...values: unknown[]): string {
  return textFor(format, values);
};
