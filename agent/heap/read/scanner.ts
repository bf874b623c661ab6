/** Reads one JSON value that may arrive in any number of pieces. */
export interface Scanner {
  /** Gives the position after the value, or `UNFINISHED` if it took all of `bytes` and needs more. */
  scan(bytes: Uint8Array, from: number): number;
}

export const UNFINISHED = -1;

export const BYTE = {
  quote: 0x22,
  comma: 0x2c,
  minus: 0x2d,
  zero: 0x30,
  colon: 0x3a,
  openBracket: 0x5b,
  backslash: 0x5c,
  closeBracket: 0x5d,
  openBrace: 0x7b,
  closeBrace: 0x7d,
} as const;

export function isSpace(byte: number): boolean {
  return byte === 0x0a || byte === 0x20 || byte === 0x0d || byte === 0x09;
}
