import { BYTE, isSpace, type Scanner, UNFINISHED } from './scanner.js';

/** Small enough to stay in the processor's cache between being filled and being read. */
const BATCH_NUMBERS = 16 * 1024;

/** Stands in a batch for any number from 2³² − 1 up. Read as unsigned, it is that number. */
export const OVERSIZED = -1;
const MAX_NUMBER = 2 ** 32 - 2;
/** One more digit keeps a number up to this within 31 bits. */
const MAX_PLAIN = 99_999_999;

/** Takes whole rows from the start of `numbers`, and gives how many numbers that was. */
export type RowSink = (numbers: Int32Array, length: number) => number;

export interface NumberListeners {
  onRows: RowSink;
  /** `leftOver` numbers did not fill a row. */
  onEnd(leftOver: number): void;
  /** The next `OVERSIZED` in the rows stands for this number. */
  onOversized(value: number): void;
  onStray(byte: number): never;
}

/**
 * Reads an array of integers, from after its `[`. A batch holds their low 32 bits, to be read as unsigned:
 * Node 26 writes the element index 4,000,000,000 as a negative number.
 */
export class NumberScanner implements Scanner {
  readonly #listeners: NumberListeners;
  readonly #batch = new Int32Array(BATCH_NUMBERS);
  #length = 0;
  #value = 0;
  #hasDigits = false;
  #negative = false;

  constructor(listeners: NumberListeners) {
    this.#listeners = listeners;
  }

  scan(bytes: Uint8Array, from: number): number {
    let at = from;
    while (at < bytes.length) {
      if (!this.#negative && this.#value <= MAX_PLAIN) at = this.#scanPlain(bytes, at);
      if (this.#length === BATCH_NUMBERS) this.#flush();
      else if (at < bytes.length && this.#takeByte(bytes[at++] as number)) return at;
    }
    return UNFINISHED;
  }

  /** Most of a file passes through this loop. It takes only short numbers, commas and white space. */
  #scanPlain(bytes: Uint8Array, from: number): number {
    const batch = this.#batch;
    const end = bytes.length;
    let length = this.#length;
    let value = this.#value | 0;
    let hasDigits = this.#hasDigits;
    let at = from;
    for (; at < end; at++) {
      const byte = bytes[at] as number;
      if (byte >= 0x30 && byte <= 0x39) {
        if (value > MAX_PLAIN) break;
        value = (Math.imul(value, 10) + byte - 0x30) | 0;
        hasDigits = true;
      } else if (byte === 0x2c) {
        if (!hasDigits || length === BATCH_NUMBERS) break;
        batch[length++] = value;
        value = 0;
        hasDigits = false;
      } else if (!isSpace(byte)) break;
    }
    this.#length = length;
    this.#value = value;
    this.#hasDigits = hasDigits;
    return at;
  }

  /** True at the end of the array. */
  #takeByte(byte: number): boolean {
    if (byte >= BYTE.zero && byte <= BYTE.zero + 9) {
      this.#value = this.#value * 10 + byte - BYTE.zero;
      this.#hasDigits = true;
    } else if (byte === BYTE.minus && !this.#hasDigits) this.#negative = true;
    else if (byte === BYTE.comma && this.#hasDigits) this.#push();
    else if (byte === BYTE.closeBracket) {
      if (this.#hasDigits) this.#push();
      this.#flush();
      this.#listeners.onEnd(this.#length);
      return true;
    } else if (!isSpace(byte)) this.#listeners.onStray(byte);
    return false;
  }

  #push(): void {
    const value = this.#negative ? -this.#value : this.#value;
    if (this.#value > MAX_NUMBER) this.#listeners.onOversized(value);
    this.#batch[this.#length++] = this.#value > MAX_NUMBER ? OVERSIZED : value;
    this.#value = 0;
    this.#hasDigits = false;
    this.#negative = false;
  }

  #flush(): void {
    const taken = this.#listeners.onRows(this.#batch, this.#length);
    this.#batch.copyWithin(0, taken, this.#length);
    this.#length -= taken;
  }
}
