import type { Options, Parser } from 'acorn';
import type { Outline } from '../model.js';
import { isParseFailure, outlineOf } from '../walker.js';
import { jumpingParser } from './jumping-parser.js';
import { skim as skimOf } from './skim.js';

let parse: ReturnType<typeof jumpingParser> | undefined;

/**
 * Outlines only the top level of a script. Each function is parsed when an answer first depends on it. Gives `null`
 * if the script can't be read in that way, and must be parsed whole.
 */
export function outlineOnDemand(
  text: string,
  acorn: typeof Parser,
  readings: readonly Options[],
): Outline | null {
  const skim = skimOf(text);
  if (!skim) return null;
  parse ??= jumpingParser(acorn);
  for (const options of readings) {
    try {
      const regexes = new Set<number>();
      const outline = outlineOf(parse({ text, options, skim, regexes }), text, skim);
      const { deferred } = outline;
      for (const offset of [...skim.guesses.keys(), ...skim.oddities]) deferred?.readAt(offset);
      // A direct `eval` changes every variable around it, without spelling any.
      deferred?.readMentions('eval', { isWanted: (offset) => !deferred.isAfterDot(offset) });
      // The braces are paired rightly if the parser agrees with each guess.
      if ([...skim.guesses].some(([offset, isRegex]) => regexes.has(offset) !== isRegex)) return null;
      if (!outline.hasUnparsedFunction) return outline;
    } catch (error) {
      if (!isParseFailure(error)) throw error;
    }
  }
  return null;
}
