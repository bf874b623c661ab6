/** `column`, or a copy with room for `length` numbers. Pages that are never written take no memory. */
export function withRoom(column: Uint32Array, length: number, expected = 0): Uint32Array {
  if (length <= column.length) return column;
  const larger = new Uint32Array(Math.max(length, expected, column.length * 2));
  larger.set(column);
  return larger;
}
