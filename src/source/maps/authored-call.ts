import { type Call, contains, type Outline } from '../outline/model.js';
import type { SourceFile } from '../source-file.js';
import type { Origin, SourceMap } from './source-map.js';

export interface WrittenCall {
  file: SourceFile;
  call: Call;
}

/** The author's call behind the generated one that V8 reports at `anchor`, if the map leaves no doubt. */
export function authoredCall(map: SourceMap, generated: Call, anchor: number): WrittenCall | undefined {
  // In `f(g())(x)` the nearest mapping before the anchor may belong to `g`.
  const hasPlainCallee = generated.callee !== null || generated.kind !== 'call';
  for (const offset of hasPlainCallee ? [anchor, generated.start] : [anchor]) {
    const origin = map.originOf(offset);
    const file = origin?.source.file;
    if (!origin || !file || origin.from < (hasPlainCallee ? generated.start : anchor)) continue;
    const call = file.outline?.calls.get(origin.offset ?? -1);
    if (call && isAlike(call, generated)) return { file, call };
  }
  return byFirstArgument(map, generated) ?? byStart(map, generated);
}

function isAlike(one: Call, other: Call): boolean {
  return one.kind === other.kind && one.arguments.length === other.arguments.length;
}

/** The one call whose first argument starts where the generated call's does, and whose last holds its last. */
function byFirstArgument(map: SourceMap, generated: Call): WrittenCall | undefined {
  const [first, last] = [generated.arguments[0], generated.arguments.at(-1)].map((argument) => {
    const origin = argument && map.originOf(argument.start);
    return origin?.from === argument?.start ? origin : undefined;
  });
  const file = first?.source.file;
  if (!first || !file?.outline || last?.source !== first.source) return undefined;
  for (const call of file.outline.calls.around(first.offset ?? -1)) {
    const end = call.arguments.at(-1);
    const fits = isAlike(call, generated) && call.arguments[0]?.start === first.offset;
    if (fits && end && contains(end, last.offset ?? -1)) return { file, call };
  }
  return undefined;
}

/**
 * Some maps give only the start of a chain such as `a.b(c).d(e)`. Its calls are then counted from the outside,
 * because a bundler may add one on the inside, as in `(0, module().b)(c)`.
 */
function byStart(map: SourceMap, generated: Call): WrittenCall | undefined {
  const { outline, text } = map.generated;
  const opening = /^\((0,\s*)?/.exec(text.slice(generated.start, generated.start + 8))?.[0].length ?? 0;
  const origins = [generated.start + opening, generated.start].map((offset) => map.originOf(offset));
  const origin = origins.find(
    (found): found is Origin => found !== undefined && found.from >= generated.start,
  );
  const file = origin?.source.file;
  if (!outline || !origin || !file?.outline) return undefined;
  const depth = chainAt(outline, generated.start).indexOf(generated);
  const call = chainAt(file.outline, origin.offset ?? -1)[depth];
  const isMethod = (call?.callee?.length ?? 2) > 1 && opening === 0;
  const fits = call && isAlike(call, generated) && (!isMethod || call.calleeName === generated.calleeName);
  return fits ? { file, call } : undefined;
}

/** The calls that start at an offset, from the outermost in. */
function chainAt(outline: Outline, offset: number): Call[] {
  return outline.calls
    .around(offset)
    .filter(({ start }) => start === offset)
    .sort((a, b) => b.end - a.end);
}
