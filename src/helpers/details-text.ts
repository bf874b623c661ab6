import { builtin } from '../builtins.js';
import { messageOf } from '../errors.js';
import { typeName } from '../options.js';
import type { Entry } from '../resolve/call-sites.js';
import type { DetailsSettings } from './details-settings.js';
import { callSite } from './engine.js';

const [BOLD, DIM] = [1, 2];

/** What one call of `details` prints. It never throws: where the source is no help, the text says why. */
export function detailsText(entry: Entry, values: readonly unknown[], settings: DetailsSettings): string {
  const { prefix = '', context = false, color = false, skip = 0 } = settings;
  const styled = (code: number, text: string): string => (color ? `\x1b[${code}m${text}\x1b[0m` : text);
  let [place, why] = ['?', ''];
  let labels: string[] = [];
  try {
    if (context || values.length === 0) place = callSite().callerPlace('details', entry, skip);
    if (values.length > 0) labels = callSite().argumentLabels('details', entry, values.length, skip);
  } catch (error) {
    why = `  [${oneLine(messageOf(error))}]`;
  }
  if (values.length === 0) return prefix + styled(DIM, place) + why;
  const start = context ? `${prefix}${styled(DIM, `${place}:`)} ` : prefix;
  return values
    .map((value, index) => {
      const [text, type] = describe(value, settings);
      return `${start}${styled(BOLD, oneLine(labels[index] ?? '?'))} = ${text}  ${styled(DIM, `(${type})`)}${why}`;
    })
    .join('\n');
}

function oneLine(text: string): string {
  return text.includes('\n') ? text.replace(/\s*\n\s*/g, ' ') : text;
}

function describe(value: unknown, { format, color }: DetailsSettings): [text: string, type: string] {
  try {
    const type: unknown =
      Object(value) === value ? Object.getPrototypeOf(value)?.constructor?.name : typeName(value);
    const options = { breakLength: Number.POSITIVE_INFINITY, compact: true, colors: color === true };
    const text = format ? String(format(value)) : oneLine(builtin('util').inspect(value, options));
    return [text, typeof type === 'string' && type !== '' ? type : 'Object'];
  } catch {
    // It is a revoked proxy, or the program's own way of writing it has thrown.
    return ['<cannot be inspected>', typeName(value)];
  }
}
