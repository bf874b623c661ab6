import type { SourceMapSegment, TraceMap } from '@jridgewell/trace-mapping';
import { lastAtOrBefore, type ZeroBased } from '../lines.js';
import type { Range } from '../outline/model.js';
import type { SourceFile } from '../source-file.js';

export interface MappedSource {
  path: string;
  /** `null` if its text is neither in the map nor on the disk. */
  file: SourceFile | null;
  isEmbedded: boolean;
}

/** What a map says of one place in the generated code. */
export interface Origin {
  source: MappedSource;
  place: ZeroBased;
  name: string | undefined;
  /** Where the mapped stretch of generated code starts. */
  from: number;
}

export function traceMapping(): typeof import('@jridgewell/trace-mapping') {
  return require('@jridgewell/trace-mapping') as typeof import('@jridgewell/trace-mapping');
}

/** A decoded source map, in terms of offsets into the script that V8 runs. */
export class SourceMap {
  readonly generated: SourceFile;
  readonly sources: readonly MappedSource[];
  readonly hasNames: boolean;
  readonly #trace: TraceMap;
  readonly #rows: readonly (readonly SourceMapSegment[])[];
  /** The size of the wrapper that a test runner put before the mapped code. */
  readonly #prefix: ZeroBased;

  constructor(trace: TraceMap, generated: SourceFile, sources: MappedSource[], prefix: ZeroBased) {
    this.generated = generated;
    this.sources = sources;
    this.hasNames = trace.names.length > 0;
    this.#trace = trace;
    this.#rows = traceMapping().decodedMappings(trace);
    this.#prefix = prefix;
  }

  originOf(offset: number): Origin | undefined {
    const { line, column } = this.generated.lines.placeOf(offset);
    const rowIndex = line - this.#prefix.line;
    const row = this.#rows[rowIndex] ?? [];
    const segment = row[lastAtOrBefore(row, column - this.#indent(line), (entry) => entry[0])];
    return segment && this.#origin(rowIndex, segment);
  }

  /** Every mapping. `from` is -1 where the script has no such place. */
  *origins(): Generator<Origin> {
    for (const [rowIndex, row] of this.#rows.entries()) {
      for (const segment of row) {
        const origin = this.#origin(rowIndex, segment);
        if (origin) yield origin;
      }
    }
  }

  /** Where the first mapped place at or after `place`, on the same line, went in the generated code. */
  offsetsOf(source: MappedSource, { line, column }: ZeroBased): number[] {
    const { allGeneratedPositionsFor, LEAST_UPPER_BOUND } = traceMapping();
    const needle = {
      source: this.#trace.resolvedSources[this.sources.indexOf(source)] ?? '',
      line: line + 1,
      column,
      bias: LEAST_UPPER_BOUND,
    } as const;
    return allGeneratedPositionsFor(this.#trace, needle)
      .map((found) => this.#offset(found.line - 1, found.column))
      .filter((offset) => offset >= 0);
  }

  /** The stretches of generated code that came from one line of a source, counted from 0. */
  rangesOf(source: MappedSource, line: number): Range[] {
    const index = this.sources.indexOf(source);
    const ranges: Range[] = [];
    this.#rows.forEach((row, rowIndex) => {
      row.forEach((segment, at) => {
        if (segment[1] !== index || segment[2] !== line) return;
        const start = this.#offset(rowIndex, segment[0]);
        const next = row[at + 1]
          ? this.#offset(rowIndex, row[at + 1]?.[0] ?? 0)
          : this.#offset(rowIndex + 1, 0);
        const end = next < 0 ? this.generated.text.length : next;
        const last = ranges.at(-1);
        if (last?.end === start) last.end = end;
        else if (start >= 0) ranges.push({ start, end });
      });
    });
    return ranges;
  }

  #origin(rowIndex: number, segment: SourceMapSegment): Origin | undefined {
    const source = segment.length === 1 ? undefined : this.sources[segment[1]];
    if (!source || segment.length === 1) return undefined;
    return {
      source,
      place: { line: segment[2], column: segment[3] },
      name: segment.length === 5 ? this.#trace.names[segment[4]] : undefined,
      from: this.#offset(rowIndex, segment[0]),
    };
  }

  #offset(rowIndex: number, column: number): number {
    const line = rowIndex + this.#prefix.line;
    return this.generated.lines.offsetOf({ line, column: column + this.#indent(line) }) ?? -1;
  }

  #indent(line: number): number {
    return line === 0 ? this.#prefix.column : 0;
  }
}
