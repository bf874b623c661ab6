import { createHash } from 'node:crypto';
import { isStripped } from '../../../src/source/script.js';
import { type HeapGraph, NODE, NONE } from '../graph/heap-graph.js';
import type { Script } from '../graph/scripts.js';
import { asRecorded, RECORDED_CHARS } from '../graph/values.js';

/** What a snapshot records of a script's text: its start, its size in memory and the name of its source map. */
export class RecordedText {
  readonly start: string;
  /** The bytes that the characters take, at the least and at the most. */
  readonly bytes: { least: number; most: number };
  readonly #script: Script;

  private constructor(script: Script, start: string, least: number, most: number) {
    this.#script = script;
    this.start = start;
    this.bytes = { least, most };
  }

  static of(graph: HeapGraph, script: Script): RecordedText | undefined {
    const held = graph.field(script.node, 'source');
    // V8 flattens joined text to compile it, which leaves all of it in the first part.
    const flat = graph.type(held) === NODE['concatenated string'] ? graph.field(held, 'first') : held;
    // Once V8 has made a text unique, the string that had it may only point to the unique copy.
    const unique = graph.field(flat, 'actual');
    const source = unique === NONE ? flat : unique;
    if (graph.type(source) !== NODE.string) return undefined;
    const start = graph.name(source);
    // V8 15 gives the characters of a string that lies outside its heap a node of their own.
    const outside = graph.targets(source).find((part) => graph.type(part) === NODE.native) ?? NONE;
    if (outside !== NONE) return new RecordedText(script, start, graph.bytes(outside), graph.bytes(outside));
    const { pointerBytes } = graph;
    const isExternal = graph.name(graph.field(source, 'map')).includes('External');
    // A string has a map, a hash and a length. Then come its padded characters, or two pointers to them.
    const most = graph.bytes(source) - pointerBytes - 8 - (isExternal ? 2 * pointerBytes : 0);
    return new RecordedText(script, start, isExternal ? most : most - pointerBytes + 1, most);
  }

  /** The whole text, if it is so short that the snapshot has it all. */
  get whole(): string | undefined {
    return this.start.length < RECORDED_CHARS && this.#hasLength(this.start.length) ? this.start : undefined;
  }

  matches(text: string): boolean {
    const { mapUrl, hash } = this.#script;
    return (
      this.#hasLength(text.length) &&
      this.start.startsWith(asRecorded(text)) &&
      (mapUrl === undefined || text.includes(mapUrl)) &&
      (hash === undefined || createHash('sha256').update(text).digest('hex') === hash)
    );
  }

  /** Whether it is this TypeScript as Node runs it: with the types blanked, and a comment that names the file. */
  matchesTyped(typed: string): boolean {
    const { sourceUrl } = this.#script;
    const start = asRecorded(typed);
    const length = `${typed}\n\n//# sourceURL=${sourceUrl}`.length;
    return (
      sourceUrl !== undefined &&
      this.#hasLength(length) &&
      isStripped(this.start.slice(0, start.length), start)
    );
  }

  /** V8 stores a string with one or two bytes a character. */
  #hasLength(length: number): boolean {
    return [length, 2 * length].some((bytes) => bytes >= this.bytes.least && bytes <= this.bytes.most);
  }
}
