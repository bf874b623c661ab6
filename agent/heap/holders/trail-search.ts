import { LIMITS } from '../../../src/limits.js';
import { NONE } from '../graph/heap-graph.js';
import type { Retention } from './retention.js';
import { rankedStarts } from './start-ranking.js';
import { NO_TRAIL, type Trails } from './trails.js';

/** Finds trails that would still hold a node if another, the guard, were freed. */
export class TrailSearch {
  /** How many searches were given up. A caller compares it before and after to see whether one of its own was. */
  cutCount = 0;
  readonly #retention: Retention;
  readonly #trails: Trails;
  #visitsLeft = 0;
  /** For each node, 1 if the search that is under way has met it. */
  #isMet: Uint8Array | undefined;

  constructor(retention: Retention, trails: Trails) {
    this.#retention = retention;
    this.#trails = trails;
    this.renewBudget();
  }

  renewBudget(): void {
    this.#visitsLeft = this.#retention.graph.nodeCount * LIMITS.chainSearchVisits;
  }

  /** Whether a trail neither passes the guard nor depends on it. It may end at the guard. */
  isFreeOf(trail: number, guard: number): boolean {
    const trails = this.#trails;
    const retention = this.#retention;
    if (!retention.outlives(trails.start(trail), guard)) return false;
    const passed = trails.upTo(trail, guard);
    if (passed !== NO_TRAIL && passed !== trail) return false;
    let weak = trails.lastWeakStep(trail);
    for (let count = 0; weak !== NO_TRAIL && count < LIMITS.chainWeakMaps; count++) {
      if (!this.isEdgeFreeOf(trails.edge(weak), guard)) return false;
      weak = trails.lastWeakStep(trails.parent(weak));
    }
    return true;
  }

  /**
   * Whether a start is sure to stay alive without all of some nodes. Dominators tell that for one node only, so
   * this follows the scope's own trail, and that of its start in turn, up to a top level or a root.
   */
  outlivesAll(start: number, nodes: readonly number[]): boolean {
    const { starts, index } = this.#retention;
    const trails = this.#trails;
    for (let at = start, count = 0; count < LIMITS.chainScopeDepth; count++) {
      const keeper = starts.keeper(at);
      if (keeper === NONE || !index.graph.is(keeper, 'system / Context')) return true;
      const { kind } = index.scopes.of(keeper);
      if (kind === 'module' || kind === 'script') return true;
      const trail = this.find(keeper, keeper);
      if (trail === NO_TRAIL || nodes.some((node) => trails.upTo(trail, node) !== NO_TRAIL)) return false;
      at = trails.start(trail);
    }
    return false;
  }

  /** An edge to a WeakMap's value holds only while the map lives. */
  isEdgeFreeOf(edge: number, guard: number): boolean {
    const table = this.#retention.references.tableOf(edge);
    return table === NONE || !this.#retention.dominance.dominates(guard, table);
  }

  /** A trail to `node` that is free of `guard` and does not pass `avoided`, or `NO_TRAIL`. */
  find(node: number, guard: number, avoided: number = NONE): number {
    const known = this.#knownTrail(node, guard, avoided);
    return known === NO_TRAIL ? this.#searchBack(node, guard, avoided) : known;
  }

  #knownTrail(node: number, guard: number, avoided: number): number {
    const trails = this.#trails;
    for (let trail = trails.nearest(node); trail !== NO_TRAIL; trail = trails.sibling(trail)) {
      if (this.isFreeOf(trail, guard) && trails.upTo(trail, avoided) === NO_TRAIL) return trail;
    }
    return NO_TRAIL;
  }

  /**
   * A breadth-first search against the edges, up to the first node that has a suitable trail or start. The
   * trail that it finds is kept, so along a list only the first search is long.
   */
  #searchBack(target: number, guard: number, avoided: number): number {
    const retention = this.#retention;
    const trails = this.#trails;
    const { dominance, retainers, starts } = retention;
    this.#isMet ??= new Uint8Array(retention.graph.nodeCount);
    const isMet = this.#isMet;
    // For each node that was met: the edge that leads on towards the target, and the index of that edge's end.
    const [nodes, edges, onward] = [[target], [NONE], [NONE]];
    isMet[target] = 1;
    const complete = (trail: number, index: number): number => {
      let longer = trail;
      for (let at = index; at > 0; at = onward[at] as number)
        longer = trails.extend(longer, edges[at] as number);
      return longer;
    };
    let found: { trail: number; index: number } | undefined;
    let visits = 0;
    for (let index = 0; index < nodes.length; index++) {
      const node = nodes[index] as number;
      let trail = this.#knownTrail(node, guard, avoided);
      const start = trail === NO_TRAIL ? rankedStarts(retention, node, guard)[0] : undefined;
      if (start !== undefined) trail = trails.atStart(start);
      if (trail !== NO_TRAIL) {
        const isGood = !starts.isLastResort(trails.start(trail));
        if (isGood || !found) found = { trail, index };
        if (isGood) break;
      }
      // A trail from a last resort will do if no other is near.
      if (found && index > found.index + LIMITS.chainSearchFreeVisits) break;
      for (
        let at = retainers.first[node] as number, end = retainers.first[node + 1] as number;
        at < end;
        at++
      ) {
        const [source, edge] = [retainers.sources[at] as number, retainers.edges[at] as number];
        if (++visits > LIMITS.chainSearchFreeVisits && --this.#visitsLeft < 0) break;
        if (isMet[source] === 1 || source === avoided || dominance.dominates(guard, source)) continue;
        if (!this.isEdgeFreeOf(edge, guard)) continue;
        isMet[source] = 1;
        nodes.push(source);
        edges.push(edge);
        onward.push(index);
      }
    }
    for (const node of nodes) isMet[node] = 0;
    if (found) return complete(found.trail, found.index);
    if (visits > LIMITS.chainSearchFreeVisits && this.#visitsLeft < 0) this.cutCount++;
    return NO_TRAIL;
  }
}
