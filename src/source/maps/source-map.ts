import { LIMITS } from '../../limits.js';
import type { ZeroBased } from '../lines.js';
import type { Range } from '../outline/model.js';
import type { SourceFile } from '../source-file.js';
import type { Mappings } from './mappings.js';
import type { MappedSource } from './sources.js';
import { isStale, isWrongAround } from './staleness.js';
import { isProperty, isSpellingOf, KEYWORD, occurrences, wordAt } from './words.js';

export type { MappedSource };

/** What a map says of one place in the generated code. */
export interface Origin {
  source: MappedSource;
  place: ZeroBased;
  /** Of `place` in the source; `undefined` if its text is unknown or has no such place. */
  offset: number | undefined;
  name: string | undefined;
  /** The offset in the script that corresponds to `place`. */
  from: number;
}

/** A decoded source map, in terms of offsets into the script that V8 runs. It tells nothing of a stale source. */
export class SourceMap {
  readonly generated: SourceFile;
  /** Without those that the bundler wrote itself. */
  readonly sources: readonly MappedSource[];
  readonly mappings: Mappings;
  /** By their index in `mappings`. */
  readonly listed: readonly (MappedSource | null)[];
  /** The author's functions that a minifier has moved, and whose origin could not be worked out. */
  readonly lost: readonly Range[];
  readonly #indexes: ReadonlyMap<MappedSource | null, number>;
  readonly #byFile: ReadonlyMap<SourceFile | null, MappedSource>;
  readonly #verdicts = new Map<MappedSource, boolean>();

  constructor(
    generated: SourceFile,
    mappings: Mappings,
    listed: readonly (MappedSource | null)[],
    lost: readonly Range[] = [],
  ) {
    this.lost = lost;
    this.generated = generated;
    this.sources = listed.filter((source) => source !== null);
    this.mappings = mappings;
    this.listed = listed;
    this.#indexes = new Map(listed.map((source, index) => [source, index]));
    this.#byFile = new Map(this.sources.map((source) => [source.file, source]));
  }

  sourceOf(file: SourceFile): MappedSource | undefined {
    return this.#byFile.get(file);
  }

  /** The indexes in `mappings` of a source's entries. */
  entriesOf(source: MappedSource): readonly number[] {
    return this.mappings.ofSource(this.#indexOf(source));
  }

  /** Whether the map describes other code than the script has for this source, or another version of the source. */
  isStale(source: MappedSource): boolean {
    const verdict =
      this.#verdicts.get(source) ??
      isStale(this.generated.text, this.mappings, this.listed, this.#indexOf(source));
    this.#verdicts.set(source, verdict);
    return verdict;
  }

  /** The source that the map claims for an offset, whether or not it is stale. */
  sourceAt(offset: number): MappedSource | undefined {
    return this.listed[this.mappings.at(this.#covering(offset))?.source ?? -1] ?? undefined;
  }

  /** Whether the map is wrong about the code at an offset. Unmapped code is judged by the mapping before it. */
  isStaleAt(offset: number): boolean {
    const index = this.mappings.indexAt(offset);
    const [source] = [index, index - 1].flatMap(
      (at) => this.listed[this.mappings.at(at)?.source ?? -1] ?? [],
    );
    return source !== undefined && this.isStale(source);
  }

  /** Whether the mappings just around an offset are wrong, though those of its source as a whole are not. */
  isWrongAt(offset: number): boolean {
    return isWrongAround(this.generated.text, this.mappings, this.listed, this.mappings.indexAt(offset));
  }

  originOf(offset: number): Origin | undefined {
    const origin = this.originOfEntry(this.#covering(offset));
    return origin && (this.#copiedTo(origin, offset) ?? origin);
  }

  /**
   * Whether the map says where a function came from. The mapping before a function covers it too, but counts only
   * if the source has the same text, or if the map is one that gives whole lines.
   */
  describes({ start, end }: Range): boolean {
    const index = this.mappings.indexAt(end - 1);
    if (index >= 0 && this.mappings.startOf(index) > start) return true;
    const origin = this.originOf(end - 1);
    if (!origin?.source.file || origin.offset === undefined || origin.from === end - 1)
      return origin !== undefined;
    const stretch = origin.source.file.text.slice(origin.offset, origin.offset + LIMITS.stretchChars);
    const isWholeLine = this.generated.lines.placeOf(origin.from).column === 0;
    return isWholeLine || (origin.from === start && /^(async\b|function\b|\(|[\w$]+\s*=>)/.test(stretch));
  }

  /** The origins of the entries that start in a range of the script. */
  *originsIn({ start, end }: Range): Generator<Origin> {
    const { mappings } = this;
    for (let index = mappings.indexAt(start - 1) + 1; index < mappings.count; index++) {
      if (mappings.startOf(index) >= end) return;
      const origin = this.originOfEntry(index);
      if (origin) yield origin;
    }
  }

  originOfEntry(index: number): Origin | undefined {
    const mapping = this.mappings.at(index);
    const source = mapping && this.listed[mapping.source];
    if (!source || mapping.isOutside || this.isStale(source)) return undefined;
    const { line, column, name, start: from } = mapping;
    const offset = source.file?.lines.offsetOf(mapping);
    const origin = { source, place: { line, column }, offset, name, from };
    return this.#atItsWord(origin, index) ?? origin;
  }

  /** Where the token at an offset of a source went in the script. */
  offsetsOf(source: MappedSource, offset: number): number[] {
    const place = source.file?.lines.placeOf(offset);
    const { indexes = [] } = place ? this.mappings.around(this.#indexOf(source), place) : {};
    return indexes.slice(0, LIMITS.mappingsPerPlace).flatMap((index) => {
      const origin = this.originOfEntry(index);
      if (origin?.offset === undefined || origin.offset > offset) return [];
      const at = origin.from + offset - origin.offset;
      return at === origin.from || (at < this.#endOf(index) && this.#copiedTo(origin, at)) ? at : [];
    });
  }

  /** The stretches of generated code that came from one line of a source, counted from 0. */
  rangesOf(source: MappedSource, line: number): Range[] {
    if (this.isStale(source)) return [];
    const ranges: Range[] = [];
    for (const index of this.mappings.onLine(this.#indexOf(source), line).toSorted((a, b) => a - b)) {
      const [start, end] = [this.mappings.startOf(index), this.#endOf(index)];
      const last = ranges.at(-1);
      if (last?.end === start) last.end = end;
      else if (end > start) ranges.push({ start, end });
    }
    return ranges;
  }

  #indexOf(source: MappedSource): number {
    return this.#indexes.get(source) ?? -1;
  }

  #covering(offset: number): number {
    const index = this.mappings.indexAt(offset);
    return index >= 0 && offset < this.#endOf(index) ? index : -1;
  }

  #endOf(index: number): number {
    const { lines, text } = this.generated;
    const line = lines.placeOf(this.mappings.startOf(index)).line;
    const lineEnd = lines.offsetOf({ line: line + 1, column: 0 }) ?? text.length + 1;
    return index + 1 < this.mappings.count ? Math.min(this.mappings.startOf(index + 1), lineEnd) : lineEnd;
  }

  /** webpack maps only the start of each stretch that it copies, so a later place in the copy is as far on. */
  #copiedTo(origin: Origin, at: number): Origin | undefined {
    const { source, offset, place, from } = origin;
    const { text } = this.generated;
    if (!source.file || offset === undefined || at === from) return undefined;
    const distance = at - from;
    const isCopy =
      source.file.text[offset + distance] === text[at] &&
      source.file.text.startsWith(text.slice(from, at), offset) &&
      wordAt(source.file.text, offset + distance) === wordAt(text, at);
    if (!isCopy) return undefined;
    const moved = { line: place.line, column: place.column + distance };
    return { source, place: moved, offset: offset + distance, name: undefined, from: at };
  }

  /**
   * When such a stretch is then minified, each of its tokens is mapped to the stretch's start, but keeps its name.
   * The nth entry with a name stands for the nth use of that word in the stretch.
   */
  #atItsWord(origin: Origin, index: number): Origin | undefined {
    const { source, offset, place } = origin;
    const word = this.#wordOf(index);
    if (!source.file || offset === undefined || word === undefined) return undefined;
    const { text, lines } = source.file;
    const { indexes, nextColumn } = this.mappings.around(this.#indexOf(source), place);
    if (indexes.length === 1 && isSpellingOf(word, wordAt(text, offset))) return undefined;
    const lineEnd = lines.offsetOf({ line: place.line + 1, column: 0 }) ?? text.length;
    const end = nextColumn === undefined ? lineEnd : Math.min(lineEnd, offset + nextColumn - place.column);
    const found = occurrences(text, offset, Math.min(end, offset + LIMITS.stretchChars), word);
    const peers = indexes.slice(0, LIMITS.mappingsPerPlace).filter((peer) => this.#wordOf(peer) === word);
    const isMember = isProperty(this.generated.text, origin.from);
    const at =
      peers.length === found.length
        ? found[peers.indexOf(index)]
        : (found.find((candidate) => isProperty(text, candidate) === isMember) ?? found[0]);
    if (at === undefined) return undefined;
    return { ...origin, offset: at, place: { line: place.line, column: place.column + at - offset } };
  }

  /** The word that an entry's token was before it was minified, if the entry tells. */
  #wordOf(index: number): string | undefined {
    const word = wordAt(this.generated.text, this.mappings.startOf(index));
    return word === ''
      ? undefined
      : (this.mappings.at(index)?.name ?? (KEYWORD.test(word) ? word : undefined));
  }
}
