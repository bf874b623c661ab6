import { lastAtOrBefore, type ZeroBased } from '../lines.js';
import type { SourceFile } from '../source-file.js';
import type { DecodedMap } from './decode.js';

/** One entry of a map. It covers the generated code from `start` up to the next entry or the end of the line. */
export interface Mapping extends ZeroBased {
  /** The offset in the script. */
  start: number;
  /** The index of its source, or -1 if the code has none. `line` and `column` are in that source. */
  source: number;
  name: string | undefined;
  /** The script has no such place, and `start` is the nearest that it has. */
  isOutside: boolean;
}

const FIELD = { start: 0, source: 1, line: 2, column: 3, name: 4, isOutside: 5 } as const;
const WIDTH = 6;

/** A map's entries in the order of the script. A bundle has millions, so they are kept in one typed array. */
export class Mappings {
  readonly count: number;
  readonly #table: Int32Array;
  readonly #names: DecodedMap['names'];
  #bySource: Map<number, number[]> | undefined;
  readonly #byLine = new Map<number, Map<number, number[]>>();

  private constructor(table: Int32Array, names: DecodedMap['names']) {
    this.count = table.length / WIDTH;
    this.#table = table;
    this.#names = names;
  }

  /** `prefix` is the size of whatever was put before the mapped code after it was compiled. */
  static of({ rows, names }: DecodedMap, { lines, text }: SourceFile, prefix: ZeroBased): Mappings {
    const table = new Int32Array(rows.reduce((sum, row) => sum + row.length, 0) * WIDTH);
    let at = 0;
    rows.forEach((row, rowIndex) => {
      const line = rowIndex + prefix.line;
      const first = lines.offsetOf({ line, column: line === 0 ? prefix.column : 0 });
      const last = (lines.offsetOf({ line: line + 1, column: 0 }) ?? text.length + 1) - 1;
      for (const segment of row) {
        const start = (first ?? last + 1) + Math.max(0, segment[0]);
        table[at + FIELD.start] = Math.min(start, last);
        table[at + FIELD.source] = segment[1] ?? -1;
        table[at + FIELD.line] = segment[2] ?? 0;
        table[at + FIELD.column] = segment[3] ?? 0;
        table[at + FIELD.name] = segment[4] ?? -1;
        table[at + FIELD.isOutside] = start > last ? 1 : 0;
        at += WIDTH;
      }
    });
    return new Mappings(table, names);
  }

  /** These entries and some more. Of those that start at one place, the last one added counts. */
  with(added: readonly Mapping[]): Mappings {
    const sorted = [...new Map(added.map((one) => [one.start, one])).values()].sort(
      (a, b) => a.start - b.start,
    );
    const names = [...this.#names];
    const table = new Int32Array((this.count + sorted.length) * WIDTH);
    let copied = 0;
    sorted.forEach(({ start, source, line, column, name }, index) => {
      const before = this.indexAt(start) + 1;
      table.set(this.#table.subarray(copied * WIDTH, before * WIDTH), (copied + index) * WIDTH);
      table.set([start, source, line, column, names.push(name) - 1, 0], (before + index) * WIDTH);
      copied = before;
    });
    table.set(this.#table.subarray(copied * WIDTH), (copied + sorted.length) * WIDTH);
    return new Mappings(table, names);
  }

  at(index: number): Mapping | undefined {
    if (index < 0 || index >= this.count) return undefined;
    return {
      start: this.startOf(index),
      source: this.#field(index, FIELD.source),
      line: this.#field(index, FIELD.line),
      column: this.columnOf(index),
      name: this.#names[this.#field(index, FIELD.name)],
      isOutside: this.#field(index, FIELD.isOutside) === 1,
    };
  }

  startOf(index: number): number {
    return this.#field(index, FIELD.start);
  }

  columnOf(index: number): number {
    return this.#field(index, FIELD.column);
  }

  /** The index of the last entry that starts at or before an offset in the script, or -1. */
  indexAt(offset: number): number {
    let [low, high] = [0, this.count];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.startOf(middle) <= offset) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }

  /** The indexes of a source's entries, in the order of the script. */
  ofSource(source: number): readonly number[] {
    this.#bySource ??= grouped(Array(this.count).keys(), (index) => this.#field(index, FIELD.source));
    return this.#bySource.get(source) ?? [];
  }

  /** The indexes of the entries for one line of a source, in the order of their columns. */
  onLine(source: number, line: number): readonly number[] {
    let lines = this.#byLine.get(source);
    if (!lines) {
      lines = grouped(this.ofSource(source), (index) => this.#field(index, FIELD.line));
      for (const indexes of lines.values()) indexes.sort((a, b) => this.columnOf(a) - this.columnOf(b));
      this.#byLine.set(source, lines);
    }
    return lines.get(line) ?? [];
  }

  /** The entries for the last mapped column at or before a place in a source, and the next mapped column. */
  around(source: number, { line, column }: ZeroBased): { indexes: number[]; nextColumn: number | undefined } {
    const indexes = this.onLine(source, line);
    const columnOf = (index: number): number => this.columnOf(index);
    const last = lastAtOrBefore(indexes, column, columnOf);
    const [found, next] = [indexes[last], indexes[last + 1]];
    const first = found === undefined ? 0 : lastAtOrBefore(indexes, columnOf(found) - 1, columnOf) + 1;
    return {
      indexes: indexes.slice(first, last + 1),
      nextColumn: next === undefined ? next : columnOf(next),
    };
  }

  #field(index: number, field: number): number {
    return this.#table[index * WIDTH + field] ?? -1;
  }
}

function grouped(indexes: Iterable<number>, keyOf: (index: number) => number): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  for (const index of indexes) {
    const group = groups.get(keyOf(index));
    if (group) group.push(index);
    else groups.set(keyOf(index), [index]);
  }
  return groups;
}
