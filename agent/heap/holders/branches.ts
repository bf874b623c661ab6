import { LIMITS } from '../../../src/limits.js';
import { NODE, NONE } from '../graph/heap-graph.js';
import { AT_START } from './nearest.js';
import type { Retention } from './retention.js';
import { rankedStarts } from './start-ranking.js';
import { SILENT, type Steps } from './steps.js';
import type { TrailSearch } from './trail-search.js';
import { NO_TRAIL, type Trails } from './trails.js';

/** One of the ways into a node that does not depend on the node: a trail and a last edge, or a start. */
export interface Branch {
  trail: number;
  /** `AT_START` if the trail is that of a start whose value is the node. */
  edge: number;
  /** The id of the edge's step. */
  step: number;
}

/** The branches of a node. If it has two, the program must cut both to free it. */
export interface Fork {
  branches: readonly Branch[];
  /** A search was given up, so there may be more. */
  isCut: boolean;
}

/** Edges that are looked at from the end of a branch, to see how it reads. */
const LOOK_BACK = 12;
/** The forks that are kept. Those with many branches are kept for good. */
const RECENT_FORKS = 512;

/** Finds the branches of nodes. */
export class Branches {
  readonly #retention: Retention;
  readonly #steps: Steps;
  readonly #trails: Trails;
  readonly #search: TrailSearch;
  readonly #recent: ({ node: number; fork: Fork } | undefined)[] = Array.from({ length: RECENT_FORKS });
  readonly #large = new Map<number, Fork>();
  readonly #failedDetours = new Map<number, number>();

  constructor(retention: Retention, steps: Steps, trails: Trails, search: TrailSearch) {
    this.#retention = retention;
    this.#steps = steps;
    this.#trails = trails;
    this.#search = search;
  }

  /** Whether a node may have two branches that outlive `freed`. Most have not, and this makes no trail to tell. */
  mayFork(node: number, freed: number = node): boolean {
    const { retainers, dominance, starts } = this.#retention;
    let count = starts.has(node) ? starts.at(node).length : 0;
    if (count + (retainers.first[node + 1] as number) - (retainers.first[node] as number) < 2) return false;
    for (
      let at = retainers.first[node] as number, end = retainers.first[node + 1] as number;
      at < end && count < 2;
      at++
    ) {
      const source = retainers.sources[at] as number;
      if (!dominance.dominates(node, source) && (freed === node || !dominance.dominates(freed, source)))
        count++;
    }
    return count >= 2;
  }

  forkAt(node: number): Fork {
    const recent = this.#recent[node % RECENT_FORKS];
    if (recent?.node === node) return recent.fork;
    const { first } = this.#retention.retainers;
    const isLarge = (first[node + 1] as number) - (first[node] as number) > LIMITS.chainsPerObject * 4;
    const fork = (isLarge ? this.#large.get(node) : undefined) ?? this.#read(node);
    if (isLarge) this.#large.set(node, fork);
    this.#recent[node % RECENT_FORKS] = { node, fork };
    return fork;
  }

  #read(node: number): Fork {
    const retention = this.#retention;
    const { retainers, dominance } = retention;
    const search = this.#search;
    const cutBefore = search.cutCount;
    const found: Branch[] = [];
    for (const start of rankedStarts(retention, node, node))
      found.push({ trail: this.#trails.atStart(start), edge: AT_START, step: SILENT });
    for (
      let at = retainers.first[node] as number, end = retainers.first[node + 1] as number;
      at < end;
      at++
    ) {
      const [source, edge] = [retainers.sources[at] as number, retainers.edges[at] as number];
      if (dominance.dominates(node, source) || !search.isEdgeFreeOf(edge, node)) continue;
      const trail = search.find(source, node);
      if (trail !== NO_TRAIL) found.push({ trail, edge, step: this.#steps.idOf(source, edge) });
    }
    const isCut = search.cutCount > cutBefore;
    if (found.length < 2) return { branches: found, isCut };
    const branches = this.#distinct(found, node);
    if (branches.length > LIMITS.chainsPerObject) return { branches, isCut };
    return { branches: branches.map((branch) => this.#withDetour(branch, branches, node)), isCut };
  }

  /** Two edges that a reader can't tell apart, like a promise's `resolve` and `reject`, are one branch. */
  #distinct(branches: readonly Branch[], node: number): readonly Branch[] {
    const isRealm = this.#retention.graph.is(node, 'system / NativeContext');
    const [first, second] = branches as [Branch, Branch];
    // Nearly all forks have two branches that plainly differ, and there may be millions.
    if (
      branches.length === 2 &&
      !isRealm &&
      !this.#isLink(first.step) &&
      !this.#isLink(second.step) &&
      this.#identityOf(first) !== this.#identityOf(second)
    )
      return branches;
    const seen = new Set<number>();
    const nearestFirst = branches.toSorted(
      (a, b) => this.#trails.depth(a.trail) - this.#trails.depth(b.trail),
    );
    return nearestFirst.filter((branch) => {
      const identity = isRealm ? this.#entryOf(branch) : this.#identityOf(branch);
      if (seen.has(identity) || this.#repeatsVariable(branch, branches)) return false;
      seen.add(identity);
      return true;
    });
  }

  /** A number that stands for the last step of a branch that a reader could act on. */
  #identityOf({ trail, edge, step }: Branch): number {
    const trails = this.#trails;
    const start = trails.start(trail);
    if (edge === AT_START || this.#isInsideHandle(trail)) return -1 - start;
    const { graph } = this.#retention;

    // Properties, entries and variables are told apart by their edges, and V8's links only by what comes before.
    if (this.#isShown(step) && !this.#isLink(step)) return edge;
    let at = trail;
    for (let count = 0; count < LOOK_BACK && trails.depth(at) > 0 && !this.#isShown(trails.step(at)); count++)
      at = trails.parent(at);
    return graph.endEdge(graph.nodeCount - 1) + at * 2 ** 16 + (this.#isShown(step) ? step % 2 ** 16 : 0);
  }

  #isShown(step: number): boolean {
    return step !== SILENT && this.#steps.get(step).detail.kind !== 'function';
  }

  #isLink(step: number): boolean {
    const { detail } = this.#steps.get(step);
    return detail.kind === 'suspended' || (detail.kind === 'plain' && detail.step.kind === 'link');
  }

  /** Every built-in function of a `vm` context leads to it, so only the entry that they are reached by counts. */
  #entryOf({ trail }: Branch): number {
    return this.#trails.ancestor(trail, this.#trails.entryDepth(trail));
  }

  /** Whether a trail ends in Node's own functions of a handle. The program can only close the handle to cut those. */
  #isInsideHandle(trail: number): boolean {
    const trails = this.#trails;
    const { graph, starts, index } = this.#retention;
    if (starts.origin(trails.start(trail)).kind !== 'handle') return false;
    let at = trail;
    for (let count = 0; count < LOOK_BACK && at !== NO_TRAIL; count++, at = trails.parent(at)) {
      const node = trails.node(at);
      if (graph.is(node, 'system / Context')) return index.scopes.of(node).owner === 'hidden';
      if (graph.type(node) !== NODE.closure) continue;
      const bound = graph.field(node, 'bound_function');
      return index.scripts.ofFunction(bound === NONE ? node : bound)?.owner === 'hidden';
    }
    return false;
  }

  /** A suspended function keeps unnamed copies of its variables, which say nothing that the variables do not. */
  #repeatsVariable(branch: Branch, all: readonly Branch[]): boolean {
    const { detail } = this.#steps.get(branch.step);
    if (detail.kind !== 'plain' || detail.step.kind !== 'link' || detail.step.link !== 'local') return false;
    const trails = this.#trails;
    const generator = trails.node(trails.parent(branch.trail) || branch.trail);
    const isThroughScope = (other: Branch): boolean =>
      this.#steps.get(other.step).detail.kind === 'variable' &&
      trails.upTo(other.trail, generator) !== NO_TRAIL;
    return all.length <= LIMITS.chainsPerObject && all.some(isThroughScope);
  }

  /**
   * A link of an LRU cache is in its Map, and its neighbour's nearest trail is through that Map too. The trail
   * from the list's head says more: the link would stay even if the Map were emptied.
   */
  #withDetour(branch: Branch, all: readonly Branch[], node: number): Branch {
    const trails = this.#trails;
    if (branch.edge === AT_START) return branch;
    const source = trails.node(branch.trail);
    for (const other of all) {
      const collection = this.#steps.get(other.step).isEntry ? trails.node(other.trail) : NONE;
      if (collection === source || trails.upTo(branch.trail, collection) === NO_TRAIL) continue;
      const failures = this.#failedDetours.get(collection) ?? 0;
      if (failures >= LIMITS.chainDetourFailures || this.#retention.dominance.dominates(collection, source))
        continue;
      const trail = this.#search.find(source, node, collection);
      if (trail !== NO_TRAIL) return { ...branch, trail };
      this.#failedDetours.set(collection, failures + 1);
    }
    return branch;
  }
}
