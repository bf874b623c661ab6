import type { Warning } from '../../../../src/results.js';
import { isDependency } from '../../../../src/source/paths.js';
import type { DeclaredVariable } from '../../../report/findings.js';
import type { Script } from '../../graph/scripts.js';
import type { HeapIndex } from '../../heap-index.js';
import type { AuthoredVariable } from '../../scopes/declarations.js';
import type { Variable } from '../../scopes/variables.js';
import type { AuthoredValues } from '../authored-values.js';
import { chosenOf, type Held, variablesHolding } from './held.js';
import { RANK, rankOf } from './roots.js';

/** What the first object of a path is called. */
export type Start = DeclaredVariable & { warning?: Warning | undefined };

/** Names the first objects of some paths. */
export class PathStarts {
  readonly #index: HeapIndex;
  readonly #ranks: ReadonlyMap<number, number>;
  readonly #authored: Held['certain'];
  /** By the object that each CommonJS file exports. */
  readonly #files: ReadonlyMap<number, string>;
  /** The objects that no variable of the author's holds at their rank, with the generated variables that do. */
  readonly #doubtful = new Map<number, Set<Variable>>();

  /** `ranks` has each object with the rank at which the search started from it. */
  constructor(index: HeapIndex, values: AuthoredValues, ranks: ReadonlyMap<number, number>) {
    this.#index = index;
    this.#ranks = ranks;
    this.#authored = variablesHolding(index, values, ranks.keys()).certain;
    this.#files = new Map(values.commonJsExports.map(({ file, value }) => [value, file]));
    for (const [root, rank] of ranks) {
      if (!this.#authored.get(root)?.some((variable) => rankOf(variable) <= rank))
        this.#doubtful.set(root, new Set());
    }
    if (this.#doubtful.size === 0) return;
    index.variables.forEach({ variable: (variable, value) => void this.#doubtful.get(value)?.add(variable) });
  }

  /** The scripts whose source maps may show that an object was ranked too high, or has a better way to it. */
  doubtfulScripts(): Script[] {
    return [...this.#doubtful].flatMap(([root, variables]) => {
      const file = this.#files.get(root);
      const exporter = file === undefined ? undefined : this.#index.scripts.ofFile(file);
      return [...[...variables].map(({ scope }) => scope?.script), exporter].flatMap(
        (script) => script ?? [],
      );
    });
  }

  named(inner: boolean): Map<number, Start> {
    const starts = new Map<number, Start>();
    const chosen = new Map<readonly AuthoredVariable[] | undefined, AuthoredVariable | undefined>();
    for (const root of this.#ranks.keys()) {
      const variables = this.#authored.get(root);
      if (!chosen.has(variables)) chosen.set(variables, chosenOf(variables ?? [], inner));
      const start = this.#startOf(root, chosen.get(variables));
      if (start) starts.set(root, start);
    }
    return starts;
  }

  #startOf(root: number, named: AuthoredVariable | undefined): Start | undefined {
    const file = this.#files.get(root);
    if (
      named &&
      (file === undefined || rankOf(named) <= (isDependency(file) ? RANK.dependency : RANK.exports))
    ) {
      return named;
    }
    if (file !== undefined)
      return { name: `require(${JSON.stringify(file)})`, file: null, line: null, position: 0 };
    const [madeUp] = this.#doubtful.get(root) ?? [];
    return madeUp && this.#index.declarations.asGenerated(madeUp);
  }
}
