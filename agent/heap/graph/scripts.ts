import { fileURLToPath } from 'node:url';
import { isDependency } from '../../../src/resolve/naming-rule.js';
import type { ZeroBased } from '../../../src/source/lines.js';
import { EDGE, type HeapGraph, NODE, NONE } from './heap-graph.js';

/** Whose code a script is. `hidden` is Node's or autoname's own, whose variables are never names. */
export type Owner = 'program' | 'dependency' | 'hidden';

export interface Script {
  node: number;
  /** A path where the script has a `file:` URL. `null` for evaluated code. */
  file: string | null;
  owner: Owner;
  hasSourceMap: boolean;
}

/** Where V8 says that a function starts, in the code that ran. Lines and columns count from 0. */
export interface FunctionLocation extends ZeroBased {
  script: Script;
  /** One of the function's closures. */
  closure: number;
}

const HIDDEN = /^(node|autoname):|[\\/]node_modules[\\/]autoname[\\/]dist[\\/]/;

export class Scripts {
  readonly #graph: HeapGraph;
  readonly #known = new Map<number, Script>();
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
    if (node === NONE) return undefined;
    let script = this.#known.get(node);
    if (!script) {
      script = this.#read(node);
      this.#known.set(node, script);
    }
    return script;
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

  #read(node: number): Script {
    const graph = this.#graph;
    const name = graph.field(node, 'name');
    const file = (graph.type(name) === NODE.string && asPath(graph.name(name))) || null;
    const hasSourceMap = graph
      .targets(node, EDGE.hidden)
      .some((held) => graph.type(held) === NODE.string && /^data:|\.map($|\?)/.test(graph.name(held)));
    return { node, file, owner: ownerOf(file), hasSourceMap };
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
