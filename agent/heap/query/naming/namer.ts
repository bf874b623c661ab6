import { LIMITS } from '../../../../src/limits.js';
import { applyNamingRule } from '../../../../src/resolve/naming-rule.js';
import type { Resolution, Warning } from '../../../../src/results.js';
import {
  type DeclaredVariable,
  type ObjectFindings,
  type Path,
  variableOf,
} from '../../../report/findings.js';
import { printable } from '../../../report/path-text.js';
import { NONE } from '../../graph/heap-graph.js';
import { describe, hasIdentity } from '../../graph/values.js';
import type { HeapIndex } from '../../heap-index.js';
import { candidateFor } from '../../scopes/candidates.js';
import { Declarations } from '../../scopes/declarations.js';
import type { Variable } from '../../scopes/variables.js';
import { Paths } from './paths.js';
import { findRoots, type Root, type Roots } from './roots.js';
import { type Link, Routes } from './routes.js';
import {
  ambiguousBlockWarning,
  deadEndWarning,
  noIdentityWarning,
  sourceMapWarning,
  unreadModuleWarning,
} from './warnings.js';

/** The variables that hold some objects. */
export interface Held {
  certain: Map<number, readonly Variable[]>;
  /** One of each list does. */
  possible: Map<number, Variable[]>;
}

/** Says what objects are called. What it works out about the heap is kept for the next question. */
export class Namer {
  readonly #index: HeapIndex;
  readonly #declarations: Declarations;
  readonly #roots: Roots;
  #routing: { routes: Routes; paths: Paths } | undefined;

  constructor(index: HeapIndex) {
    this.#index = index;
    this.#declarations = new Declarations(index);
    this.#roots = findRoots(index);
  }

  /** What the whole search may have missed. */
  get warnings(): Warning[] {
    return [...this.#index.variables.unreadModules].map(({ script }) =>
      unreadModuleWarning(script?.file ?? null),
    );
  }

  variablesHolding(nodes: readonly number[]): Held {
    const wanted = new Uint8Array(this.#index.graph.nodeCount);
    for (const node of nodes) wanted[node] = 1;
    const held: Held = { certain: new Map(), possible: new Map() };
    // A leak of closures has one variable hold a different object in each, so its list of one is shared.
    const alone = new Map<Variable, readonly Variable[]>();
    this.#index.variables.forEach({
      variable(variable, value) {
        if (value === NONE || !wanted[value]) return;
        const known = held.certain.get(value);
        if (known?.includes(variable)) return;
        if (!alone.has(variable)) alone.set(variable, [variable]);
        held.certain.set(value, known ? [...known, variable] : (alone.get(variable) ?? []));
      },
      oneOf(variables, value) {
        if (wanted[value] && variables.length > 0) held.possible.set(value, variables);
      },
    });
    return held;
  }

  holdings(nodes: readonly number[], held: Held, inner: boolean): (Path | null)[] {
    let last: { variables: readonly Variable[]; path: Path | null } | undefined;
    return nodes.map((node) => {
      const variables = held.certain.get(node);
      if (!variables)
        return hasIdentity(this.#index.graph, node) ? this.#routed().paths.patternOf(node) : null;
      if (variables !== last?.variables) {
        const candidates = variables.map((variable) => candidateFor(variable, this.#declarations));
        const { chosen } = applyNamingRule(candidates, inner);
        last = { variables, path: chosen ? { start: variableOf(chosen), steps: [] } : null };
      }
      return last.path;
    });
  }

  describe(nodes: readonly number[], held: Held): ObjectFindings[] {
    const { graph } = this.#index;
    const unnamed = nodes.filter((node) => hasIdentity(graph, node) && !held.certain.has(node));
    const others =
      unnamed.length > 0 ? this.#routed().routes.otherLinks(unnamed, LIMITS.pathsPerObject) : undefined;
    return nodes.map((node) => {
      if (!hasIdentity(graph, node)) return this.primitive(node);
      const variables = held.certain.get(node) ?? [];
      const candidates = variables.map((variable) => candidateFor(variable, this.#declarations));
      const paths = variables.length > 0 ? [] : this.#pathsTo(node, others?.get(node) ?? []);
      const listed = paths.slice(0, LIMITS.pathsPerObject);
      return {
        object: this.#objectAt(node),
        candidates,
        paths,
        warnings: [
          ...this.#namelessHolders(node, held, variables.length + paths.length === 0),
          ...sourceMapWarnings([...variables, ...listed.map(({ root }) => root)]),
        ],
      };
    });
  }

  /** A value with no identity is called only by the variable that it was read from. */
  primitive(node: number, variable?: Variable): ObjectFindings {
    const object = this.#objectAt(node);
    if (!variable)
      return {
        object,
        candidates: [],
        paths: [],
        warnings: [noIdentityWarning(object.description)],
      };
    const found = candidateFor(variable, this.#declarations);
    const candidate = { ...found, binding: { ...found.binding, evidence: 'source' as const } };
    return {
      object,
      candidates: [candidate],
      paths: [],
      warnings: sourceMapWarnings([variable]),
    };
  }

  #objectAt(node: number): Resolution['object'] {
    const { graph } = this.#index;
    const description = printable(describe(graph, node));
    return node === NONE ? { description } : { description, heapId: graph.heapId(node) };
  }

  #pathsTo(node: number, others: readonly Link[]): (Path & { root: Root })[] {
    const { paths } = this.#routed();
    return [paths.pathTo(node), ...others.map((link) => paths.pathTo(node, link))].flatMap(
      (path) => path ?? [],
    );
  }

  /** Locals that hold the object itself, which may be better names; or else why nothing at all was found. */
  #namelessHolders(node: number, held: Held, nothingFound: boolean): Warning[] {
    const warnings = (['suspended', 'stack'] as const)
      .filter((holder) => this.#roots.nameless.get(holder)?.has(node))
      .map(deadEndWarning);
    const possible = held.possible.get(node);
    if (possible) warnings.push(ambiguousBlockWarning(possible.map(({ name }) => name)));
    return warnings.length === 0 && nothingFound
      ? [deadEndWarning(this.#routed().routes.deadEndOf(node))]
      : warnings;
  }

  #startOf(root: Root): DeclaredVariable {
    if (root.scope === undefined) return { name: root.name, file: null, line: null, position: 0 };
    return variableOf(candidateFor(root, this.#declarations));
  }

  #routed(): { routes: Routes; paths: Paths } {
    if (!this.#routing) {
      const routes = new Routes(this.#index, this.#roots);
      this.#routing = {
        routes,
        paths: new Paths(routes, this.#index.members, (root) => this.#startOf(root)),
      };
    }
    return this.#routing;
  }
}

function sourceMapWarnings(roots: readonly Root[]): Warning[] {
  const scripts = new Set(roots.map(({ scope }) => scope?.script));
  return [...scripts].flatMap((script) => (script?.hasSourceMap ? [sourceMapWarning(script.file)] : []));
}
