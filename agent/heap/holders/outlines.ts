import { LIMITS } from '../../../src/limits.js';
import { NONE } from '../graph/heap-graph.js';
import { AT_START } from './nearest.js';
import { type Atom, type Pattern, Patterns } from './patterns.js';
import type { Retention } from './retention.js';
import type { Route } from './routes.js';
import type { Origin } from './starts.js';
import { SILENT, type Step, type Steps } from './steps.js';
import { NO_TRAIL, TrailColumn, type Trails } from './trails.js';

/** A step, with the outline of its WeakMap or its `AsyncLocalStorage` if it has one. */
export interface Meaning {
  step: Step;
  other: Outline | undefined;
}

/** What the chains of objects that are held alike have in common. Equal outlines are one object. */
export interface Outline {
  id: number;
  origin: Origin;
  pattern: Pattern<Meaning>;
}

/** Turns trails and routes into outlines. The pattern of each trail is worked out once, from its parent's. */
export class Outlines {
  readonly patterns = new Patterns<Meaning>();
  readonly #retention: Retention;
  readonly #steps: Steps;
  readonly #trails: Trails;
  readonly #plainAtoms: Atom<Meaning>[] = [];
  readonly #nestedAtoms = new Map<string, Atom<Meaning>>();
  readonly #outlines = new Map<Origin, Map<Pattern<Meaning>, Outline>>();
  #atomCount = 0;
  #outlineCount = 0;
  /** For each trail, 1 more than the id of its pattern. */
  readonly #whole = new TrailColumn();
  /** The same for the part of a trail that comes after the trail in `#partStarts`. */
  readonly #parts = new TrailColumn();
  readonly #partStarts = new TrailColumn();
  #nesting = 0;

  constructor(retention: Retention, steps: Steps, trails: Trails) {
    this.#retention = retention;
    this.#steps = steps;
    this.#trails = trails;
  }

  of(origin: Origin, pattern: Pattern<Meaning>): Outline {
    let byPattern = this.#outlines.get(origin);
    if (!byPattern) {
      byPattern = new Map();
      this.#outlines.set(origin, byPattern);
    }
    let outline = byPattern.get(pattern);
    if (!outline) {
      outline = { id: this.#outlineCount++, origin, pattern };
      byPattern.set(pattern, outline);
    }
    return outline;
  }

  ofTrail(trail: number): Outline {
    return this.of(this.#retention.starts.origin(this.#trails.start(trail)), this.between(NO_TRAIL, trail));
  }

  ofRoute({ trail, edge, step, rest }: Route): Outline {
    let pattern = this.#withEdge(this.between(NO_TRAIL, trail), trail, edge, step);
    for (let stretch = rest; stretch; stretch = stretch.rest) {
      pattern = this.patterns.join(pattern, this.between(stretch.from, stretch.to));
      pattern = this.#withEdge(pattern, stretch.to, stretch.edge, stretch.step);
    }
    return this.of(this.#retention.starts.origin(this.#trails.start(trail)), pattern);
  }

  /** The pattern of the part of trail `to` that comes after its part `from`, or of all of it for `NO_TRAIL`. */
  between(from: number, to: number): Pattern<Meaning> {
    const trails = this.#trails;
    const column = from === NO_TRAIL ? this.#whole : this.#parts;
    const open: number[] = [];
    let pattern = this.patterns.empty;
    for (let at = to; at !== from && trails.depth(at) > 0; at = trails.parent(at)) {
      if (column.get(at) !== 0 && (from === NO_TRAIL || this.#partStarts.get(at) === from)) {
        pattern = this.patterns.get(column.get(at) - 1);
        break;
      }
      open.push(at);
    }
    for (let index = open.length - 1; index >= 0; index--) {
      const at = open[index] as number;
      pattern = this.#withEdge(pattern, trails.parent(at), trails.edge(at), trails.step(at));
      column.set(at, pattern.id + 1);
      if (from !== NO_TRAIL) this.#partStarts.set(at, from);
    }
    return pattern;
  }

  /** The atom of a step that is neither a WeakMap's nor a store's, or whose map or storage is unknown. */
  plainAtom(id: number): Atom<Meaning> {
    const step = this.#steps.get(id);
    this.#plainAtoms[id] ??=
      step.plainId === undefined
        ? this.#newAtom(step, undefined)
        : { ...this.plainAtom(step.plainId), isRecursive: true };
    return this.#plainAtoms[id];
  }

  /** The atom for an edge of `source` whose step is not `SILENT`. */
  atomOf(source: number, edge: number, id: number): Atom<Meaning> {
    const step = this.#steps.get(id);
    const { kind } = step.detail;
    if ((kind !== 'weakValue' && kind !== 'store') || this.#nesting >= LIMITS.chainNesting)
      return this.plainAtom(id);
    const node =
      kind === 'store' ? this.#steps.storageOf(source, edge) : this.#retention.references.tableOf(edge);
    const trail = node === NONE ? NO_TRAIL : this.#trails.nearest(node);
    if (trail === NO_TRAIL) return this.plainAtom(id);
    this.#nesting++;
    const other = this.ofTrail(trail);
    this.#nesting--;
    const key = `${id} ${other.id}`;
    if (!this.#nestedAtoms.has(key)) this.#nestedAtoms.set(key, this.#newAtom(step, other));
    return this.#nestedAtoms.get(key) as Atom<Meaning>;
  }

  #withEdge(pattern: Pattern<Meaning>, trail: number, edge: number, step: number): Pattern<Meaning> {
    if (edge === AT_START || step === SILENT) return pattern;
    return this.patterns.append(pattern, this.atomOf(this.#trails.node(trail), edge, step));
  }

  #newAtom(step: Step, other: Outline | undefined): Atom<Meaning> {
    const { detail } = step;
    const isNamed = detail.kind === 'plain' ? detail.step.kind !== 'someEntry' : detail.kind !== 'function';
    return { id: this.#atomCount++, meaning: { step, other }, isNamed, isRecursive: false };
  }
}
