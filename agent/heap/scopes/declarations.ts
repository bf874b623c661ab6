import type { Position } from 'acorn';
import type { Script } from '../graph/scripts.js';
import type { HeapIndex } from '../heap-index.js';
import { contains, type Outline, outline, type SourceScope } from './outline.js';
import type { Scope } from './scopes.js';
import { scriptText } from './script-text.js';

/** What each kind of V8's scopes can be in the source. */
const SOURCE_KINDS: Record<Scope['kind'], readonly SourceScope['kind'][]> = {
  closure: ['function'],
  // V8 makes a block of a body whose parameters have defaults, and of a catch clause's pattern.
  block: ['block', 'function', 'catch'],
  catch: ['catch'],
  with: [],
  // A nameless function in a CommonJS file with no shared variables looks like the file's top level.
  module: ['top', 'function'],
  script: ['top'],
};

/** Variables that exist without being declared. */
const IMPLICIT = /^([.#<]|(this|arguments|exports|require|module|__filename|__dirname|)$)/;

/** Finds scopes in the source, for their declarations. A snapshot has the positions of functions only. */
export class Declarations {
  readonly #index: HeapIndex;
  readonly #outlines = new Map<Script, Outline | undefined>();
  readonly #found = new Map<Scope, SourceScope | undefined>();
  /** By script, and then by what the closures of one function share. */
  #starts: Map<Script, Map<number, Position>> | undefined;

  constructor(index: HeapIndex) {
    this.#index = index;
  }

  /** The one scope of the source that fits, if the source is at hand and is shown to be what ran. */
  sourceScope(scope: Scope): SourceScope | undefined {
    if (!this.#found.has(scope)) this.#found.set(scope, this.#find(scope));
    return this.#found.get(scope);
  }

  #find(scope: Scope): SourceScope | undefined {
    const { graph, variables } = this.#index;
    const scopes = scope.script && this.#outlineOf(scope.script)?.scopes;
    if (!scope.script || !scopes) return undefined;
    if (scope.isEsModule) return scopes[0];
    const inside = this.#startsIn(scope.script).get(graph.field(scope.witness, 'shared'));
    const names = variables.namesIn(scope).filter((name) => !IMPLICIT.test(name));
    const fitting = scopes.filter(
      ({ kind, body, lines }) =>
        SOURCE_KINDS[scope.kind].includes(kind) &&
        (kind === 'top' || (names.length > 0 && (!inside || contains(body, inside)))) &&
        names.every((name) => lines.has(name)),
    );
    return fitting.length === 1 ? fitting[0] : undefined;
  }

  #outlineOf(script: Script): Outline | undefined {
    if (!this.#outlines.has(script)) {
      const text = scriptText(this.#index.graph, script);
      const parsed = text === undefined ? undefined : (outline(text, 'script') ?? outline(text, 'module'));
      this.#outlines.set(script, parsed && this.#functionsAgree(script, parsed) ? parsed : undefined);
    }
    return this.#outlines.get(script);
  }

  /** An edit that keeps a file's start and its size is still likely to move a function. */
  #functionsAgree(script: Script, { heads }: Outline): boolean {
    return [...this.#startsIn(script).values()].every(
      (start) => (start.line === 1 && start.column === 0) || heads.some((head) => contains(head, start)),
    );
  }

  #startsIn(script: Script): Map<number, Position> {
    this.#starts ??= this.#collectStarts();
    return this.#starts.get(script) ?? new Map();
  }

  #collectStarts(): Map<Script, Map<number, Position>> {
    const { graph, scripts } = this.#index;
    const starts = new Map<Script, Map<number, Position>>();
    graph.forEachLocation((closure, line, column) => {
      const shared = graph.field(closure, 'shared');
      const script = scripts.ofShared(shared);
      if (!script || script.owner === 'hidden') return;
      const known = starts.get(script) ?? new Map<number, Position>();
      starts.set(script, known.set(shared, { line: line + 1, column }));
    });
    return starts;
  }
}
