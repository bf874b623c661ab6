import { LIMITS } from '../../../../src/limits.js';
import type { Resolution, Warning } from '../../../../src/results.js';
import type { ObjectFindings, Path } from '../../../report/findings.js';
import { printable } from '../../../report/path-text.js';
import { NONE } from '../../graph/heap-graph.js';
import { hasIdentity } from '../../graph/values.js';
import type { HeapIndex } from '../../heap-index.js';
import { layoutWarnings } from '../../layout-warnings.js';
import type { AuthoredVariable } from '../../scopes/declarations.js';
import { AuthoredValues } from '../authored-values.js';
import { chosenOf, type Held, variablesHolding } from './held.js';
import type { ClassesNamed } from './instances.js';
import { Paths } from './paths.js';
import { suspendedValues } from './roots.js';
import { ambiguousBlockWarning, deadEndWarning, noIdentityWarning, unreadModuleWarning } from './warnings.js';

/** Says what objects are called. What it works out about the heap is kept for the next question. */
export class Namer {
  readonly #index: HeapIndex;
  readonly #authored: AuthoredValues;
  #suspended: Set<number> | undefined;
  #knownPaths: Paths | undefined;

  constructor(index: HeapIndex) {
    this.#index = index;
    this.#authored = new AuthoredValues(index);
  }

  /** What the whole search may have missed. */
  get warnings(): Warning[] {
    const { unreadModules } = this.#index.variables;
    return [
      ...[...unreadModules].map(({ script }) => unreadModuleWarning(script?.file ?? null)),
      ...layoutWarnings(this.#index),
    ];
  }

  variablesHolding(nodes: readonly number[]): Held {
    return variablesHolding(this.#index, this.#authored, nodes);
  }

  holdings(nodes: readonly number[], held: Held, inner: boolean): (Path | null)[] {
    const unnamed = this.#unnamed(nodes, held);
    const patternOf = unnamed.length > 0 ? this.#paths.patternsAmong(unnamed, inner) : undefined;
    const chosen = new Map<readonly AuthoredVariable[], Path | null>();
    let next = 0;
    return nodes.map((node) => {
      if (patternOf && node === unnamed[next]) return patternOf(unnamed[next++] as number);
      const variables = held.certain.get(node);
      if (!variables) return null;
      if (!chosen.has(variables)) {
        const start = chosenOf(variables, inner);
        chosen.set(variables, start ? { start, steps: [] } : null);
      }
      return chosen.get(variables) ?? null;
    });
  }

  describe(nodes: readonly number[], held: Held, inner = false, classes?: ClassesNamed): ObjectFindings[] {
    const unnamed = this.#unnamed(nodes, held);
    const found = unnamed.length > 0 ? this.#paths.pathsTo([...unnamed], inner) : undefined;
    return nodes.map((node) => {
      if (!hasIdentity(this.#index.graph, node)) return this.primitive(node);
      const variables = held.certain.get(node) ?? [];
      const paths = found?.get(node) ?? [];
      const starts = paths.slice(0, LIMITS.pathsPerObject).map(({ start }) => start);
      const classDeclaredAt = classes?.declaredAt(node);
      return {
        object: { ...this.#objectAt(node), ...(classDeclaredAt && { classDeclaredAt }) },
        candidates: variables.map((variable) => this.#index.declarations.completeCandidate(variable)),
        paths,
        warnings: [
          ...this.#namelessHolders(node, held, variables.length + paths.length === 0),
          ...[...variables, ...starts].flatMap(({ warning }) => warning ?? []),
        ],
      };
    });
  }

  /** A value with no identity is called only by the variable that it was read from. */
  primitive(node: number, variable?: AuthoredVariable): ObjectFindings {
    const object = this.#objectAt(node);
    if (!variable)
      return { object, candidates: [], paths: [], warnings: [noIdentityWarning(object.description)] };
    const { warning } = variable;
    const candidate = this.#index.declarations.completeCandidate(variable);
    return {
      object,
      candidates: [{ ...candidate, binding: { ...candidate.binding, evidence: 'source' } }],
      paths: [],
      warnings: warning ? [warning] : [],
    };
  }

  get #paths(): Paths {
    this.#knownPaths ??= new Paths(this.#index, this.#authored);
    return this.#knownPaths;
  }

  /** There may be millions, which a typed array holds in far less memory. */
  #unnamed(nodes: readonly number[], { certain }: Held): Int32Array {
    const unnamed = new Int32Array(nodes.length);
    let count = 0;
    for (const node of nodes) {
      if (hasIdentity(this.#index.graph, node) && !certain.has(node)) unnamed[count++] = node;
    }
    return unnamed.subarray(0, count);
  }

  #objectAt(node: number): Resolution['object'] {
    const { graph, declarations } = this.#index;
    const description = printable(declarations.describe(node));
    return node === NONE ? { description } : { description, heapId: graph.heapId(node) };
  }

  /** Locals that hold the object itself, which may be better names; or else why nothing at all was found. */
  #namelessHolders(node: number, held: Held, nothingFound: boolean): Warning[] {
    const { landmarks, declarations } = this.#index;
    this.#suspended ??= suspendedValues(this.#index);
    const warnings: Warning[] = [];
    if (this.#suspended.has(node)) warnings.push(deadEndWarning('suspended'));
    if (landmarks.onStack.includes(node)) warnings.push(deadEndWarning('stack'));
    const possible = held.possible
      .get(node)
      ?.flatMap((variable) => declarations.variable(variable)?.name ?? []);
    if (possible?.length) warnings.push(ambiguousBlockWarning(possible));
    return warnings.length === 0 && nothingFound ? [deadEndWarning(this.#paths.deadEndOf(node))] : warnings;
  }
}
