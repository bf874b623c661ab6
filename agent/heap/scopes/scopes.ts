import { EDGE, type HeapGraph, NODE, NONE } from '../graph/heap-graph.js';
import type { Landmarks } from '../graph/landmarks.js';
import type { Owner, Script, Scripts } from '../graph/scripts.js';
import type { Word } from '../graph/words.js';

/** A scope of the source. A context is one run of it. */
export interface Scope {
  kind: 'closure' | 'block' | 'catch' | 'with' | 'module' | 'script';
  /** V8's description of the scope. */
  info: number;
  /** One of its contexts. */
  context: number;
  isEsModule: boolean;
  script: Script | undefined;
  owner: Owner;
  /** `null` for a block: its function may have no context, and the next one out is then another's. */
  functionName: string | null;
  /** The function whose own scope it is, or `NONE` if that is gone or this is a block. */
  closure: number;
  /** A function that is written inside it, or `NONE`. */
  witness: number;
  /** How many scopes with contexts lie around it. */
  depth: number;
}

const KINDS_BY_MAP: readonly (readonly [Word, Scope['kind']])[] = [
  ['block_context_map', 'block'],
  ['catch_context_map', 'catch'],
  ['with_context_map', 'with'],
  ['module_context_map', 'module'],
  ['script_context_map', 'script'],
];

/** The slots of a context before its variables: `scope_info` and `previous`. */
export const CONTEXT_HEADER_SLOTS = 2;

/** Works out what scope each context belongs to. A snapshot ties neither to a script: only functions are. */
export class Scopes {
  readonly #graph: HeapGraph;
  readonly #scripts: Scripts;
  readonly #kinds = new Map<number, Scope['kind']>();
  /** By scope description: a function inside that scope, and the function whose own scope it is. */
  readonly #witnesses = new Map<number, number>();
  readonly #functions = new Map<number, number>();
  readonly #fileStarters = new Set<number>();
  readonly #known = new Map<number, Scope>();

  constructor(graph: HeapGraph, scripts: Scripts, { realms, closures }: Landmarks) {
    this.#graph = graph;
    this.#scripts = scripts;
    for (const realm of realms) {
      for (const [field, kind] of KINDS_BY_MAP) this.#kinds.set(graph.field(realm, field), kind);
    }
    this.#kinds.delete(NONE);
    // The closures of one function all tell the same.
    const seen = new Set<number>();
    for (const closure of closures) {
      const shared = graph.field(closure, 'shared');
      if (!seen.has(shared)) this.#learnFrom(closure, shared);
      seen.add(shared);
    }
    // Old versions of V8 describe no scopes, so nothing ties one to a function.
    this.#functions.delete(NONE);
    this.#witnesses.delete(NONE);
    graph.forEachLocation((closure, line, column) => {
      if (line === 0 && column === 0) this.#fileStarters.add(closure);
    });
  }

  of(context: number): Scope {
    const graph = this.#graph;
    const known = this.#known.get(graph.field(context, 'scope_info'));
    if (known) return known;
    const unknown = new Set<number>();
    let outer: Scope | undefined;
    for (
      let at = context;
      graph.is(at, 'system / Context') && !unknown.has(at);
      at = graph.field(at, 'previous')
    ) {
      outer = this.#known.get(graph.field(at, 'scope_info'));
      if (outer) break;
      unknown.add(at);
    }
    for (const inner of [...unknown].reverse()) {
      outer = this.#read(inner, outer);
      this.#known.set(outer.info, outer);
    }
    return outer as Scope;
  }

  #learnFrom(closure: number, shared: number): void {
    const graph = this.#graph;
    const script = this.#scripts.ofShared(shared);
    if (!script) return;
    this.#functions.set(graph.field(shared, 'name_or_scope_info'), closure);
    for (
      let at = graph.field(closure, 'context');
      graph.is(at, 'system / Context');
      at = graph.field(at, 'previous')
    ) {
      const info = graph.field(at, 'scope_info');
      const earlier = this.#witnesses.get(info);
      // Evaluated code closes over scopes of another script, so a function from a file is the better witness.
      if (earlier !== undefined && (!script.file || this.#scripts.ofFunction(earlier)?.file)) break;
      this.#witnesses.set(info, closure);
    }
  }

  #read(context: number, outer: Scope | undefined): Scope {
    const graph = this.#graph;
    const info = graph.field(context, 'scope_info');
    const own = this.#functions.get(info) ?? NONE;
    const witness = this.#witnesses.get(info) ?? NONE;
    const script = this.#scripts.ofFunction(own) ?? this.#scripts.ofFunction(witness) ?? outer?.script;
    const byMap = this.#kinds.get(graph.field(context, 'map'));
    const functionName = byMap ? null : this.#functionName(context, info, own);
    // A CommonJS file is the body of a function that has no name, lies in no other and starts the file.
    const mayStartFile = own === NONE || this.#fileStarters.has(own);
    const isCommonJs = !byMap && !outer && functionName === null && mayStartFile && Boolean(script?.file);
    // A scope that can't be traced to a script may be Node's. A script's own top level is not, and where no
    // scope has a description, hiding Node's would hide them all.
    const owner = script?.owner ?? (byMap === 'script' || info === NONE ? 'program' : 'hidden');
    return {
      kind: byMap ?? (isCommonJs ? 'module' : 'closure'),
      info,
      context,
      isEsModule: byMap === 'module',
      script,
      owner,
      functionName,
      closure: own,
      witness,
      depth: outer ? outer.depth + 1 : 0,
    };
  }

  /** The function itself may be gone. Its scope's description lists its variables, its name, and V8's guess at one. */
  #functionName(context: number, info: number, own: number): string | null {
    const graph = this.#graph;
    if (own !== NONE) return graph.name(own) || null;
    const listed = graph.targets(info, EDGE.hidden);
    const strings = listed.filter((node) => graph.type(node) === NODE.string);
    // A scope with many variables lists them in a table of their own.
    const inline = graph.type(listed[0] ?? NONE) === NODE.string;
    const extension = graph.field(context, 'extension') === NONE ? 0 : 1;
    const variables = inline ? graph.slotCount(context) - CONTEXT_HEADER_SLOTS - extension : 0;
    // A function expression that uses its own name has a slot for it, which the list leaves out.
    const [name = NONE, guess = NONE] = strings.slice(Math.min(variables, strings.length - 1));
    return graph.name(name) || graph.name(guess) || null;
  }
}
