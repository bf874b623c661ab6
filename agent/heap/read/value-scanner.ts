import { LIMITS } from '../../../src/limits.js';
import { damaged, otherKind } from './bad-snapshot.js';
import { BYTE, type Scanner, UNFINISHED } from './scanner.js';

/** Finds the end of any JSON value. With `onValue` it also keeps the value, which must then be small. */
export class ValueScanner implements Scanner {
  readonly #onValue: ((value: unknown) => void) | undefined;
  readonly #pieces: Buffer[] = [];
  #kept = 0;
  #depth = 0;
  #inString = false;
  #escaped = false;

  constructor(onValue?: (value: unknown) => void) {
    this.#onValue = onValue;
  }

  scan(bytes: Uint8Array, from: number): number {
    const end = this.#findEnd(bytes, from);
    if (!this.#onValue) return end;
    const piece = bytes.subarray(from, end === UNFINISHED ? bytes.length : end);
    this.#kept += piece.length;
    if (this.#kept > LIMITS.snapshotHeaderBytes) throw otherKind('JSON of another kind');
    this.#pieces.push(Buffer.from(piece));
    if (end !== UNFINISHED) this.#onValue(this.#parse());
    return end;
  }

  #findEnd(bytes: Uint8Array, from: number): number {
    for (let at = from; at < bytes.length; at++) {
      const byte = bytes[at];
      if (this.#escaped) this.#escaped = false;
      else if (byte === BYTE.quote) {
        this.#inString = !this.#inString;
        if (!this.#inString && this.#depth === 0) return at + 1;
      } else if (this.#inString) this.#escaped = byte === BYTE.backslash;
      else if (byte === BYTE.openBrace || byte === BYTE.openBracket) this.#depth++;
      else if (byte === BYTE.closeBrace || byte === BYTE.closeBracket) {
        if (this.#depth === 0) return at;
        if (--this.#depth === 0) return at + 1;
      } else if (byte === BYTE.comma && this.#depth === 0) return at;
    }
    return UNFINISHED;
  }

  #parse(): unknown {
    try {
      return JSON.parse(Buffer.concat(this.#pieces).toString());
    } catch {
      throw damaged('its header is not valid JSON');
    }
  }
}
