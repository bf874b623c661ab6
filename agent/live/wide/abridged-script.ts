import { LIMITS } from '../../../src/limits.js';
import type { Occurrence } from './function-finder.js';

/** A script's text with blanks for the bodies of most functions. Every offset is as before. */
export interface AbridgedScript {
  text: string;
  /** The occurrences that are still in the text. */
  shown: Occurrence[];
  /** Those that were inside a blanked body. */
  hidden: Occurrence[];
}

/** From the start of a function to the bracket before its parameters. */
const HEAD = /(async )?function ?\*? ?[\w$]*\(/y;

/**
 * Makes a script several times quicker to parse. A live function's text tells where it ends, and its body says
 * nothing about the scopes around it. A body stays if the live functions in it would cost more to read one by one.
 */
export function abridged(
  text: string,
  occurrences: readonly Occurrence[],
  lengthOf: (group: number) => number,
): AbridgedScript {
  const ordered = occurrences.toSorted(
    (a, b) => a.offset - b.offset || lengthOf(b.group) - lengthOf(a.group),
  );
  const result: AbridgedScript = { text: '', shown: [], hidden: [] };
  for (let index = 0; index < ordered.length; index++) {
    const { offset, group } = ordered[index] as Occurrence;
    const end = offset + lengthOf(group);
    result.shown.push({ offset, group });
    HEAD.lastIndex = offset;
    if (!HEAD.test(text) || text[end - 1] !== '}' || end - HEAD.lastIndex < '){}'.length) continue;

    let next = index + 1;
    while ((ordered[next]?.offset ?? end) < end) next++;
    const inner = ordered.slice(index + 1, next);
    if (new Set(inner.map((it) => it.group)).size * LIMITS.parsedCharsPerRead > end - offset) continue;
    result.text += `${text.slice(result.text.length, HEAD.lastIndex)}){`.padEnd(end - 1 - result.text.length);
    result.text += '}';
    for (const occurrence of inner) result.hidden.push(occurrence);
    index = next - 1;
  }
  result.text += text.slice(result.text.length);
  return result;
}
