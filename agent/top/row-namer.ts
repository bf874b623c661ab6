import { LIMITS } from '../../src/limits.js';
import type { HolderEngine } from '../heap/holders/engine.js';
import type { MemoryPart } from '../heap/sizes/memory-parts.js';
import type { Origin } from '../heap/sizes/origins.js';
import { pathsTo } from '../heap/sizes/row-chains.js';
import { chainPieces, holderOf } from '../report/chain-text.js';
import type { DetailedTopRow } from './top-report.js';

export type RowName = Pick<DetailedTopRow, 'holders' | 'chains' | 'hasMoreHolders'>;

/** Writes the holders of a part in the author's names. */
export class RowNamer {
  readonly #engine: HolderEngine;

  constructor(engine: HolderEngine) {
    this.#engine = engine;
  }

  name({ members }: MemoryPart): RowName {
    const { paths, hasMore } = pathsTo(members);
    const name: RowName = { holders: [], chains: [], hasMoreHolders: hasMore };
    const seen = new Set<string>();
    for (const { origin, edges } of paths) {
      const texts = new Set<string>();
      for (const start of this.#startsOf(origin)) {
        const chain = this.#engine.chainAlong(start, edges);
        const holder = holderOf(chain);
        const key = JSON.stringify(holder);
        // A second variable of one name with one value is an import of the first.
        if (seen.has(key) || texts.has(holder.text)) continue;
        if (seen.add(key).size > LIMITS.holdersPerRow) return { ...name, hasMoreHolders: true };
        texts.add(holder.text);
        name.holders.push(holder);
        name.chains.push(chainPieces(chain));
      }
    }
    return name;
  }

  /** An origin's starts in the order that `name` gives them, so that the file which made a value comes first. */
  #startsOf({ starts, values }: Origin): number[] {
    if (starts.length === 1) return starts;
    const own = new Set(starts);
    return this.#engine.startsAt(values[0] as number).filter((start) => own.has(start));
  }
}
