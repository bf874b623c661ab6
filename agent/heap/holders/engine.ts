import { LIMITS } from '../../../src/limits.js';
import type { Warning } from '../../../src/results.js';
import type { Chain, ChainStep, Holding, HoldingRow } from '../../report/chain.js';
import { NONE } from '../graph/heap-graph.js';
import type { HeapIndex } from '../heap-index.js';
import type { Branch } from './branches.js';
import { ChainWriter } from './chain-writer.js';
import { generalize } from './generalize.js';
import { keyedSteps } from './keyed-steps.js';
import { inListingOrder } from './listing-order.js';
import { type Outline, Outlines } from './outlines.js';
import { Retention } from './retention.js';
import { type Route, Routes, type Stretch } from './routes.js';
import { rankedStarts } from './start-ranking.js';
import { SILENT, Steps } from './steps.js';
import { Tallies } from './tallies.js';
import { Trails } from './trails.js';

interface Sample {
  branch: Branch;
  outline: Outline;
  hasOthers: boolean;
}

/** The distinct outlines of one object that are kept until all objects are known, as many may turn out alike. */
const OUTLINES_PER_OBJECT = LIMITS.chainsPerObject * 8;

const engines = new WeakMap<HeapIndex, HolderEngine>();

/** The engine for a heap. The first call makes the passes over the whole graph. */
export function holderEngine(index: HeapIndex): HolderEngine {
  if (!engines.has(index)) engines.set(index, new HolderEngine(index));
  return engines.get(index) as HolderEngine;
}

/** Says what keeps the objects of one heap alive. */
export class HolderEngine {
  readonly retention: Retention;
  readonly #steps: Steps;
  readonly #trails: Trails;
  readonly #routes: Routes;
  readonly #outlines: Outlines;
  readonly #writer: ChainWriter;
  readonly #samples = new WeakMap<readonly Branch[], readonly Sample[]>();

  constructor(index: HeapIndex) {
    this.retention = new Retention(index);
    this.#steps = new Steps(this.retention);
    this.#trails = new Trails(this.retention, this.#steps);
    this.#routes = new Routes(this.retention, this.#steps, this.#trails);
    this.#outlines = new Outlines(this.retention, this.#steps, this.#trails);
    this.#writer = new ChainWriter(index, this.retention.starts);
  }

  /** Why a name or a line in the chains that were given since the last call may not be the author's. */
  takeWarnings(): Warning[] {
    const warnings = [...this.#writer.warnings];
    this.#writer.warnings.clear();
    return warnings;
  }

  /** The independent chains that hold one node, with their keys. */
  holdingOf(node: number): Holding {
    const { branches, rest, isCut } = this.#routes.routesTo(node);
    const samples = this.#samplesOf(branches);
    const routes = this.#routesOf(branches, rest);
    // Where one branch stands for others like it, as for many slots of one array, its keys would be too narrow.
    const standsForMany = new Set(routes.filter((_, at) => samples?.[at]?.hasOthers));
    const listed = inListingOrder(this.retention.index, routes, (route) =>
      this.#outlines.ofRoute(route),
    ).slice(0, LIMITS.chainsPerObject);
    return {
      chains: listed.map((route) => {
        const outline = this.#outlines.ofRoute(route);
        const keyed = keyedSteps(route, outline, {
          trails: this.#trails,
          steps: this.#steps,
          skipsBranch: standsForMany.has(route),
        });
        return this.#writer.write(outline, keyed);
      }),
      hasMore: isCut || routes.length > LIMITS.chainsPerObject,
    };
  }

  /** Some nodes by what holds them, in no order. Two rows may read the same, if they pass different functions. */
  rowsOf(nodes: readonly number[]): HoldingRow[] {
    this.#routes.search.renewBudget();
    this.retention.dominance.cover(nodes);
    const tallies = new Tallies();
    for (const node of nodes) {
      const { branches, rest, isCut } = this.#routes.routesTo(node);
      const outlines = this.#routesOf(branches, rest).map((route) => this.#outlines.ofRoute(route));
      tallies.add(outlines, isCut || outlines.length === OUTLINES_PER_OBJECT, 1);
    }
    const counts = new Map<Outline, number>();
    for (const { outlines, count } of tallies.all) {
      for (const outline of outlines) counts.set(outline, (counts.get(outline) ?? 0) + count);
    }
    const general = generalize(counts, this.#outlines, this.#outlines.plainAtom(this.#steps.anyKey));
    const rows = new Tallies();
    for (const { outlines, hasMore, count } of tallies.all) {
      rows.add(
        outlines.map((outline) => general.get(outline) ?? outline),
        hasMore,
        count,
      );
    }
    const chains = new Map<Outline, Chain>();
    const chainOf = (outline: Outline): Chain => {
      if (!chains.has(outline)) chains.set(outline, this.#writer.write(outline));
      return chains.get(outline) as Chain;
    };
    return rows.all.map(({ outlines, hasMore, count }) => ({
      chains: inListingOrder(this.retention.index, outlines, (outline) => outline)
        .slice(0, LIMITS.chainsPerObject)
        .map(chainOf),
      hasMore: hasMore || outlines.length > LIMITS.chainsPerObject,
      count,
    }));
  }

  /** The chain from a start along some edges, without keys. */
  chainAlong(start: number, edges: readonly number[]): Chain {
    const { starts, graph } = this.retention;
    const { patterns } = this.#outlines;
    let [pattern, source] = [patterns.empty, starts.value(start)];
    for (const edge of edges) {
      const step = this.#steps.idOf(source, edge);
      if (step !== SILENT) pattern = patterns.append(pattern, this.#outlines.atomOf(source, edge, step));
      source = graph.target(edge);
    }
    return this.#writer.write(this.#outlines.of(starts.origin(start), pattern));
  }

  /** The starts whose value is this node, best first. With `guard`, only those that would outlive that node. */
  startsAt(node: number, guard = NONE): number[] {
    return rankedStarts(this.retention, node, guard);
  }

  /** What an edge of `source` is to a reader: a named property, an entry, some other step, or no step. */
  stepKindOf(source: number, edge: number): ChainStep['kind'] | undefined {
    const id = this.#steps.idOf(source, edge);
    const { detail } = this.#steps.get(id);
    if (id === SILENT) return undefined;
    return detail.kind === 'plain' ? detail.step.kind : detail.kind;
  }

  #routesOf(branches: readonly Branch[], rest: Stretch | undefined): Route[] {
    const samples = this.#samplesOf(branches);
    return samples
      ? samples.slice(0, OUTLINES_PER_OBJECT).map(({ branch }) => ({ ...branch, rest }))
      : this.#routes.expanded(branches, rest);
  }

  /** For a fork with too many branches to list, one branch for each of their outlines, in the order to list them. */
  #samplesOf(branches: readonly Branch[]): readonly Sample[] | undefined {
    if (branches.length <= LIMITS.chainsPerObject) return undefined;
    let samples = this.#samples.get(branches);
    if (!samples) {
      const byOutline = new Map<Outline, Sample>();
      for (const branch of branches) {
        const outline = this.#outlines.ofRoute({ ...branch, rest: undefined });
        const sample = byOutline.get(outline);
        if (sample) sample.hasOthers = true;
        else byOutline.set(outline, { branch, outline, hasOthers: false });
      }
      samples = inListingOrder(this.retention.index, [...byOutline.values()], ({ outline }) => outline);
      this.#samples.set(branches, samples);
    }
    return samples;
  }
}
