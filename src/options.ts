export interface NameOptions {
  /** Give the innermost name, not the outermost. */
  inner?: boolean | undefined;
}

/** The wrappers to look past: how many there are, or the outermost one, as `Error.captureStackTrace` takes it. */
export type Skip = number | ((...args: never[]) => unknown) | (abstract new (...args: never[]) => unknown);

export interface SkipOptions {
  skip?: Skip | undefined;
}

type Kind = 'boolean' | 'number' | 'string' | 'function' | 'key';

function isKind(value: unknown, kind: Kind): boolean {
  return kind === 'key' ? typeof value === 'string' || typeof value === 'symbol' : typeof value === kind;
}

export function typeName(value: unknown): string {
  return value === null ? 'null' : typeof value;
}

/** Throws a `TypeError` unless `options` is absent, or an object whose known fields are of the right kind. */
export function checkOptions(helper: string, options: unknown, kinds: Readonly<Record<string, Kind>>): void {
  if (options === undefined) return;
  if (typeof options !== 'object' || options === null) {
    throw new TypeError(`${helper}: the options must be an object, not ${typeName(options)}.`);
  }
  for (const [name, kind] of Object.entries(kinds)) {
    const value: unknown = Reflect.get(options, name);
    if (value !== undefined && !isKind(value, kind)) {
      throw new TypeError(
        `${helper}: ${name} must be a ${kind === 'key' ? 'string or a symbol' : kind}, not ${typeName(value)}.`,
      );
    }
  }
}

export function innerOf(helper: string, options: NameOptions | undefined): boolean {
  checkOptions(helper, options, { inner: 'boolean' });
  return options?.inner ?? false;
}

export function skipOf(helper: string, options: SkipOptions | undefined): Skip {
  checkOptions(helper, options, {});
  const { skip = 0 } = options ?? {};
  if (typeof skip === 'function' || (Number.isInteger(skip) && skip >= 0)) return skip;
  const given = typeof skip === 'number' ? skip : typeName(skip);
  throw new TypeError(`${helper}: skip must be a whole number from 0 or a function, not ${given}.`);
}
