import type { Baseline } from './baseline.js';

export interface Growth {
  growthBytes: number;
  growthCount: number;
}

export interface Comparison {
  /** For each part of the later snapshot. */
  growths: Growth[];
  /** The outermost parts that only the baseline has, by key. */
  gone: Map<string, Growth>;
}

/** Subtracts the baseline from the parts. A part that has gone is taken from the nearest one around it that is left. */
export function compare(
  parts: readonly { bytes: number; count: number }[],
  keys: readonly string[],
  baseline: Baseline,
): Comparison {
  const growths = parts.map(({ bytes, count }) => ({ growthBytes: bytes, growthCount: count }));
  const byKey = new Map(keys.map((key, id) => [key, growths[id] as Growth]));
  const gone = new Map<string, Growth>();
  // A part comes after its parent, so the parent's place is known by then.
  for (const [key, { parentKey, bytes, count }] of baseline.parts) {
    let growth = byKey.get(key) ?? (parentKey === undefined ? undefined : byKey.get(parentKey));
    if (!growth) {
      growth = { growthBytes: 0, growthCount: 0 };
      gone.set(key, growth);
    }
    byKey.set(key, growth);
    growth.growthBytes -= bytes;
    growth.growthCount -= count;
  }
  return { growths, gone };
}
