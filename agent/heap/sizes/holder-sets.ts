/** The set with no members. */
export const EMPTY = 0;

/**
 * Small sets of numbers, each of which is itself known by a number, so that millions of nodes can share one.
 * Members are added in rising order: all the sets that get one member get it before any gets the next.
 */
export class HolderSets {
  /** Each set is an earlier set and one more member. */
  readonly #earlier = [EMPTY];
  readonly #last = [-1];
  readonly #sizes = [0];
  /** For each set, the latest one that was made from it. */
  readonly #successors = [EMPTY];

  get count(): number {
    return this.#last.length;
  }

  size(set: number): number {
    return this.#sizes[set] as number;
  }

  /** The member that was added last, or -1. */
  last(set: number): number {
    return this.#last[set] as number;
  }

  with(set: number, member: number): number {
    const known = this.#successors[set] as number;
    if (this.#last[known] === member) return known;
    this.#successors[set] = this.count;
    this.#earlier.push(set);
    this.#sizes.push(this.size(set) + 1);
    this.#successors.push(EMPTY);
    return this.#last.push(member) - 1;
  }

  hasAny(set: number, members: readonly number[]): boolean {
    for (let at = set; at !== EMPTY; at = this.#earlier[at] as number) {
      if (members.includes(this.last(at))) return true;
    }
    return false;
  }

  members(set: number): number[] {
    return set === EMPTY ? [] : [...this.members(this.#earlier[set] as number), this.last(set)];
  }
}
