import type { DeclaredVariable, Path } from '../../../report/findings.js';
import type { PathStep } from '../../../report/path-text.js';
import type { Members } from '../../graph/members.js';
import type { Root } from './roots.js';
import type { Link, Routes } from './routes.js';

/** Turns routes through the graph into paths from variables. */
export class Paths {
  readonly #routes: Routes;
  readonly #members: Members;
  readonly #startOf: (root: Root) => DeclaredVariable;
  readonly #starts = new Map<Root, Path>();
  /** Siblings share one pattern. It is found by their holder's pattern, and then by the step. */
  readonly #patterns = new Map<Path, Map<string, Path>>();

  constructor(routes: Routes, members: Members, startOf: (root: Root) => DeclaredVariable) {
    this.#routes = routes;
    this.#members = members;
    this.#startOf = startOf;
  }

  /** The shortest path to `node`, or the one that ends with `last`. */
  pathTo(
    node: number,
    last: Link | undefined = this.#routes.linkTo(node),
  ): (Path & { root: Root }) | undefined {
    const steps: PathStep[] = [];
    let start = node;
    for (let link = last; link; link = this.#routes.linkTo(start)) {
      steps.unshift(this.#members.step(link.holder, link.edge));
      start = link.holder;
    }
    const root = this.#routes.rootOf(start);
    return root && { root, start: this.#startOf(root), steps };
  }

  /** What the shortest path to `node` has in common with its siblings'. */
  patternOf(node: number): Path | null {
    const link = this.#routes.linkTo(node);
    if (link) {
      const before = this.patternOf(link.holder);
      return before && this.#extend(before, this.#members.roughStep(link.holder, link.edge));
    }
    const root = this.#routes.rootOf(node);
    if (!root) return null;
    const pattern = this.#starts.get(root) ?? { start: this.#startOf(root), steps: [] };
    this.#starts.set(root, pattern);
    return pattern;
  }

  #extend(before: Path, step: PathStep): Path {
    const extensions = this.#patterns.get(before) ?? new Map<string, Path>();
    this.#patterns.set(before, extensions);
    const key = patternKey(step);
    const pattern = extensions.get(key) ?? { start: before.start, steps: [...before.steps, step] };
    extensions.set(key, pattern);
    return pattern;
  }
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
