import { LIMITS } from '../../../src/limits.js';
import { NONE } from '../graph/heap-graph.js';
import { type Branch, Branches } from './branches.js';
import { AT_START } from './nearest.js';
import { REACH } from './reachability.js';
import type { Retention } from './retention.js';
import { SILENT, type Steps } from './steps.js';
import { TrailSearch } from './trail-search.js';
import { NO_TRAIL, TrailColumn, type Trails } from './trails.js';

/** A way from a start to an object: a branch, and then the stretches of other trails that lead on from it. */
export interface Route extends Branch {
  rest: Stretch | undefined;
}

/** The edges of the trail `to` that come after its part `from`, and then `edge` unless that is `AT_START`. */
export interface Stretch {
  from: number;
  to: number;
  edge: number;
  step: number;
  rest: Stretch | undefined;
}

/** How much a reader needs to know of a fork. */
const WEIGHT = {
  none: 0,
  /** Its further branches are only the stack, or Node's or V8's own data. */
  incidental: 1,
  /** Its branches are properties that lead from one start to the same object. */
  aliases: 2,
  /** As `aliases`, but from a few different starts. */
  separateAliases: 3,
  /** A branch is an entry of a collection, a timer or a handle, which is how objects leak. */
  entries: 4,
} as const;
const WEIGHTS = 8;
/** More starts than this that share one object are the users of a service, and no leak. */
const FEW_STARTS = 3;
/** Dominators that are looked at one by one, before the choice among all of them is made and kept. */
const QUICK_DOMINATORS = 3;

/**
 * Chooses the routes to list for an object. Take any dominator of the object, and list one route for each of its
 * branches: the object is freed if all of them are cut there, and not if one is spared. So what is left to
 * choose is the dominator whose fork says most.
 */
export class Routes {
  readonly search: TrailSearch;
  readonly #retention: Retention;
  readonly #steps: Steps;
  readonly #trails: Trails;
  readonly #branches: Branches;
  /** For each trail, 1 more than the choice that holds for what lies beyond it: `trail * WEIGHTS + weight`. */
  readonly #choices = new TrailColumn();

  constructor(retention: Retention, steps: Steps, trails: Trails) {
    this.#retention = retention;
    this.#steps = steps;
    this.#trails = trails;
    this.search = new TrailSearch(retention, trails);
    this.#branches = new Branches(retention, steps, trails, this.search);
  }

  /** The best single trail to a node, or `NO_TRAIL` if nothing holds it. */
  #mainTrail(node: number): number {
    const found = this.#retention.reach[node] === REACH.program ? this.search.find(node, node) : NO_TRAIL;
    return found || this.#trails.nearest(node);
  }

  /** The branches of the chosen fork, and the way from there to the node. */
  routesTo(node: number): { branches: readonly Branch[]; rest: Stretch | undefined; isCut: boolean } {
    const trails = this.#trails;
    const trail = this.#mainTrail(node);
    if (trail === NO_TRAIL) return { branches: [], rest: undefined, isCut: false };
    const choice =
      this.#retention.reach[node] === REACH.program ? this.#choose(trail, this.#choiceAbove(trail), true) : 0;
    const at = Math.floor(choice / WEIGHTS);
    if (at === NO_TRAIL)
      return { branches: [{ trail, edge: AT_START, step: SILENT }], rest: undefined, isCut: false };
    const { branches, isCut } = this.#branches.forkAt(trails.node(at));
    const rest =
      at === trail ? undefined : { from: at, to: trail, edge: AT_START, step: SILENT, rest: undefined };
    return { branches, rest, isCut };
  }

  /**
   * Replaces a branch by the branches of a fork further up in it, as when one wrapper of the object is in two Maps.
   * That is right only while no route passes a node at which others are cut.
   */
  expanded(branches: readonly Branch[], rest: Stretch | undefined): Route[] {
    const trails = this.#trails;
    const { dominance, graph } = this.#retention;
    const routes: Route[] = branches.map(({ trail, edge, step }) => ({ trail, edge, step, rest }));
    const [first] = branches;
    if (!first || branches.length < 2 || branches.length >= LIMITS.chainsPerObject) return routes;
    const forks = [first.edge === AT_START ? trails.node(first.trail) : graph.target(first.edge)];
    for (let index = 0; index < routes.length; index++) {
      const route = routes[index] as Route;
      // The next link of a list is held in the same ways as this one, and so on for ever.
      if (route.edge === AT_START || this.#steps.get(route.step).plainId !== undefined) continue;
      if (!this.#mayForkAbove(route.trail, forks[0] as number)) continue;
      const at = Math.floor(this.#choiceBelow(route.trail) / WEIGHTS);
      if (at === NO_TRAIL) continue;
      const node = trails.node(at);
      // A peer, such as a user's friend, is held by its own peers in turn, which says nothing new.
      if (forks.some((fork) => dominance.dominates(node, fork) || this.#steps.isSameKind(fork, node)))
        continue;
      const isFree = ({ trail, edge }: Branch, fork: number): boolean =>
        this.search.isFreeOf(trail, fork) &&
        (edge === AT_START || (trails.node(trail) !== fork && this.search.isEdgeFreeOf(edge, fork)));
      const diesAnyway = ({ trail, edge }: Branch): boolean =>
        forks.some((fork) =>
          edge === AT_START
            ? !this.#retention.outlives(trails.start(trail), fork)
            : dominance.dominates(fork, trails.node(trail)),
        );
      const further = this.#branches.forkAt(node).branches.filter((branch) => !diesAnyway(branch));
      const isSound =
        further.length >= 2 &&
        routes.length + further.length - 1 <= LIMITS.chainsPerObject &&
        further.every((branch) => forks.every((fork) => isFree(branch, fork))) &&
        routes.every((other) => other === route || isFree(other, node)) &&
        [...routes, ...further].every(({ trail }) =>
          this.search.outlivesAll(trails.start(trail), [...forks, node]),
        );
      if (!isSound) continue;
      forks.push(node);
      const stretch = { from: at, to: route.trail, edge: route.edge, step: route.step, rest: route.rest };
      routes.splice(index--, 1, ...further.map((branch) => ({ ...branch, rest: stretch })));
    }
    return routes;
  }

  /** Whether a dominator on the trail may have a fork that outlives `freed`. It spares most objects the full choice. */
  #mayForkAbove(trail: number, freed: number): boolean {
    let at = trail;
    for (let count = 0; at !== NO_TRAIL && this.#trails.depth(at) > 0; count++, at = this.#dominatorOn(at)) {
      const known = this.#choices.get(at);
      if (known !== 0) return known > 1;
      if (count === QUICK_DOMINATORS || this.#branches.mayFork(this.#trails.node(at), freed)) return true;
    }
    return false;
  }

  /** The choice among the dominators of a trail's node that lie on the trail. */
  #choiceAbove(trail: number): number {
    const above = this.#dominatorOn(trail);
    return above === NO_TRAIL ? 0 : this.#choiceBelow(above);
  }

  /** The choice for what a trail's node dominates. A list of a million links has a million dominators. */
  #choiceBelow(trail: number): number {
    const choices = this.#choices;
    const known = choices.get(trail);
    if (known !== 0) return known - 1;
    const open: number[] = [];
    let at = trail;
    for (; at !== NO_TRAIL && choices.get(at) === 0; at = this.#dominatorOn(at)) open.push(at);
    let choice = at === NO_TRAIL ? 0 : choices.get(at) - 1;
    for (let index = open.length - 1; index >= 0; index--) {
      const next = open[index] as number;
      // A chain begins at its start, whatever else holds the start's value.
      choice = this.#trails.depth(next) === 0 ? 0 : this.#choose(next, choice, false);
      choices.set(next, choice + 1);
    }
    return choice;
  }

  #dominatorOn(trail: number): number {
    const trails = this.#trails;
    if (trails.depth(trail) === 0) return NO_TRAIL;
    const dominator = this.#retention.dominance.dominatorOf(trails.node(trail));
    const parent = trails.parent(trail);
    return trails.node(parent) === dominator ? parent : trails.upTo(trail, dominator);
  }

  /** Chooses between the fork at a trail's node and the one that was chosen above it. */
  #choose(trail: number, above: number, isObject: boolean): number {
    const trails = this.#trails;
    const weightAbove = above % WEIGHTS;
    if (weightAbove === WEIGHT.entries) return above;
    // Emptying a collection below the aliases frees the object, whichever of them the collection is reached by.
    const isCollectionBelow =
      above !== 0 && trails.entryDepth(trail) > trails.depth(Math.floor(above / WEIGHTS));
    const kept = isCollectionBelow && weightAbove === WEIGHT.aliases ? 0 : above;
    const weight = this.#weigh(trails.node(trail));
    if (weight === WEIGHT.none || (weight === WEIGHT.incidental && !isObject)) return kept;
    return kept === 0 || weight === WEIGHT.entries || isCollectionBelow ? trail * WEIGHTS + weight : kept;
  }

  #weigh(node: number): number {
    if (!this.#branches.mayFork(node)) return WEIGHT.none;
    const { branches, isCut } = this.#branches.forkAt(node);
    if (branches.length < 2) return isCut ? WEIGHT.aliases : WEIGHT.none;
    const trails = this.#trails;
    const { starts, dominance } = this.#retention;
    const dominator = dominance.dominatorOf(node);
    const shownStarts: number[] = [];
    let [shown, hasEntry] = [0, false];
    for (const { trail, step } of branches) {
      const start = trails.start(trail);
      const shared = dominator === NONE ? NO_TRAIL : trails.upTo(trail, dominator);
      const { kind } = starts.origin(start);
      const isEntry =
        this.#steps.get(step).isEntry ||
        trails.entryDepth(trail) > (shared === NO_TRAIL ? 0 : trails.depth(shared)) ||
        (shared === NO_TRAIL && (kind === 'timer' || kind === 'handle' || kind === 'process-listener'));
      if (!isEntry && starts.isLastResort(start)) continue;
      shown++;
      hasEntry ||= isEntry;
      if (hasEntry && shown >= 2) return WEIGHT.entries;
      if (shownStarts.length <= FEW_STARTS && !shownStarts.includes(start)) shownStarts.push(start);
    }
    if (shown < 2) return WEIGHT.incidental;
    return shownStarts.length > 1 && shownStarts.length <= FEW_STARTS
      ? WEIGHT.separateAliases
      : WEIGHT.aliases;
  }
}
