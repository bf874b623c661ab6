import { type Call, contains } from '../outline/model.js';
import type { SourceFile } from '../source-file.js';
import type { SourceMap } from './source-map.js';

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
    const call = file.outline?.calls.get(file.lines.offsetOf(origin.place) ?? -1);
    if (call?.kind === generated.kind && call.arguments.length === generated.arguments.length)
      return { file, call };
  }
  return byFirstArgument(map, generated);
}

/** The one call whose first argument starts where the generated call's does, and whose last holds its last. */
function byFirstArgument(map: SourceMap, { arguments: written, kind }: Call): WrittenCall | undefined {
  const [first, last] = [written[0], written.at(-1)].map((argument) => {
    const origin = argument && map.originOf(argument.start);
    return origin?.from === argument?.start ? origin : undefined;
  });
  const file = first?.source.file;
  if (!first || !file?.outline || last?.source !== first.source) return undefined;
  const [firstAt, lastAt] = [first, last].map(({ place }) => file.lines.offsetOf(place) ?? -1) as [
    number,
    number,
  ];
  for (const call of file.outline.calls.values()) {
    const end = call.arguments.at(-1);
    const fits = call.kind === kind && call.arguments.length === written.length;
    if (fits && call.arguments[0]?.start === firstAt && end && contains(end, lastAt)) return { file, call };
  }
  return undefined;
}
