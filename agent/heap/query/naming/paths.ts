import { LIMITS } from '../../../../src/limits.js';
import type { Path } from '../../../report/findings.js';
import type { PathStep } from '../../../report/path-text.js';
import { NONE } from '../../graph/heap-graph.js';
import type { Script } from '../../graph/scripts.js';
import type { HeapIndex } from '../../heap-index.js';
import type { AuthoredValues } from '../authored-values.js';
import { PathStarts, type Start } from './path-starts.js';
import { findRoots } from './roots.js';
import { type DeadEnd, type Link, Routes } from './routes.js';

export type StartedPath = Path & { start: Start };

/** Turns routes through the graph into paths. A path starts with what the naming rule calls its first object. */
export class Paths {
  readonly #index: HeapIndex;
  readonly #authored: AuthoredValues;
  /** The scripts whose variables are ranked as their source maps have them. */
  #mapped: Set<Script> | 'all' = new Set();
  #routes: Routes;

  constructor(index: HeapIndex, authored: AuthoredValues) {
    this.#index = index;
    this.#authored = authored;
    this.#routes = this.#route();
  }

  deadEndOf(node: number): DeadEnd | undefined {
    return this.#routes.deadEndOf(node);
  }

  /** Gives, for any of `nodes`, what its shortest path has in common with its siblings'. Siblings share one `Path`. */
  patternsAmong(nodes: Iterable<number>, inner: boolean): (node: number) => Path | null {
    const starts = this.#startsOf(() => nodes, inner);
    const routes = this.#routes;
    const bare = new Map<Start, Path>();
    const extensions = new Map<Path, Map<string, Path>>();
    const patternOf = (node: number): Path | null => {
      const link = routes.linkTo(node);
      if (!link) {
        const start = starts.get(node);
        if (start && !bare.has(start)) bare.set(start, { start, steps: [] });
        return (start && bare.get(start)) ?? null;
      }
      const before = patternOf(link.holder);
      if (!before) return null;
      const step = this.#index.members.roughStep(link.holder, link.edge);
      const known = extensions.get(before) ?? new Map<string, Path>();
      const key = patternKey(step);
      const pattern = known.get(key) ?? { start: before.start, steps: [...before.steps, step] };
      extensions.set(before, known.set(key, pattern));
      return pattern;
    };
    return patternOf;
  }

  /** For each node, its shortest path and those that end with other steps. */
  pathsTo(nodes: readonly number[], inner: boolean): Map<number, StartedPath[]> {
    let others = new Map<number, Link[]>();
    const starts = this.#startsOf(() => {
      others = this.#routes.otherLinks(nodes, LIMITS.pathsPerObject);
      return [...nodes, ...[...others.values()].flat().map(({ holder }) => holder)];
    }, inner);
    const pathTo = (node: number, last: Link | undefined): StartedPath[] => {
      const steps: PathStep[] = [];
      let first = node;
      for (let link = last; link; link = this.#routes.linkTo(first)) {
        steps.unshift(this.#index.members.step(link.holder, link.edge));
        first = link.holder;
      }
      const start = starts.get(first);
      return start ? [{ start, steps }] : [];
    };
    return new Map(
      nodes.map((node) => [
        node,
        [this.#routes.linkTo(node), ...(others.get(node) ?? [])].flatMap((last) => pathTo(node, last)),
      ]),
    );
  }

  #route(): Routes {
    const mapped = this.#mapped;
    const isMapped = (script: Script): boolean =>
      mapped === 'all' ? isMappable(script) : mapped.has(script);
    return new Routes(this.#index, findRoots(this.#index, this.#authored, isMapped));
  }

  /**
   * Names the first objects of the routes to some nodes. If a source map shows that one of them was ranked too
   * high, as a compiler's own variable is, the routes are found again with that script read through its map.
   */
  #startsOf(ends: () => Iterable<number>, inner: boolean): Map<number, Start> {
    for (let round = 1; ; round++) {
      const ranks = new Map<number, number>();
      for (const node of ends()) {
        const root = this.#routes.firstOf(node);
        if (root !== NONE) ranks.set(root, this.#routes.rankOf(root));
      }
      if (ranks.size === 0) return new Map();
      const starts = new PathStarts(this.#index, this.#authored, ranks);
      const mapped = this.#mapped;
      if (mapped === 'all') return starts.named(inner);
      const unread = starts.doubtfulScripts().filter((script) => isMappable(script) && !mapped.has(script));
      if (unread.length === 0) return starts.named(inner);
      this.#mapped = round < LIMITS.snapshotRoutingRounds ? new Set([...mapped, ...unread]) : 'all';
      this.#routes = this.#route();
    }
  }
}

function isMappable({ hasSourceMap, owner }: Script): boolean {
  return hasSourceMap && owner === 'program';
}

/** Equal for steps that are written alike in a pattern. */
function patternKey(step: PathStep): string {
  switch (step.kind) {
    case 'property':
      return step.inDictionary ? 'element' : `.${step.key}`;
    case 'private':
      return step.key;
    case 'symbol':
      return `@${step.description}`;
    case 'someEntry':
      return step.of;
    default:
      return step.kind;
  }
}
