/** How long a column will be, as far as the header tells. */
export interface Expected {
  /** The header's count, which is not known to be true. */
  claimed: number;
  /** As much of it as the size of the input makes possible. */
  plausible: number;
}

const UNKNOWN: Expected = { claimed: Number.POSITIVE_INFINITY, plausible: 0 };

/** `column`, or a copy with room for `length` numbers. Pages that are never written take no memory. */
export function withRoom(column: Uint32Array, length: number, { claimed, plausible } = UNKNOWN): Uint32Array {
  if (length <= column.length) return column;
  const larger = new Uint32Array(Math.max(length, plausible, Math.min(claimed, column.length * 2)));
  larger.set(column);
  return larger;
}
