import { builtin } from '../builtins.js';
import { traceIgnored } from '../trace.js';
import { changedSettings, type DetailsSettings } from './details-settings.js';
import { detailsText } from './details-text.js';

export interface Details {
  /** Prints the file, line and function of the call. */
  (): undefined;
  /** Prints `x = <value>  (<type>)`, and returns the value. */
  <Value>(value: Value): Value;
  /** Prints a line for each argument, and returns them all. */
  <Values extends unknown[]>(...values: Values): Values;
  /** The text that it would print. */
  format(...values: unknown[]): string;
  /** A new `details` with these settings, and with this one's for the rest. */
  with(settings: DetailsSettings): Details;
  /** Changes these settings. Those that `with` has made from it earlier keep theirs. */
  configure(settings: DetailsSettings): void;
}

/** Prints its arguments as they were written, with their values, and returns what it was given. */
export const details: Details = createDetails({});

function createDetails(initial: DetailsSettings): Details {
  let settings = initial;
  function details(...values: unknown[]): unknown {
    if (settings.enabled !== false) {
      const color = settings.color ?? (!settings.output && stderrHasColor());
      print(detailsText(details, values, { ...settings, color }), settings);
    }
    return values.length > 1 ? values : values[0];
  }
  function format(...values: unknown[]): string {
    return detailsText(format, values, settings);
  }
  return Object.assign(details as Details, {
    format,
    with: (changes: DetailsSettings) => createDetails(changedSettings('details.with', settings, changes)),
    configure(changes: DetailsSettings): void {
      settings = changedSettings('details.configure', settings, changes);
    },
  });
}

function stderrHasColor(): boolean {
  return process.stderr.isTTY === true && process.stderr.hasColors();
}

let stderr: Console | undefined;

function print(text: string, { output }: DetailsSettings): void {
  if (!output) {
    // A console swallows write errors, such as a closed pipe. This one cannot have been replaced.
    stderr ??= new (builtin('console').Console)(process.stderr);
    stderr.log('%s', text);
    return;
  }
  try {
    for (const line of text.split('\n')) output(line);
  } catch (error) {
    traceIgnored("the program's output function for details", error);
  }
}
