import { alignScopes, type SeenScope } from '../../../src/resolve/alignment.js';
import { type Scope as SourceScope, scopeAt } from '../../../src/source/outline/model.js';
import type { Script as Source } from '../../../src/source/script.js';
import type { HeapGraph } from '../graph/heap-graph.js';
import type { Scripts } from '../graph/scripts.js';
import type { Scope, Scopes } from './scopes.js';
import type { Sources } from './sources.js';
import type { Variables } from './variables.js';

/** The parts of a `HeapIndex` that say what the program's variables are. */
export interface Program {
  graph: HeapGraph;
  scripts: Scripts;
  scopes: Scopes;
  variables: Variables;
}

/** Variables that exist without being declared. */
const IMPLICIT = /^([.#<*]|(this|arguments|exports|require|module|__filename|__dirname|)$)/;

/** Finds a snapshot's scopes in the code that ran. A snapshot has the positions of functions only. */
export class SourceScopes {
  readonly #program: Program;
  readonly #sources: Sources;
  readonly #found = new Map<Scope, SourceScope | null>();

  constructor(program: Program, sources: Sources) {
    this.#program = program;
    this.#sources = sources;
  }

  of(scope: Scope): SourceScope | null {
    let found = this.#found.get(scope);
    if (found === undefined) {
      found = this.#find(scope);
      this.#found.set(scope, found);
    }
    return found;
  }

  #find(scope: Scope): SourceScope | null {
    const source = this.#sources.of(scope.script);
    const top = source?.generated.outline?.top;
    if (!source || !top) return null;
    if (scope.isEsModule || scope.kind === 'script') return top;
    const names = this.#declaredNames(scope);
    const ordered = this.#program.variables.namesInOrder(scope);
    const fits = (found: SourceScope | null): found is SourceScope =>
      found !== null && names.every((name) => found.variables?.has(name)) && declaresInOrder(found, ordered);
    const own = this.#ofItsFunction(scope, source);
    if (names.length === 0) return own ?? (scope.kind === 'module' ? top : null);
    const placed = [own, this.#aroundWitness(scope, source)].find(fits);
    if (placed) return placed;
    // No live function lies inside it, as when only a suspended function or the stack keeps it.
    const [only, another] = allScopes(top).filter(fits);
    return only && !another ? only : null;
  }

  #ofItsFunction({ closure, script }: Scope, source: Source): SourceScope | null {
    const location = this.#program.scripts.locationOf(closure);
    const offset = location && location.script === script ? source.offsetOf(location) : undefined;
    const { outline } = source.generated;
    if (offset === undefined || !outline) return null;
    return offset === 0 ? outline.top : scopeAt(outline, offset + 1);
  }

  /** The contexts that a function closes over are those of the scopes around its text, in the same order. */
  #aroundWitness(scope: Scope, source: Source): SourceScope | null {
    const { graph, scripts, scopes } = this.#program;
    const location = scripts.locationOf(scope.witness);
    const offset = location && location.script === scope.script ? source.offsetOf(location) : undefined;
    const { outline } = source.generated;
    if (offset === undefined || !outline) return null;
    const chain: SeenScope[] = [];
    let context = graph.field(scope.witness, 'context');
    for (let left = scopes.of(context).depth - scope.depth; left >= 0; left--) {
      if (!graph.is(context, 'system / Context')) return null;
      const link = scopes.of(context);
      const sample = this.#declaredNames(link);
      // A scope that has only `this` or private names would fit anywhere.
      if (sample.length > 0) chain.push({ type: link.kind === 'module' ? 'closure' : link.kind, sample });
      context = graph.field(context, 'previous');
    }
    const own = scopeAt(outline, offset + 1);
    const found = alignScopes(own.kind === 'function' ? (own.parent ?? own) : own, chain, false).at(-1);
    return found === 'stale' ? null : (found ?? null);
  }

  #declaredNames(scope: Scope): string[] {
    return this.#program.variables.namesIn(scope).filter((name) => !IMPLICIT.test(name));
  }
}

/** V8 gives slots to `let` and `const` in the order of the text. Another build may have the names in another. */
function declaresInOrder({ variables }: SourceScope, names: readonly string[]): boolean {
  const starts = names.flatMap((name) => {
    const variable = variables?.get(name);
    return variable?.kind === 'lexical' ? variable.start : [];
  });
  return starts.every((start, at) => start >= (starts[at - 1] ?? 0));
}

function allScopes(top: SourceScope): SourceScope[] {
  const all = [top];
  for (const scope of all) for (const child of scope.children) all.push(child);
  return all;
}
