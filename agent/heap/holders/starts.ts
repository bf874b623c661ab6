import { NONE } from '../graph/heap-graph.js';
import type { Variable } from '../scopes/variables.js';

/** What a chain starts at. The timers of one callback share one origin, and so do the handles of one kind. */
export type Origin =
  /** There are several variables where the snapshot does not show which of a block's variables it is. */
  | { kind: 'variable'; variables: readonly Variable[]; value: number }
  /** `globalThis` and `process`. */
  | { kind: 'global'; name: string }
  | { kind: 'timer'; name: string; callback: number }
  | { kind: 'handle'; name: string }
  | { kind: 'module-cache'; file: string }
  /** A variable of an ES module that was loaded more than once. Node never unloads one. */
  | { kind: 'es-module-cache'; variable: Variable }
  /** `name` is one of Node's internal variables. */
  | { kind: 'node'; name?: string }
  | { kind: 'process-listener' | 'running' | 'v8' };

/** Origins that say little, in the order in which they are tried. A chain starts at one only if it must. */
export const LAST_RESORTS: readonly Origin['kind'][] = ['running', 'node', 'v8'];

/** The places where chains start. Each start is a number, and holds one value. There may be millions. */
export class Starts {
  readonly #values: number[] = [];
  readonly #keepers: number[] = [];
  readonly #origins: Origin[] = [];
  /** The starts of one value are a linked list. Links count from 1, so that 0 ends it. */
  readonly #next: number[] = [];
  readonly #first: Int32Array;

  constructor(nodeCount: number) {
    this.#first = new Int32Array(nodeCount);
  }

  get count(): number {
    return this.#values.length;
  }

  /** `keeper` is the scope that a variable lives in. One of Node's roots has none. */
  add(origin: Origin, value: number, keeper: number = NONE): void {
    if (value === NONE) return;
    this.#next.push(this.#first[value] as number);
    this.#keepers.push(keeper);
    this.#origins.push(origin);
    this.#first[value] = this.#values.push(value);
  }

  value(start: number): number {
    return this.#values[start] as number;
  }

  keeper(start: number): number {
    return this.#keepers[start] as number;
  }

  origin(start: number): Origin {
    return this.#origins[start] as Origin;
  }

  isLastResort(start: number): boolean {
    const { kind } = this.origin(start);
    return kind !== 'variable' && LAST_RESORTS.includes(kind);
  }

  has(node: number): boolean {
    return this.#first[node] !== 0;
  }

  /** The starts whose value is this node. */
  at(node: number): number[] {
    const found: number[] = [];
    for (let link = this.#first[node] as number; link !== 0; link = this.#next[link - 1] as number)
      found.push(link - 1);
    return found.reverse();
  }
}
