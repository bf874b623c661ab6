import type { Range } from '../outline/model.js';
import type { MappedSource, SourceMap } from './source-map.js';

/** The start of a statement, up to the first expression in it. */
const LEAD = /\b(return|throw|if)[\s(!]*$/;
const LEAD_CHARS = 12;

/**
 * The generated code that runs for one line of a source, counted from 0.
 *
 * A minifier folds `if (!a) b(); return a;` into `return a || b(), a`, and maps that `return` to the last line. But
 * V8 stops at the keyword before any of the three has run, so it is given to the line whose code comes next.
 */
export function codeOfLine(map: SourceMap, source: MappedSource, line: number): Range[] {
  const { text } = map.generated;
  const lineAt = (offset: number): number | undefined => {
    const origin = map.originOf(offset);
    return origin?.source === source ? origin.place.line : undefined;
  };

  return map.rangesOf(source, line).flatMap(({ start, end }) => {
    const lead = start - leadBefore(text, start);
    const first = (lineAt(lead) ?? line) > line ? lead : start;
    const last = (lineAt(end) ?? line) < line ? end - leadBefore(text, end) : end;
    return first < last ? { start: first, end: last } : [];
  });
}

/** The length of the statement's keyword that stands just before an expression, or 0. */
export function leadBefore(text: string, offset: number): number {
  return LEAD.exec(text.slice(Math.max(0, offset - LEAD_CHARS), offset))?.[0].length ?? 0;
}
