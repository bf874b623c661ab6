import type { Outline } from './outlines.js';

export interface Tally {
  outlines: readonly Outline[];
  hasMore: boolean;
  count: number;
}

/** A node of a trie of lists of outlines. */
interface Entry {
  longer: Map<Outline, Entry> | undefined;
  tally: Tally | undefined;
}

/** Counts objects by the set of their outlines. A list that was seen before costs no sorting and no allocation. */
export class Tallies {
  readonly all: Tally[] = [];
  readonly #root: Entry = { longer: undefined, tally: undefined };

  add(outlines: readonly Outline[], hasMore: boolean, count: number): void {
    const entry = this.#entryOf(outlines);
    entry.tally ??= this.#tallyOf([...new Set(outlines)].sort((a, b) => a.id - b.id));
    entry.tally.count += count;
    entry.tally.hasMore ||= hasMore;
  }

  #tallyOf(sorted: readonly Outline[]): Tally {
    const entry = this.#entryOf(sorted);
    if (!entry.tally) {
      entry.tally = { outlines: sorted, hasMore: false, count: 0 };
      this.all.push(entry.tally);
    }
    return entry.tally;
  }

  #entryOf(outlines: readonly Outline[]): Entry {
    let entry = this.#root;
    for (const outline of outlines) {
      entry.longer ??= new Map();
      let next = entry.longer.get(outline);
      if (!next) {
        next = { longer: undefined, tally: undefined };
        entry.longer.set(outline, next);
      }
      entry = next;
    }
    return entry;
  }
}
