import type { Protocol } from 'devtools-protocol';
import { LIMITS } from '../../../src/limits.js';
import type { Range, Scope } from '../../../src/source/outline/model.js';
import type { Script } from '../../../src/source/script.js';
import { traceIgnored } from '../../../src/trace.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import { isRefusal } from '../../protocol/session.js';

/** V8 lists no more places than this in one answer. */
const PLACES_PER_ANSWER = 1000;

/**
 * The positions at which V8 can stop in the code of a range, in order. Once Node 24 or 26 has collected a CommonJS
 * file's top level, it finds none in a range that no one function covers, so then each function is asked for by itself.
 */
export async function stopsIn(
  session: ThreadSession,
  scriptId: string,
  script: Script,
  range: Range,
): Promise<number[]> {
  const { text, outline } = script.generated;
  const location = (offset: number): Protocol.Debugger.Location => {
    const { line, column } = script.placeOf(Math.min(offset, text.length));
    return { scriptId, lineNumber: line, columnNumber: column };
  };
  // V8 stops for a `return` just after its statement, which in minified code is where the next one starts.
  const isInRange = (offset: number, type: string | undefined): boolean => {
    const isAtOffset = range.start <= offset && offset < range.end;
    if (type !== 'return' || /\s/.test(text[offset - 1] ?? ' ')) return isAtOffset;
    return (range.start < offset && offset <= range.end) || (isAtOffset && text[offset] === '}');
  };
  const ask = async (start: number, restrictToFunction: boolean): Promise<number[]> => {
    const request = { start: location(start), end: location(range.end + 1), restrictToFunction };
    const { locations } = await session
      .send('Debugger.getPossibleBreakpoints', request)
      .catch((error: unknown) => {
        if (!isRefusal(error)) throw error;
        traceIgnored('listing the places to stop at', error);
        return { locations: [] };
      });
    const offsets = locations.map(
      ({ lineNumber, columnNumber = 0 }) => script.offsetOf({ line: lineNumber, column: columnNumber }) ?? -1,
    );
    const found = offsets.filter((offset, index) => isInRange(offset, locations[index]?.type));
    const next = (offsets.at(-1) ?? -1) + 1;
    const hasMore = locations.length >= PLACES_PER_ANSWER && next > start;
    return hasMore ? [...found, ...(await ask(next, restrictToFunction))] : found;
  };

  const stops = await ask(range.start, false);
  const borders = stops.length === 0 && outline ? bordersIn(outline.top, range) : [];
  const starts = borders.length === 0 ? [] : [range.start, ...borders];
  while (starts.length > 0) {
    const batch = starts.splice(0, LIMITS.commandsPerBatch);
    stops.push(...(await Promise.all(batch.map((start) => ask(start, true)))).flat());
  }
  return [...new Set(stops)].sort((a, b) => a - b);
}

/** The positions in a range that are just inside a function, or just after one. */
function bordersIn({ children }: Scope, range: Range): number[] {
  return children
    .filter(({ start, end }) => start < range.end && end >= range.start)
    .flatMap((scope) => {
      const inner = bordersIn(scope, range);
      return scope.kind === 'function' ? [scope.start + 1, ...inner, scope.end + 1] : inner;
    })
    .filter((offset) => offset > range.start && offset <= range.end);
}
