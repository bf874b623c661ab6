import { createFingerprints, type Fingerprint } from '../../injected/fingerprints.js';

/** A place where a script has the text of a group of live functions. It may be inside a string, or a longer text. */
export interface Occurrence {
  group: number;
  offset: number;
}

const fingerprints = createFingerprints();

/** The hash table has 2 to the power of this many buckets, so that most windows of a script meet an empty one. */
const BUCKET_BITS = 18;

const NONE = -1;

/**
 * Finds the texts of many functions in a script at once, by the Rabin-Karp method. V8 tells where a function is only
 * together with a copy of all its scopes, which is the cost that we want to avoid. No occurrence is missed.
 */
export class FunctionFinder {
  readonly #all: readonly Fingerprint[];
  /** The groups by the hash of their window: the first of each bucket, and the next in the same bucket. */
  readonly #first = new Int32Array(2 ** BUCKET_BITS).fill(NONE);
  readonly #next: Int32Array;

  /** A group is an index into `all`. */
  constructor(all: readonly Fingerprint[]) {
    this.#all = all;
    this.#next = new Int32Array(all.length);
    all.forEach(({ windowHash }, group) => {
      const bucket = bucketOf(windowHash);
      this.#next[group] = this.#first[bucket] as number;
      this.#first[bucket] = group;
    });
  }

  occurrencesIn(text: string): Occurrence[] {
    const found: Occurrence[] = [];
    for (const size of fingerprints.windowSizes) this.#rollWindow(text, size, found);
    return found;
  }

  #rollWindow(text: string, size: number, found: Occurrence[]): void {
    const { multiplier } = fingerprints;
    const first = this.#first;
    let firstWeight = 1;
    for (let count = 1; count < size; count++) firstWeight = Math.imul(firstWeight, multiplier);
    for (let end = 0, hash = 0; end < text.length; end++) {
      hash = (Math.imul(hash, multiplier) + text.charCodeAt(end)) | 0;
      const start = end - size + 1;
      if (start < 0) continue;
      for (let group = first[bucketOf(hash)] as number; group !== NONE; group = this.#next[group] as number) {
        const fingerprint = this.#all[group] as Fingerprint;
        if (fingerprint.windowHash !== hash || fingerprints.windowSizeOf(fingerprint.length) !== size)
          continue;
        const offset = start - ((fingerprint.length - size) >> 1);
        if (fingerprints.matches(fingerprint, text, offset)) found.push({ group, offset });
      }
      hash = (hash - Math.imul(text.charCodeAt(start), firstWeight)) | 0;
    }
  }
}

/** Multiplying by the golden ratio spreads all the bits of a hash over its highest ones. */
function bucketOf(hash: number): number {
  return Math.imul(hash, 0x9e3779b1) >>> (32 - BUCKET_BITS);
}
