/** A place as the protocol and source maps count it: line and column from 0. */
export interface ZeroBased {
  line: number;
  column: number;
}

/** Converts between lines and offsets. Everything behind this border works in offsets. */
export class Lines {
  readonly #starts: number[] = [0];
  readonly #length: number;

  constructor(text: string) {
    this.#length = text.length;
    const breaks = /\r\n?|[\n\u2028\u2029]/g;
    while (breaks.test(text)) this.#starts.push(breaks.lastIndex);
  }

  get count(): number {
    return this.#starts.length;
  }

  /** `undefined` if the text has no such place. */
  offsetOf({ line, column }: ZeroBased): number | undefined {
    const start = this.#starts[line];
    if (start === undefined || column < 0) return undefined;
    return start + column < (this.#starts[line + 1] ?? this.#length + 1) ? start + column : undefined;
  }

  placeOf(offset: number): ZeroBased {
    const line = lastAtOrBefore(this.#starts, offset, (start) => start);
    return { line, column: offset - (this.#starts[line] ?? 0) };
  }

  /** The line as a person counts it, from 1. */
  numberOf(offset: number): number {
    return this.placeOf(offset).line + 1;
  }
}

/** The index of the last item whose key is at most `limit`, or -1. The items are sorted by key. */
export function lastAtOrBefore<T>(items: readonly T[], limit: number, key: (item: T) => number): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (key(items[middle] as T) <= limit) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
