import type { HeapIndex } from '../heap-index.js';
import type { Outline } from './outlines.js';
import { isLoop } from './patterns.js';
import { LAST_RESORTS, type Origin } from './starts.js';

/**
 * Sorts the chains of one object: those from the program's variables, from Node's roots, from the variables of
 * dependencies, and the rest. Shorter chains come first, but no start comes twice before all have come once.
 */
export function inListingOrder<T>(
  index: HeapIndex,
  items: readonly T[],
  outlineOf: (item: T) => Outline,
): T[] {
  if (items.length < 2) return [...items];
  const sorted = items
    .map((item) => {
      const outline = outlineOf(item);
      const { origin, pattern } = outline;
      const declared =
        origin.kind === 'variable' && origin.variables[0]?.scope ? origin.variables[0].order : 0;
      return {
        item,
        origin,
        rank: rankOf(index, origin),
        length: pattern.tokens.length,
        declared,
        key: keyOf(outline),
      };
    })
    .sort(
      (a, b) =>
        a.rank - b.rank ||
        a.length - b.length ||
        a.declared - b.declared ||
        Number(a.key > b.key) - Number(a.key < b.key),
    );
  const firsts = new Set(new Map(sorted.toReversed().map((entry) => [entry.origin, entry])).values());
  return [
    ...sorted.filter((entry) => firsts.has(entry)),
    ...sorted.filter((entry) => !firsts.has(entry)),
  ].map(({ item }) => item);
}

function rankOf({ declarations }: HeapIndex, origin: Origin): number {
  const variable = origin.kind === 'variable' ? origin.variables[0] : undefined;
  if (!variable) return LAST_RESORTS.includes(origin.kind) ? 3 : 1;
  const owner = variable.scope?.script?.hasSourceMap ? declarations.ownerOf(variable) : variable.scope?.owner;
  return owner === 'dependency' ? 2 : 0;
}

/** Breaks ties the same way on every run, whatever order the heap gave, and with no source to read. */
function keyOf({ origin, pattern }: Outline): string {
  const steps = pattern.tokens.map((token) => {
    const detail = isLoop(token) ? undefined : token.meaning.step.detail;
    return detail?.kind === 'plain' ? detail.step : detail?.kind;
  });
  return JSON.stringify([origin.kind === 'variable' ? origin.variables[0]?.name : origin.kind, steps]);
}
