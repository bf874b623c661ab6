import { holderText, type PathStep, pathText } from '../../../report/path-text.js';
import type { Members } from '../../graph/members.js';
import type { Root } from './roots.js';
import type { Link, Routes } from './routes.js';

export interface Path {
  root: Root;
  text: string;
}

/** Writes routes as text. */
export class Paths {
  readonly #routes: Routes;
  readonly #members: Members;
  /** Siblings share one string, which is written once: by the holder's pattern, and then by the step. */
  readonly #patterns = new Map<string, Map<string, string>>();

  constructor(routes: Routes, members: Members) {
    this.#routes = routes;
    this.#members = members;
  }

  /** The shortest path to `node`, or the one that ends with `last`. */
  pathTo(node: number, last: Link | undefined = this.#routes.linkTo(node)): Path | undefined {
    const steps: PathStep[] = [];
    let start = node;
    for (let link = last; link; link = this.#routes.linkTo(start)) {
      steps.unshift(this.#members.step(link.holder, link.edge));
      start = link.holder;
    }
    const root = this.#routes.rootOf(start);
    return root && { root, text: pathText(root.name, steps) };
  }

  /** What the shortest path to `node` has in common with its siblings'. */
  patternOf(node: number): string | null {
    const link = this.#routes.linkTo(node);
    if (!link) {
      const root = this.#routes.rootOf(node);
      return root ? this.#extend(root.name, undefined) : null;
    }
    const before = this.patternOf(link.holder);
    return before === null ? null : this.#extend(before, this.#members.roughStep(link.holder, link.edge));
  }

  #extend(before: string, step: PathStep | undefined): string {
    let extensions = this.#patterns.get(before);
    if (!extensions) {
      extensions = new Map();
      this.#patterns.set(before, extensions);
    }
    const key = step ? patternKey(step) : '';
    let pattern = extensions.get(key);
    if (pattern === undefined) {
      pattern = holderText(before, step ? [step] : []);
      extensions.set(key, pattern);
    }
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
