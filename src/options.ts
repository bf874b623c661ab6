export interface NameOptions {
  /** Give the innermost name, not the outermost. */
  inner?: boolean | undefined;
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
