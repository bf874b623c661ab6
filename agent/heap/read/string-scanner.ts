import { LIMITS } from '../../../src/limits.js';
import { PAGE_BYTES, StringTable } from '../graph/string-table.js';
import { damaged } from './bad-snapshot.js';
import { withRoom } from './column.js';
import { BYTE, isSpace, type Scanner, UNFINISHED } from './scanner.js';

/** Reads an array of strings, from after its `[`. It keeps the bytes as they are and notes where each starts. */
export class StringScanner implements Scanner {
  readonly #onEnd: (strings: StringTable) => void;
  readonly #pages: Buffer[] = [];
  #starts: Uint32Array;
  #count = 0;
  #size = 0;
  #inString = false;
  #escaped = false;

  constructor(expectedCount: number, onEnd: (strings: StringTable) => void) {
    this.#starts = new Uint32Array(expectedCount);
    this.#onEnd = onEnd;
  }

  scan(bytes: Uint8Array, from: number): number {
    const end = this.#findStarts(bytes, from);
    this.#keep(bytes.subarray(from, end === UNFINISHED ? bytes.length : end), end !== UNFINISHED);
    if (end !== UNFINISHED) {
      this.#starts = withRoom(this.#starts, this.#count + 1);
      this.#starts[this.#count] = this.#size;
      this.#onEnd(new StringTable(this.#pages, this.#starts.subarray(0, this.#count + 1)));
    }
    return end;
  }

  #findStarts(bytes: Uint8Array, from: number): number {
    const base = this.#size - from;
    let inString = this.#inString;
    let at = this.#escaped ? from + 1 : from;
    for (; at < bytes.length; at++) {
      const byte = bytes[at] as number;
      if (byte === BYTE.quote) {
        inString = !inString;
        if (!inString) continue;
        this.#starts = withRoom(this.#starts, this.#count + 1);
        this.#starts[this.#count++] = base + at;
      } else if (inString) {
        if (byte === BYTE.backslash) at++;
      } else if (byte === BYTE.closeBracket) return at + 1;
      else if (byte !== BYTE.comma && !isSpace(byte)) throw damaged('"strings" holds something else');
    }
    this.#inString = inString;
    this.#escaped = at > bytes.length;
    return UNFINISHED;
  }

  #keep(bytes: Uint8Array, isLast: boolean): void {
    if (this.#size + bytes.length > LIMITS.snapshotStringsBytes)
      throw damaged('it has more than 4 GB of strings');
    for (let from = 0; from < bytes.length; ) {
      const used = this.#size % PAGE_BYTES;
      const piece = bytes.subarray(from, from + PAGE_BYTES - used);
      if (used === 0) this.#pages.push(Buffer.alloc(isLast ? piece.length : PAGE_BYTES));
      this.#pages.at(-1)?.set(piece, used);
      from += piece.length;
      this.#size += piece.length;
    }
  }
}
