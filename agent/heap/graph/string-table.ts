import { LIMITS } from '../../../src/limits.js';
import { WORDS, type Word } from './words.js';

export const PAGE_BYTES = 1024 * 1024;

const QUOTE = 0x22;
const MAX_DIGITS = 10;
/** The start of a JSON string, up to its closing quote or to an escape that is cut off. */
const WHOLE_CHARACTERS = /^(?:[^"\\]|\\u[\da-f]{4}|\\[^u])*/i;
const [UNSEEN, NO_WORD, FIRST_WORD] = [0, 1, 2];
const WORD_TAGS = new Map<string, number>(WORDS.map((word, index) => [word, index + FIRST_WORD]));
const WORDS_BY_TAG: readonly (Word | undefined)[] = [undefined, undefined, ...WORDS];

/** A snapshot's strings, kept as the file's own bytes. Few of them are ever read. */
export class StringTable {
  readonly count: number;
  readonly #pages: readonly Buffer[];
  readonly #starts: Uint32Array;
  readonly #wordTags: Uint8Array;

  /** `starts` has the offset of each opening quote, and then the end of the last string. */
  constructor(pages: readonly Buffer[], starts: Uint32Array) {
    this.count = starts.length - 1;
    this.#pages = pages;
    this.#starts = starts;
    this.#wordTags = new Uint8Array(this.count);
  }

  text(id: number): string {
    const start = (this.#starts[id] as number) + 1;
    const raw = this.#rawText(start, (this.#starts[id + 1] as number) - 1);
    if (!raw.includes('\\')) return raw;
    try {
      return JSON.parse(`"${raw}"`);
    } catch {
      // One bad escape in a string of the program's must not cost the whole answer.
      return '\ufffd';
    }
  }

  /** Which of V8's own names this is, if any. Decodes each string at most once. */
  word(id: number): Word | undefined {
    let tag = this.#wordTags[id] as number;
    if (tag === UNSEEN) {
      tag = WORD_TAGS.get(withoutSuffix(this.text(id))) ?? NO_WORD;
      this.#wordTags[id] = tag;
    }
    return WORDS_BY_TAG[tag];
  }

  /** The string as a whole number, or -1. The slots of V8's arrays are named so, by the million. */
  integer(id: number): number {
    const start = (this.#starts[id] as number) + 1;
    let value = 0;
    for (let at = start; at <= start + MAX_DIGITS; at++) {
      const byte = this.#byteAt(at);
      if (byte >= 0x30 && byte <= 0x39) value = value * 10 + byte - 0x30;
      else return byte === QUOTE && at > start ? value : -1;
    }
    return -1;
  }

  /** The text up to the closing quote, which is at `last` or has only a comma and white space after it. */
  #rawText(start: number, last: number): string {
    if (last - start > LIMITS.snapshotStringBytes) {
      return WHOLE_CHARACTERS.exec(this.#slice(start, start + LIMITS.snapshotStringBytes))?.[0] ?? '';
    }
    let end = last;
    while (end > start && this.#byteAt(end) !== QUOTE) end--;
    return this.#slice(start, end);
  }

  #byteAt(offset: number): number {
    return (this.#pages[Math.floor(offset / PAGE_BYTES)] as Buffer)[offset % PAGE_BYTES] as number;
  }

  #slice(start: number, end: number): string {
    const first = Math.floor(start / PAGE_BYTES);
    const base = first * PAGE_BYTES;
    const bytes =
      end - base <= PAGE_BYTES
        ? (this.#pages[first] as Buffer)
        : Buffer.concat(this.#pages.slice(first, Math.ceil(end / PAGE_BYTES)), end - base);
    return bytes.toString('utf8', start - base, end - base);
  }
}

/** Browsers add to the names of V8's own objects: 'system / NativeContext / https://example.com'. */
function withoutSuffix(name: string): string {
  const suffix = name.startsWith('system / ') ? name.indexOf(' / ', 'system / '.length) : -1;
  return suffix < 0 ? name : name.slice(0, suffix);
}
