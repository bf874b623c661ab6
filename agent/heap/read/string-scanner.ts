import { LIMITS } from '../../../src/limits.js';
import { PAGE_BYTES, StringTable } from '../graph/string-table.js';
import { damaged } from './bad-snapshot.js';
import { withRoom } from './column.js';
import { BYTE, isSpace, type Scanner, UNFINISHED } from './scanner.js';

/** What is kept from one opening quote to the next. `StringTable` knows a cut string by its having this length. */
const KEPT_BYTES = LIMITS.snapshotStringBytes + 3;

/** Reads an array of strings, from after its `[`. It keeps the bytes as they are and notes where each starts. */
export class StringScanner implements Scanner {
  /** What lay beyond the part of each string that is ever read. */
  droppedBytes = 0;
  readonly #onEnd: (strings: StringTable) => void;
  readonly #pages: Buffer[] = [];
  #starts: Uint32Array;
  #count = 0;
  #size = 0;
  #lastStart = 0;
  #inString = false;
  #escaped = false;

  constructor(expectedCount: number, onEnd: (strings: StringTable) => void) {
    this.#starts = new Uint32Array(expectedCount);
    this.#onEnd = onEnd;
  }

  scan(bytes: Uint8Array, from: number): number {
    let unkept = from;
    let inString = this.#inString;
    let at = this.#escaped ? from + 1 : from;
    // A piece from the middle of a long string needs no look at each byte.
    if (inString && bytes.indexOf(BYTE.quote, at) < 0 && bytes.at(-1) !== BYTE.backslash)
      at = Math.max(at, bytes.length);
    for (; at < bytes.length; at++) {
      const byte = bytes[at] as number;
      if (byte === BYTE.quote) {
        inString = !inString;
        if (!inString) continue;
        if (this.#size + at - unkept - this.#lastStart > KEPT_BYTES) {
          this.#keepWanted(bytes.subarray(unkept, at), false);
          unkept = at;
        }
        this.#addStart(this.#size + at - unkept);
      } else if (inString) {
        if (byte === BYTE.backslash) at++;
      } else if (byte === BYTE.closeBracket) {
        this.#keepWanted(bytes.subarray(unkept, at + 1), true);
        this.#addStart(this.#size);
        this.#onEnd(new StringTable(this.#pages, this.#starts.subarray(0, this.#count)));
        return at + 1;
      } else if (byte !== BYTE.comma && !isSpace(byte)) throw damaged('"strings" holds something else');
    }
    this.#inString = inString;
    this.#escaped = at > bytes.length;
    this.#keepWanted(bytes.subarray(unkept), false);
    return UNFINISHED;
  }

  #addStart(offset: number): void {
    this.#starts = withRoom(this.#starts, this.#count + 1);
    this.#starts[this.#count++] = offset;
    this.#lastStart = offset;
  }

  /** Keeps `bytes`, up to where the last string that starts in or before them becomes too long. */
  #keepWanted(bytes: Uint8Array, isLast: boolean): void {
    const wanted = bytes.subarray(0, this.#lastStart + KEPT_BYTES - this.#size);
    this.droppedBytes += bytes.length - wanted.length;
    this.#keep(wanted, isLast);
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
