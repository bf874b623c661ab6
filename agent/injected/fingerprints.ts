/** Enough about a function's text to find it in a script, without sending the text itself. */
export interface Fingerprint {
  length: number;
  /** Of a window in the middle of the text, since functions begin and end alike. */
  windowHash: number;
  /** Of characters from all over the text. */
  sampleHash: number;
  /** Its first and last characters, which rule out most places at once. */
  ends: number;
}

export interface Fingerprints {
  /** The shortest function, `a=>a`, has four characters. */
  windowSizes: readonly number[];
  /** Of the hashes, which are polynomial so that a window's can be rolled along a script. */
  multiplier: number;
  windowSizeOf(length: number): number;
  of(text: string): Fingerprint;
  /** Whether the text at an offset of a script fits the fingerprint, given that the window does. */
  matches(fingerprint: Fingerprint, script: string, offset: number): boolean;
}

/** The target takes the fingerprints and the agent looks for them, so this runs on both sides. */
export function createFingerprints(): Fingerprints {
  const multiplier = 16_777_619;
  const windowSizeOf = (length: number): number => (length >= 32 ? 32 : length >= 12 ? 12 : 4);

  const hash = (text: string, start: number, length: number, stride: number): number => {
    let sum = 0;
    for (let at = start; at < start + length; at += stride)
      sum = (Math.imul(sum, multiplier) + text.charCodeAt(at)) | 0;
    return sum;
  };
  const sampleHash = (text: string, start: number, length: number): number =>
    hash(text, start, length, (length >> 5) + 1);
  const endsOf = (text: string, start: number, length: number): number =>
    text.charCodeAt(start) ^ (text.charCodeAt(start + length - 1) << 8);

  return {
    windowSizes: [4, 12, 32],
    multiplier,
    windowSizeOf,
    of(text) {
      const { length } = text;
      const size = windowSizeOf(length);
      const windowHash = hash(text, (length - size) >> 1, size, 1);
      return { length, windowHash, sampleHash: sampleHash(text, 0, length), ends: endsOf(text, 0, length) };
    },
    matches: (fingerprint, script, offset) =>
      offset >= 0 &&
      offset + fingerprint.length <= script.length &&
      endsOf(script, offset, fingerprint.length) === fingerprint.ends &&
      sampleHash(script, offset, fingerprint.length) === fingerprint.sampleHash,
  };
}
