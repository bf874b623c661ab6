import { NONE } from '../graph/heap-graph.js';
import { AT_START, UNHELD } from './nearest.js';
import type { Retention } from './retention.js';
import { rankedStarts } from './start-ranking.js';
import type { Steps } from './steps.js';
import { SILENT } from './steps.js';

/** No trail. Trails count from 1, so that a new array refers to none. */
export const NO_TRAIL = 0;

/** The numbers that are kept for each trail. */
const [EDGE_AT, PARENT, JUMP, DEPTH, START, STEP, ENTRY_DEPTH, SIBLING, WIDTH] = [0, 1, 2, 3, 4, 5, 6, 7, 8];
const PAGE_BITS = 13;
const PAGE_MASK = 2 ** PAGE_BITS - 1;

/**
 * A trail is a way through the graph from a start to a node: a shorter trail and one more edge. So a million
 * trails along one list take a million records. They are made only when they are asked for.
 */
export class Trails {
  readonly #retention: Retention;
  readonly #steps: Steps;
  readonly #pages: Int32Array[] = [];
  #count = 1;
  /** For each node, its nearest trail. Its other trails follow, linked by `SIBLING`. */
  readonly #nearest: Int32Array;
  /** For the trails that pass a WeakMap: the last trail on the way whose edge is that of a WeakMap's value. */
  readonly #weakSteps = new Map<number, number>();

  constructor(retention: Retention, steps: Steps) {
    this.#retention = retention;
    this.#steps = steps;
    this.#nearest = new Int32Array(retention.graph.nodeCount);
  }

  /** The last edge, or `AT_START`. */
  edge(trail: number): number {
    return this.#get(trail, EDGE_AT);
  }

  parent(trail: number): number {
    return this.#get(trail, PARENT);
  }

  /** The number of edges. */
  depth(trail: number): number {
    return this.#get(trail, DEPTH);
  }

  start(trail: number): number {
    return this.#get(trail, START);
  }

  /** The id of the last edge's step. */
  step(trail: number): number {
    return this.#get(trail, STEP);
  }

  /** The depth at which the trail last went into an entry of a collection, or 0. */
  entryDepth(trail: number): number {
    return this.#get(trail, ENTRY_DEPTH);
  }

  /** The next trail to the same node. */
  sibling(trail: number): number {
    return this.#get(trail, SIBLING);
  }

  node(trail: number): number {
    const edge = this.edge(trail);
    const { graph, starts } = this.#retention;
    return edge === AT_START ? starts.value(this.start(trail)) : graph.target(edge);
  }

  /** A shortest trail to a node, or `NO_TRAIL` if nothing holds it. */
  nearest(node: number): number {
    const known = this.#nearest[node] as number;
    if (known !== NO_TRAIL) return known;
    const retention = this.#retention;
    if (retention.nearestEdge(node) === UNHELD) return NO_TRAIL;
    const missing: number[] = [];
    let at = node;
    while (this.#nearest[at] === NO_TRAIL && retention.nearestEdge(at) !== AT_START) {
      missing.push(at);
      at = retention.sourceOf(retention.nearestEdge(at));
    }
    this.#nearest[at] ||= this.#begin(rankedStarts(retention, at, NONE)[0] as number);
    let trail = this.#nearest[at] as number;
    for (let index = missing.length - 1; index >= 0; index--) {
      const next = missing[index] as number;
      trail = this.#append(trail, retention.nearestEdge(next));
      this.#nearest[next] = trail;
    }
    return trail;
  }

  /** The trail of no edges from a start. */
  atStart(start: number): number {
    const first = this.nearest(this.#retention.starts.value(start));
    return this.edge(first) === AT_START && this.start(first) === start
      ? first
      : this.#register(this.#begin(start), first);
  }

  /** A trail with one more edge. */
  extend(trail: number, edge: number): number {
    const first = this.nearest(this.#retention.graph.target(edge));
    if (this.edge(first) === edge && this.parent(first) === trail) return first;
    return this.#register(this.#append(trail, edge), first);
  }

  /** The part of a trail that ends at this node, or `NO_TRAIL` if it does not pass the node. */
  upTo(trail: number, node: number): number {
    if (node === NONE) return NO_TRAIL;
    for (let other = this.#nearest[node] as number; other !== NO_TRAIL; other = this.sibling(other)) {
      if (this.start(other) === this.start(trail) && this.ancestor(trail, this.depth(other)) === other)
        return other;
    }
    return NO_TRAIL;
  }

  /** The first `depth` edges of a trail. The jumps are those of a skew-binary list, so this takes logarithmic time. */
  ancestor(trail: number, depth: number): number {
    let at = trail;
    while (this.depth(at) > depth) {
      const jump = this.#get(at, JUMP);
      at = this.depth(jump) >= depth ? jump : this.parent(at);
    }
    return at;
  }

  /** The last part of a trail that ends with the step to a WeakMap's value, or `NO_TRAIL`. */
  lastWeakStep(trail: number): number {
    return this.#weakSteps.size === 0 ? NO_TRAIL : (this.#weakSteps.get(trail) ?? NO_TRAIL);
  }

  #begin(start: number): number {
    const trail = this.#allocate();
    this.#set(trail, EDGE_AT, AT_START);
    this.#set(trail, JUMP, trail);
    this.#set(trail, START, start);
    return trail;
  }

  #append(parent: number, edge: number): number {
    const step = this.#steps.idOf(this.node(parent), edge);
    const { isEntry, detail } = this.#steps.get(step);
    const depth = this.depth(parent);
    const jump = this.#get(parent, JUMP);
    const further = this.#get(jump, JUMP);
    const trail = this.#allocate();
    this.#set(trail, EDGE_AT, edge);
    this.#set(trail, PARENT, parent);
    this.#set(
      trail,
      JUMP,
      depth - this.depth(jump) === this.depth(jump) - this.depth(further) ? further : parent,
    );
    this.#set(trail, DEPTH, depth + 1);
    this.#set(trail, START, this.start(parent));
    this.#set(trail, STEP, step);
    this.#set(trail, ENTRY_DEPTH, isEntry ? depth + 1 : this.entryDepth(parent));
    const weakStep = step !== SILENT && detail.kind === 'weakValue' ? trail : this.lastWeakStep(parent);
    if (weakStep !== NO_TRAIL) this.#weakSteps.set(trail, weakStep);
    return trail;
  }

  #register(trail: number, first: number): number {
    this.#set(trail, SIBLING, this.sibling(first));
    this.#set(first, SIBLING, trail);
    return trail;
  }

  #allocate(): number {
    const trail = this.#count++;
    this.#pages[trail >>> PAGE_BITS] ??= new Int32Array(WIDTH << PAGE_BITS);
    return trail;
  }

  #get(trail: number, field: number): number {
    return (this.#pages[trail >>> PAGE_BITS] as Int32Array)[(trail & PAGE_MASK) * WIDTH + field] as number;
  }

  #set(trail: number, field: number, value: number): void {
    (this.#pages[trail >>> PAGE_BITS] as Int32Array)[(trail & PAGE_MASK) * WIDTH + field] = value;
  }
}

/** A number for each trail, which is 0 until it is set. */
export class TrailColumn {
  readonly #pages: Int32Array[] = [];

  get(trail: number): number {
    return this.#pages[trail >>> PAGE_BITS]?.[trail & PAGE_MASK] ?? 0;
  }

  set(trail: number, value: number): void {
    while (this.#pages.length <= trail >>> PAGE_BITS) this.#pages.push(new Int32Array(PAGE_MASK + 1));
    (this.#pages[trail >>> PAGE_BITS] as Int32Array)[trail & PAGE_MASK] = value;
  }
}
