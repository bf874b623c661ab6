import { LIMITS } from '../../../src/limits.js';
import type { Range, Scope } from '../../../src/source/outline/model.js';
import type { Script } from '../../../src/source/script.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import { isRefusal } from '../../protocol/session.js';

/**
 * The positions in a range at which V8 can stop, in order. Once Node 24 or 26 has collected a CommonJS file's top
 * level, it finds none in a range that no one function covers, so then each function is asked for by itself.
 */
export async function stopsIn(
  session: ThreadSession,
  scriptId: string,
  script: Script,
  range: Range,
): Promise<number[]> {
  const location = (offset: number): { scriptId: string; lineNumber: number; columnNumber: number } => {
    const { line, column } = script.placeOf(offset);
    return { scriptId, lineNumber: line, columnNumber: column };
  };
  const ask = async (start: number, restrictToFunction: boolean): Promise<number[]> => {
    const { locations } = await session
      .send('Debugger.getPossibleBreakpoints', {
        start: location(start),
        end: location(range.end),
        restrictToFunction,
      })
      .catch((error: unknown) => {
        if (isRefusal(error)) return { locations: [] };
        throw error;
      });
    return locations.flatMap(
      ({ lineNumber, columnNumber = 0 }) => script.offsetOf({ line: lineNumber, column: columnNumber }) ?? [],
    );
  };

  const stops = await ask(range.start, false);
  const top = script.generated.outline?.top;
  const borders = stops.length === 0 && top ? bordersIn(top, range) : [];
  if (borders.length === 0) return stops;
  const starts = [range.start, ...borders].slice(0, LIMITS.commandsPerFlight);
  const found = await Promise.all(starts.map((start) => ask(start, true)));
  return [...new Set(found.flat())].sort((a, b) => a - b);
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
