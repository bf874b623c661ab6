import { fileURLToPath } from 'node:url';
import type { ZeroBased } from '../../../src/source/lines.js';
import { isDependency } from '../../../src/source/paths.js';
import { EDGE, type HeapGraph, NODE, NONE } from './heap-graph.js';

/** Whose code a script is. `hidden` is Node's or autoname's own, whose variables are never names. */
export type Owner = 'program' | 'dependency' | 'hidden';

export interface Script {
  node: number;
  /** A path where the script has a `file:` URL. `null` for evaluated code. */
  file: string | null;
  owner: Owner;
  hasSourceMap: boolean;
  /** Its file, or what a `sourceURL` comment calls evaluated code, or ''. */
  url: string;
  /** What its `sourceURL` comment says. */
  sourceUrl: string | undefined;
  /** The start of what its `sourceMappingURL` comment says. */
  mapUrl: string | undefined;
  /** SHA-256 of its text. V8 keeps one only after a debugger has asked for it. */
  hash: string | undefined;
}

/** Where V8 says that a function starts, in the code that ran. Lines and columns count from 0. */
export interface FunctionLocation extends ZeroBased {
  script: Script;
  /** One of the function's closures. */
  closure: number;
}

const HIDDEN = /^(node|autoname|ext):|[\\/]node_modules[\\/]autoname[\\/]dist[\\/]/;

const HASH = /^[\da-f]{64}$/;
const MAP_URL = /^data:|\.(map|json)($|[?#])/;

export class Scripts {
  readonly #graph: HeapGraph;
  readonly #known = new Map<number, Script>();
  #all: Script[] | undefined;
  #byFile: Map<string | null, Script> | undefined;
  #locations:
    | { byShared: Map<number, FunctionLocation>; byScript: Map<Script, FunctionLocation[]> }
    | undefined;

  constructor(graph: HeapGraph) {
    this.#graph = graph;
  }

  /** The script that defines a function. Built-in and bound functions have none. */
  ofFunction(closure: number): Script | undefined {
    return this.ofShared(this.#graph.field(closure, 'shared'));
  }

  /** `shared` is what all closures of one function have in common. */
  ofShared(shared: number): Script | undefined {
    const graph = this.#graph;
    let node = graph.field(shared, 'script');
    if (node === NONE) node = graph.field(shared, 'script_or_debug_info');
    // On Node 20 a function that a debugger has touched keeps its script one step further away.
    if (graph.is(node, 'system / DebugInfo')) {
      node = graph.targets(node).find((held) => graph.field(held, 'source') !== NONE) ?? NONE;
    }
    return node === NONE ? undefined : this.#at(node);
  }

  /** Every script, even if none of its functions is left. V8 collects those that nothing else keeps. */
  get all(): readonly Script[] {
    if (!this.#all) {
      const graph = this.#graph;
      this.#all = [];
      for (let node = 0; node < graph.nodeCount; node++) {
        if (graph.type(node) === NODE.code && graph.field(node, 'source') !== NONE)
          this.#all.push(this.#at(node));
      }
    }
    return this.#all;
  }

  ofFile(file: string): Script | undefined {
    this.#byFile ??= new Map(this.all.map((script) => [script.file, script]));
    return this.#byFile.get(file);
  }

  /** The script whose call of `eval` made this one. */
  evaluatorOf({ node }: Script): Script | undefined {
    const graph = this.#graph;
    const callers = graph.targets(node).filter((held) => graph.type(held) === NODE.code);
    return callers.map((shared) => this.ofShared(shared)).find((script) => script && script.node !== node);
  }

  locationOf(closure: number): FunctionLocation | undefined {
    return this.#located().byShared.get(this.#graph.field(closure, 'shared'));
  }

  /** For each script that has live functions, where they start. */
  get locations(): ReadonlyMap<Script, readonly FunctionLocation[]> {
    return this.#located().byScript;
  }

  #located(): { byShared: Map<number, FunctionLocation>; byScript: Map<Script, FunctionLocation[]> } {
    if (this.#locations) return this.#locations;
    const byShared = new Map<number, FunctionLocation>();
    const byScript = new Map<Script, FunctionLocation[]>();
    this.#graph.forEachLocation((closure, line, column) => {
      const shared = this.#graph.field(closure, 'shared');
      const script = byShared.has(shared) ? undefined : this.ofShared(shared);
      if (!script) return;
      const location = { script, closure, line, column };
      byShared.set(shared, location);
      if (!byScript.get(script)?.push(location)) byScript.set(script, [location]);
    });
    this.#locations = { byShared, byScript };
    return this.#locations;
  }

  #at(node: number): Script {
    const script = this.#known.get(node) ?? this.#read(node);
    this.#known.set(node, script);
    return script;
  }

  #read(node: number): Script {
    const graph = this.#graph;
    const name = graph.field(node, 'name');
    // A name that was joined or sliced from other strings has no text in a snapshot, but V8 labels the script with it.
    const isIndirect =
      graph.type(name) === NODE['concatenated string'] || graph.type(name) === NODE['sliced string'];
    const label = isIndirect ? graph.name(node).replace(/^system \/ Script \/ /, '') : '';
    const file = asPath(graph.type(name) === NODE.string ? graph.name(name) : label) || null;
    // V8 does not name the fields that hold what the script's closing comments say.
    const notes = graph
      .targets(node, EDGE.hidden)
      .filter((held) => graph.type(held) === NODE.string)
      .map((held) => graph.name(held));
    const mapUrl = notes.findLast((note) => MAP_URL.test(note));
    const hash = notes.find((note) => HASH.test(note));
    const sourceUrl = notes.find((note) => note !== mapUrl && note !== hash);
    const url = file ?? sourceUrl ?? '';
    const owner = ownerOf(file ?? (mapUrl !== undefined && url !== '' ? url : null));
    return { node, file, owner, hasSourceMap: mapUrl !== undefined, url, sourceUrl, mapUrl, hash };
  }
}

/** Code with no file is mostly what libraries generate: routers, validators, templates. */
export function ownerOf(file: string | null): Owner {
  if (file !== null && HIDDEN.test(file)) return 'hidden';
  return file === null || isDependency(file) ? 'dependency' : 'program';
}

function asPath(name: string): string {
  try {
    return name.startsWith('file:') ? fileURLToPath(name) : name;
  } catch {
    // A URL from another operating system may be no path on this one.
    return name;
  }
}
