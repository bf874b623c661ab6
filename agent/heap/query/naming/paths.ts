import { LIMITS } from '../../../../src/limits.js';
import { applyNamingRule } from '../../../../src/resolve/naming-rule.js';
import type { Warning } from '../../../../src/results.js';
import { isDependency } from '../../../../src/source/paths.js';
import type { DeclaredVariable, Path } from '../../../report/findings.js';
import type { PathStep } from '../../../report/path-text.js';
import { NONE } from '../../graph/heap-graph.js';
import type { Script } from '../../graph/scripts.js';
import type { HeapIndex } from '../../heap-index.js';
import type { AuthoredVariable } from '../../scopes/declarations.js';
import type { Variable } from '../../scopes/variables.js';
import type { AuthoredValues } from '../authored-values.js';
import { variablesHolding } from './held.js';
import { findRoots, RANK, rankOf } from './roots.js';
import { type DeadEnd, type Link, Routes } from './routes.js';

/** What the first object of a path is called. */
export type Start = DeclaredVariable & { warning?: Warning | undefined };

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
      const routes = this.#routes;
      const roots = new Set<number>();
      for (const node of ends()) {
        const root = routes.firstOf(node);
        if (root !== NONE) roots.add(root);
      }
      if (roots.size === 0) return new Map();
      const { certain } = variablesHolding(this.#index, this.#authored, roots);
      const doubtful = new Set(
        [...roots].filter((root) => {
          const rank = routes.rankOf(root);
          return !certain.get(root)?.some((variable) => rankOf(variable) <= rank);
        }),
      );
      const generated = this.#generatedHolding(doubtful);
      const files = new Map(this.#authored.commonJsExports.map(({ file, value }) => [value, file]));
      const unread = [...doubtful]
        .flatMap((root) => [
          ...(generated.get(root) ?? []).map(({ scope }) => scope?.script),
          this.#index.scripts.ofFile(files.get(root) ?? ''),
        ])
        .filter(
          (script): script is Script =>
            script !== undefined && isMappable(script) && this.#mapped !== 'all' && !this.#mapped.has(script),
        );
      if (unread.length === 0 || this.#mapped === 'all')
        return this.#named(roots, certain, generated, files, inner);
      this.#mapped = round < LIMITS.snapshotRoutingRounds ? new Set([...this.#mapped, ...unread]) : 'all';
      this.#routes = this.#route();
    }
  }

  #generatedHolding(nodes: ReadonlySet<number>): Map<number, Variable[]> {
    const holding = new Map<number, Variable[]>();
    if (nodes.size === 0) return holding;
    this.#index.variables.forEach({
      variable(variable, value) {
        const known = nodes.has(value) ? (holding.get(value) ?? []) : undefined;
        if (known && !known.includes(variable)) holding.set(value, [...known, variable]);
      },
    });
    return holding;
  }

  #named(
    roots: ReadonlySet<number>,
    authored: Map<number, readonly AuthoredVariable[]>,
    generated: Map<number, Variable[]>,
    files: Map<number, string>,
    inner: boolean,
  ): Map<number, Start> {
    const starts = new Map<number, Start>();
    const chosen = new Map<readonly AuthoredVariable[], AuthoredVariable | undefined>();
    for (const root of roots) {
      const variables = authored.get(root) ?? [];
      if (!chosen.has(variables)) chosen.set(variables, chosenOf(variables, inner));
      const named = chosen.get(variables);
      const file = files.get(root);
      const [madeUp] = generated.get(root) ?? [];
      const start =
        file !== undefined &&
        (!named || rankOf(named) > (isDependency(file) ? RANK.dependency : RANK.exports))
          ? { name: `require(${JSON.stringify(file)})`, file: null, line: null, position: 0 }
          : (named ?? (madeUp && this.#index.declarations.asGenerated(madeUp)));
      if (start) starts.set(root, start);
    }
    return starts;
  }
}

export function chosenOf(
  variables: readonly AuthoredVariable[],
  inner: boolean,
): AuthoredVariable | undefined {
  const { chosen } = applyNamingRule(
    variables.map(({ candidate }) => candidate),
    inner,
  );
  return variables.find(({ candidate }) => candidate === chosen);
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
