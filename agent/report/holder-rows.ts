import { LIMITS } from '../../src/limits.js';
import type { Holder, Report, Warning } from '../../src/results.js';
import type { Holding } from './chain.js';
import { distinctPlaces, holderOf } from './chain-text.js';

export type HolderRow = NonNullable<Report['heldBy']>[number];

/** The chains of one object as text. */
export function holdersOf({ chains }: Holding): Holder[] {
  return distinctHolders(chains.map(holderOf));
}

/** Adds up the rows that read the same, as those of two threads may. The largest comes first. */
export function addRows(rows: readonly HolderRow[]): HolderRow[] {
  const sums = new Map<string, HolderRow>();
  for (const { holders, count } of rows) {
    const key = holders.map(keyOf).sort().join();
    const sum = sums.get(key);
    sums.set(
      key,
      sum
        ? { holders: distinctHolders([...sum.holders, ...holders]), count: sum.count + count }
        : { holders, count },
    );
  }
  // Ties are broken the same way on every run, whatever order the heap gave.
  return [...sums]
    .sort(([keyA, a], [keyB, b]) => b.count - a.count || (keyA < keyB ? -1 : 1))
    .map(([, row]) => row);
}

export function moreHoldersWarning(): Warning {
  return {
    code: 'more-holders',
    message: `An object has more holders than are listed, which is at most ${LIMITS.chainsPerObject}. Cutting the listed chains will not free it: look again afterwards.`,
  };
}

/** Chains that read the same are one holder, which has the places of all of them. */
function distinctHolders(holders: readonly Holder[]): Holder[] {
  const byKey = new Map<string, Holder>();
  for (const holder of holders) {
    const key = keyOf(holder);
    const via = distinctPlaces([...(byKey.get(key)?.via ?? []), ...(holder.via ?? [])]).slice(
      0,
      LIMITS.holderPlaces,
    );
    byKey.set(key, via.length > 0 ? { ...holder, via } : holder);
  }
  return [...byKey.values()];
}

function keyOf({ text, variable, file, line }: Holder): string {
  return JSON.stringify([text, variable, file, line]);
}
