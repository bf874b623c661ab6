import { LIMITS } from '../../../src/limits.js';

/** A step of a pattern. `meaning` is the caller's, and is the same for equal `id`s. */
export interface Atom<T> {
  id: number;
  meaning: T;
  /** Whether it says enough to be worth writing as a repetition. Two `[...]` in a row are just a grid. */
  isNamed: boolean;
  /** Whether it led to an object of the same class this time. It reads the same either way. */
  isRecursive: boolean;
}

/** Any of some groups of steps, any number of times. With no groups it stands for any steps at all. */
export interface Loop<T> {
  id: number;
  alternatives: readonly (readonly Atom<T>[])[];
}

export type Token<T> = Atom<T> | Loop<T>;

/** The steps of a chain, with what repeats written once. Equal patterns are one object. */
export interface Pattern<T> {
  id: number;
  tokens: readonly Token<T>[];
  /** The patterns that this one becomes with one more token, by the token's variant. */
  successors: Map<number, Pattern<T>> | undefined;
}

/** Times that a group must repeat to be written once. Twice may be chance, as in `response.data.data`. */
const [NAMED_REPEATS, UNNAMED_REPEATS] = [3, 4];

export function isLoop<T>(token: Token<T>): token is Loop<T> {
  return 'alternatives' in token;
}

/** Builds patterns a step at a time. Each step from each pattern is worked out once, so a long list costs no more. */
export class Patterns<T> {
  readonly empty: Pattern<T>;
  readonly #all: Pattern<T>[] = [];
  readonly #byKey = new Map<string, Pattern<T>>();
  readonly #loops = new Map<string, Loop<T>>();

  constructor() {
    this.empty = this.of([]);
  }

  get(id: number): Pattern<T> {
    return this.#all[id] as Pattern<T>;
  }

  /** The pattern with exactly these tokens. */
  of(tokens: readonly Token<T>[]): Pattern<T> {
    const key = tokens.map(variantOf).join();
    let pattern = this.#byKey.get(key);
    if (!pattern) {
      pattern = { id: this.#all.length, tokens, successors: undefined };
      this.#all.push(pattern);
      this.#byKey.set(key, pattern);
    }
    return pattern;
  }

  append(pattern: Pattern<T>, token: Token<T>): Pattern<T> {
    pattern.successors ??= new Map();
    let longer = pattern.successors.get(variantOf(token));
    if (!longer) {
      longer = this.of(this.#shortened(this.#folded([...pattern.tokens, token])));
      pattern.successors.set(variantOf(token), longer);
    }
    return longer;
  }

  join(first: Pattern<T>, second: Pattern<T>): Pattern<T> {
    let joined = first;
    for (const token of second.tokens) joined = this.append(joined, token);
    return joined;
  }

  /** Folds the end of a list of tokens whose other parts are folded already. */
  #folded(tokens: Token<T>[]): Token<T>[] {
    const last = tokens.at(-1) as Token<T>;
    if (isLoop(last)) return this.#withLoop(tokens.slice(0, -1), last);
    const loopAt = tokens.findLastIndex(isLoop);
    const tail = tokens.slice(loopAt + 1) as Atom<T>[];
    const loop = tokens[loopAt] as Loop<T> | undefined;
    for (const group of loop?.alternatives ?? []) {
      if (!endsWith(tail, group)) continue;
      // What came between two rounds of a loop is another way round it, as `.right` is between two `.left`.
      const between = tail.slice(0, -group.length);
      if (
        between.length > LIMITS.repeatedSteps ||
        (between.length > 0 && !group.some(({ isNamed }) => isNamed))
      )
        continue;
      return this.#withLoop(tokens.slice(0, loopAt), this.#loop([...(loop?.alternatives ?? []), between]));
    }
    const links = tokens
      .slice(-2)
      .filter((token) =>
        isLoop(token) ? token.alternatives.flat().some(({ isRecursive }) => isRecursive) : token.isRecursive,
      );
    if (links.length === 2) {
      const groups = links.flatMap((link) => (isLoop(link) ? link.alternatives : [[link]]));
      return this.#withLoop(tokens.slice(0, -2), this.#loop(groups));
    }
    for (let length = 1; length <= LIMITS.repeatedSteps && length * 2 <= tail.length; length++) {
      const group = tail.slice(-length);
      const times = group.some(({ isNamed }) => isNamed) ? NAMED_REPEATS : UNNAMED_REPEATS;
      const repeated = Array.from({ length: times }, () => group).flat();
      if (endsWith(tail, repeated))
        return this.#withLoop(tokens.slice(0, -repeated.length), this.#loop([group]));
    }
    return tokens;
  }

  /** Puts a loop after some tokens. It takes in the rounds of it that they end with, and a loop just before it. */
  #withLoop(before: Token<T>[], loop: Loop<T>): Token<T>[] {
    const previous = before.at(-1);
    if (previous && isLoop(previous)) {
      const isOpen = previous.alternatives.length === 0 || loop.alternatives.length === 0;
      return this.#withLoop(
        before.slice(0, -1),
        this.#loop(isOpen ? [] : [...previous.alternatives, ...loop.alternatives]),
      );
    }
    const round = loop.alternatives.find((group) => endsWith(before, group));
    return round ? this.#withLoop(before.slice(0, -round.length), loop) : [...before, loop];
  }

  /** Keeps the two ends of a long pattern. */
  #shortened(tokens: Token<T>[]): Token<T>[] {
    const gapAt = tokens.findIndex((token) => isLoop(token) && token.alternatives.length === 0);
    if (gapAt < 0 && tokens.length <= LIMITS.chainSteps) return tokens;
    const head = tokens.slice(0, gapAt < 0 ? LIMITS.repeatedSteps : gapAt);
    const tail = tokens.slice(head.length + 1).slice(-LIMITS.repeatedSteps / 2);
    return [...head, this.#loop([]), ...tail];
  }

  #loop(groups: readonly (readonly Atom<T>[])[]): Loop<T> {
    const distinct = [...new Map(groups.map((group) => [keyOf(group), group])).values()].filter(
      ({ length }) => length > 0,
    );
    // `.left.right` adds nothing to `.left` and `.right`.
    const needed = distinct.filter(
      (group) =>
        !matches(
          [
            {
              id: 0,
              alternatives: distinct.filter((other) => other !== group && other.length < group.length),
            },
          ],
          group,
          false,
        ),
    );
    const alternatives =
      needed.length > LIMITS.repeatAlternatives
        ? []
        : needed.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
    const key = alternatives.map(keyOf).join('|');
    if (!this.#loops.has(key)) this.#loops.set(key, { id: -1 - this.#loops.size, alternatives });
    return this.#loops.get(key) as Loop<T>;
  }
}

/** Whether every chain that fits `special` fits `general` too, as far as two rounds of each loop show. */
export function covers<T>(general: Pattern<T>, special: Pattern<T>): boolean {
  const sample = special.tokens.flatMap((token): readonly Token<T>[] =>
    isLoop(token) && token.alternatives.length > 0
      ? [...token.alternatives.flat(), ...token.alternatives.flat()]
      : [token],
  );
  return matches(general.tokens, sample, true);
}

/** Runs the tokens as a regular expression, over all the positions in `steps` at once. */
function matches<T>(tokens: readonly Token<T>[], steps: readonly Token<T>[], allowsGaps: boolean): boolean {
  let positions = new Set([0]);
  const fitsAt = (group: readonly Token<T>[], at: number): boolean =>
    group.every(({ id }, index) => steps[at + index]?.id === id);
  for (const token of tokens) {
    if (!isLoop(token)) {
      positions = new Set([...positions].filter((at) => fitsAt([token], at)).map((at) => at + 1));
      continue;
    }
    // A set is iterated in the order of insertion, so this goes on until no round adds a position.
    for (const at of positions) {
      if (allowsGaps && token.alternatives.length === 0 && at < steps.length) positions.add(at + 1);
      for (const group of token.alternatives) if (fitsAt(group, at)) positions.add(at + group.length);
    }
  }
  return positions.has(steps.length);
}

function endsWith<T>(tokens: readonly Token<T>[], end: readonly Token<T>[]): boolean {
  return end.every(({ id }, at) => tokens[tokens.length - end.length + at]?.id === id);
}

function variantOf<T>(token: Token<T>): number {
  return token.id * 2 + (!isLoop(token) && token.isRecursive ? 1 : 0);
}

function keyOf<T>(tokens: readonly Token<T>[]): string {
  return tokens.map(({ id }) => id).join();
}
