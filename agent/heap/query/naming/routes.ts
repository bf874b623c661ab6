import { LIMITS } from '../../../../src/limits.js';
import { NONE } from '../../graph/heap-graph.js';
import { isObject } from '../../graph/values.js';
import type { HeapIndex } from '../../heap-index.js';
import { findNameless, type Nameless } from './roots.js';

/** Why an object has no path. */
export type DeadEnd = Nameless | 'too-deep';

/** The last step of a path: from `holder` along `edge`. */
export interface Link {
  holder: number;
  edge: number;
}

const DEAD_ENDS: readonly DeadEnd[] = ['too-deep', 'block', 'suspended', 'stack', 'node'];

/** What `#holders` has in place of a holder, which it counts from 1. */
const [UNREACHED, ROOT, DEAD_END] = [0, -1, -2];

/**
 * The shortest way to every object, from one breadth-first search a rank of roots. It only goes forwards from
 * variables, so the handles and scope copies of an inspector, which no variable leads to, are never holders.
 */
export class Routes {
  readonly #index: HeapIndex;
  readonly #holders: Int32Array;
  /** The edge from the holder; or a root's rank; or which dead end. */
  readonly #vias: Uint32Array;
  readonly #reachedAgain: Uint8Array;
  /** The nodes in the order they were reached. */
  readonly #queue: Uint32Array;
  /** Where in the queue each rank ends. */
  readonly #rankEnds: number[] = [];
  /** The nodes at the greatest depth of each rank, until the dead ends behind them are marked. */
  #frontiers: Uint32Array[] | undefined;
  #reached = 0;

  constructor(index: HeapIndex, ranks: readonly (readonly number[])[]) {
    const { nodeCount } = index.graph;
    this.#index = index;
    this.#holders = new Int32Array(nodeCount);
    this.#vias = new Uint32Array(nodeCount);
    this.#reachedAgain = new Uint8Array(nodeCount);
    this.#queue = new Uint32Array(nodeCount);
    this.#frontiers = ranks.map((roots, rank) => this.#search(roots, rank));
  }

  rankOf(root: number): number {
    return this.#vias[root] as number;
  }

  /** The root that the shortest way to a node starts from, or `NONE`. */
  firstOf(node: number): number {
    let first = node;
    while ((this.#holders[first] as number) > 0) first = (this.#holders[first] as number) - 1;
    return this.#holders[first] === ROOT ? first : NONE;
  }

  linkTo(node: number): Link | undefined {
    const holder = (this.#holders[node] as number) - 1;
    return holder >= 0 ? { holder, edge: this.#vias[node] as number } : undefined;
  }

  deadEndOf(node: number): DeadEnd | undefined {
    if (this.#frontiers) {
      for (const frontier of this.#frontiers) this.#flood('too-deep', [], frontier);
      for (const [reason, values] of findNameless(this.#index)) this.#flood(reason, values, []);
      this.#frontiers = undefined;
    }
    return this.#holders[node] === DEAD_END ? DEAD_ENDS[this.#vias[node] as number] : undefined;
  }

  /** For each node, up to `most` other last steps, from roots of the same rank as its first, shortest first. */
  otherLinks(nodes: readonly number[], most: number): Map<number, Link[]> {
    const found = new Map<number, Link[]>();
    const shared = new Set(nodes.filter((node) => this.#reachedAgain[node] && this.linkTo(node)));
    let start = 0;
    for (const end of this.#rankEnds) {
      const rank = this.#queue.subarray(start, end);
      start = end;
      const wanted = new Set(shared.size > 0 ? rank.filter((node) => shared.has(node)) : []);
      const visit = (member: number, edge: number, holder: number): void => {
        if (!this.#reachedAgain[member] || !wanted.has(member) || edge === this.#vias[member]) return;
        if (!this.#canLeadTo(holder, member)) return;
        const links = found.get(member) ?? [];
        found.set(member, links);
        if (links.push({ holder, edge }) === most) wanted.delete(member);
      };
      for (let at = 0; at < rank.length && wanted.size > 0; at++)
        this.#index.members.forEach(rank[at] as number, visit);
    }
    return found;
  }

  /** Not if the path would be too long, or would go round through the member itself. */
  #canLeadTo(holder: number, member: number): boolean {
    let steps = 0;
    for (let at = holder; at >= 0; at = (this.#holders[at] as number) - 1) {
      if (at === member || ++steps > LIMITS.pathDepth) return false;
    }
    return true;
  }

  /** Gives the nodes at the greatest depth, whose members were not looked at. */
  #search(roots: readonly number[], rank: number): Uint32Array {
    let next = this.#reached;
    for (const root of roots) this.#reach(root, ROOT, rank);
    const visit = (member: number, edge: number, holder: number): void => {
      if (!this.#reach(member, holder + 1, edge)) this.#reachedAgain[member] = 1;
    };
    for (let depth = 0; depth < LIMITS.pathDepth; depth++) {
      for (const end = this.#reached; next < end; next++)
        this.#index.members.forEach(this.#queue[next] as number, visit);
    }
    this.#rankEnds.push(this.#reached);
    return this.#queue.subarray(next, this.#reached);
  }

  /** Marks `values`, and all that they and `holders` lead to, unless a path does. */
  #flood(reason: DeadEnd, values: Iterable<number>, holders: Iterable<number>): void {
    const via = DEAD_ENDS.indexOf(reason);
    const visit = (member: number): void => void this.#reach(member, DEAD_END, via);
    let next = this.#reached;
    for (const value of values) if (isObject(this.#index.graph, value)) visit(value);
    for (const holder of holders) this.#index.members.forEach(holder, visit);
    for (; next < this.#reached; next++) this.#index.members.forEach(this.#queue[next] as number, visit);
  }

  #reach(node: number, holder: number, via: number): boolean {
    if (this.#holders[node] !== UNREACHED) return false;
    this.#holders[node] = holder;
    this.#vias[node] = via;
    this.#queue[this.#reached++] = node;
    return true;
  }
}
