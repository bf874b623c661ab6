import { checkOptions, type Skip, skipOf } from '../options.js';

export interface DetailsSettings {
  /** Goes before each line. */
  prefix?: string | undefined;
  /** Gets each line, without its newline. By default the lines go to stderr. */
  output?: ((line: string) => void) | undefined;
  /** With `false` it prints nothing and reads no stack, but still returns what it was given. */
  enabled?: boolean | undefined;
  /** Starts each line with the file, line and function of the call. */
  context?: boolean | undefined;
  /** Writes a value, in place of `util.inspect`. */
  format?: ((value: unknown) => string) | undefined;
  /** By default there is colour only if the lines go to stderr and that is a terminal. */
  color?: boolean | undefined;
  /** The wrappers between the call that is meant and `details`. */
  skip?: Skip | undefined;
}

const KINDS = {
  prefix: 'string',
  output: 'function',
  enabled: 'boolean',
  context: 'boolean',
  format: 'function',
  color: 'boolean',
} as const;

/** The settings with some of them changed. Throws a `TypeError` if a change can't be right. */
export function changedSettings(
  helper: string,
  settings: DetailsSettings,
  changes: DetailsSettings,
): DetailsSettings {
  checkOptions(helper, changes ?? null, KINDS);
  skipOf(helper, changes);
  const known = [...Object.keys(KINDS), 'skip'];
  const unknown = Object.keys(changes).find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new TypeError(`${helper}: there is no setting '${unknown}'. The settings are ${known.join(', ')}.`);
  }
  return { ...settings, ...changes };
}
