import { scopeAt } from '../../../src/source/outline/model.js';
import { EDGE, NODE, NONE } from '../graph/heap-graph.js';
import type { Script } from '../graph/scripts.js';
import { hasIdentity, isGarbled } from '../graph/values.js';
import type { HeapIndex } from '../heap-index.js';
import type { AuthoredVariable } from '../scopes/declarations.js';
import type { Variable } from '../scopes/variables.js';

/** What a CommonJS file exports. Often no variable is left that leads there. */
export interface Exports {
  file: string;
  value: number;
}

/** The variables to visit. Naming one may parse its script, so a visit asks for as few as it can. */
export interface Selection {
  variable(variable: Variable): boolean;
  value(node: number): boolean;
  /** Whether to visit the variables that a compiler turned into this script's exports. */
  exportsOf(script: Script): boolean;
  /** Hears of a selected value that one of several variables of a block holds. */
  oneOf?(variables: Variable[], value: number): void;
}

/** The body of a getter that a compiler wrote to forward an export: `() => users`. */
const FORWARDING = /^[^()]*\(\)\s*(?:=>|\{\s*return\b)\s*\(?\s*(?:\/\*.*?\*\/\s*)?([\w$]+)\)?\s*;?\s*\}?$/;
const FORWARDING_CHARS = 300;

/** Goes through the author's variables and their values, including those that a compiler turned into properties. */
export class AuthoredValues {
  readonly #index: HeapIndex;
  #exports: Exports[] | undefined;

  constructor(index: HeapIndex) {
    this.#index = index;
  }

  get commonJsExports(): readonly Exports[] {
    this.#exports ??= findExports(this.#index);
    return this.#exports;
  }

  /** A variable is visited once for each run of its scope, and may be visited again for the same value. */
  forEach(selection: Selection, visit: (variable: AuthoredVariable, value: number) => void): void {
    const { variables, declarations, scripts } = this.#index;
    const contexts = new Map<number, Map<string, number>>();
    const imports = new Map<Variable, AuthoredVariable[]>();
    const looked = new Set<Variable>();
    variables.forEach({
      variable: (variable, value) => {
        const isMapped = variable.scope?.script?.hasSourceMap === true;
        const isWanted = selection.value(value);
        // The object that stands for a module is made once, so its first value is all there is to look at.
        const isNew = isMapped && !looked.has(variable);
        if (isNew) looked.add(variable);
        if ((!isWanted && !isNew) || !selection.variable(variable)) return;
        if (isWanted) {
          const own = declarations.variable(variable);
          if (own) visit(own, value);
          if (isMapped && !imports.has(variable)) imports.set(variable, declarations.standIns(variable));
          if (isMapped) for (const standIn of imports.get(variable) ?? []) visit(standIn, value);
        }
        if (!isNew) return;
        this.#forEachProperty(value, selection, contexts, (key, member) => {
          if (declarations.variable(variable) && variable.name !== 'exports') return false;
          for (const standIn of declarations.standIns(variable, key)) visit(standIn, member);
          return true;
        });
      },
      oneOf(possible, value) {
        if (possible.length > 0 && selection.value(value)) selection.oneOf?.(possible, value);
      },
    });
    for (const { file, value } of this.commonJsExports) {
      const script = scripts.ofFile(file);
      if (!script?.hasSourceMap || !selection.exportsOf(script)) continue;
      this.#forEachProperty(value, selection, contexts, (key, member) => {
        const exported = declarations.exported(file, key);
        if (exported) visit(exported, member);
        return true;
      });
    }
  }

  /** Visits the properties with a selected value, until `visit` returns false. */
  #forEachProperty(
    holder: number,
    selection: Selection,
    contexts: Map<number, Map<string, number>>,
    visit: (key: string, value: number) => boolean,
  ): void {
    const { graph } = this.#index;
    if (graph.type(holder) !== NODE.object && graph.type(holder) !== NODE.closure) return;
    for (let edge = graph.firstEdge(holder), end = graph.endEdge(holder); edge < end; edge++) {
      if (graph.edgeType(edge) !== EDGE.property) continue;
      const target = graph.target(edge);
      // V8 lists an accessor `x`, and then its getter as 'get x'.
      const isGetter =
        graph.type(target) === NODE.closure && graph.is(graph.target(edge - 1), 'system / AccessorPair');
      const value = isGetter ? this.#forwardedBy(target, selection, contexts) : target;
      if (value === NONE || graph.is(value, 'system / AccessorPair') || !selection.value(value)) continue;
      if (!visit(graph.edgeName(isGetter ? edge - 1 : edge), value)) return;
    }
  }

  /** The selected value that a getter forwards from a variable beside it, or `NONE`. */
  #forwardedBy(getter: number, selection: Selection, contexts: Map<number, Map<string, number>>): number {
    const { graph, scripts, variables, declarations } = this.#index;
    const context = graph.field(getter, 'context');
    if (!scripts.ofFunction(getter)?.hasSourceMap || !graph.is(context, 'system / Context')) return NONE;
    const values = contexts.get(context) ?? new Map<string, number>();
    if (!contexts.has(context)) {
      contexts.set(context, values);
      variables.forEachIn(context, {
        variable: ({ name }, value) => void (selection.value(value) && values.set(name, value)),
      });
    }
    const location = values.size > 0 ? scripts.locationOf(getter) : undefined;
    const source = declarations.sources.of(location?.script);
    const offset = location && source?.offsetOf(location);
    if (offset === undefined || !source?.generated.outline) return NONE;
    const { start, end } = scopeAt(source.generated.outline, offset + 1).owner;
    const name =
      end - start <= FORWARDING_CHARS && FORWARDING.exec(source.generated.text.slice(start, end))?.[1];
    return name ? (values.get(name) ?? NONE) : NONE;
  }
}

function findExports({ graph, variables, scopes, landmarks }: HeapIndex): Exports[] {
  let cache = NONE;
  for (const context of landmarks.contexts) {
    if (scopes.of(context).script?.file !== 'node:internal/modules/cjs/loader') continue;
    variables.forEachIn(context, {
      variable({ name }, value) {
        if (name === 'Module' && cache === NONE) cache = graph.property(value, '_cache');
      },
    });
    if (cache !== NONE) break;
  }
  return graph
    .edges(cache, EDGE.property)
    .map((edge) => ({ file: graph.edgeName(edge), value: graph.property(graph.target(edge), 'exports') }))
    .filter(({ file, value }) => hasIdentity(graph, value) && !isGarbled(file));
}
