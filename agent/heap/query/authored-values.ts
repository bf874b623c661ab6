import { EDGE, NONE } from '../graph/heap-graph.js';
import type { Script } from '../graph/scripts.js';
import { hasIdentity, isGarbled } from '../graph/values.js';
import type { HeapIndex } from '../heap-index.js';
import type { AuthoredVariable } from '../scopes/declarations.js';
import type { Variable } from '../scopes/variables.js';
import { ModuleObjects } from './module-objects.js';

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
    const imports = new Map<Variable, AuthoredVariable[]>();
    // The object that stands for a module is made once, so a variable's first value is all there is to look at.
    const firstValues = new Map<Variable, number>();
    const withValues = new Set<Script | undefined>();
    variables.forEach({
      variable(variable, value) {
        const script = variable.scope?.script;
        if (script?.hasSourceMap && !firstValues.has(variable)) firstValues.set(variable, value);
        if (!selection.value(value)) return;
        if (script?.hasSourceMap) withValues.add(script);
        if (!selection.variable(variable)) return;
        const own = declarations.variable(variable);
        if (own) visit(own, value);
        if (!script?.hasSourceMap) return;
        if (!imports.has(variable)) imports.set(variable, declarations.standIns(variable));
        for (const standIn of imports.get(variable) ?? []) visit(standIn, value);
      },
      oneOf(possible, value) {
        if (possible.length > 0 && selection.value(value)) selection.oneOf?.(possible, value);
      },
    });

    const modules = new ModuleObjects(this.#index, withValues);
    for (const [variable, holder] of firstValues) {
      if (!selection.variable(variable)) continue;
      modules.forEach(holder, selection.value, (key, value) => {
        if (declarations.variable(variable) && variable.name !== 'exports') return false;
        for (const standIn of declarations.standIns(variable, key)) visit(standIn, value);
        return true;
      });
    }
    for (const { file, value: holder } of this.commonJsExports) {
      const script = scripts.ofFile(file);
      if (!script?.hasSourceMap || !selection.exportsOf(script)) continue;
      modules.forEach(holder, selection.value, (key, value) => {
        const exported = declarations.exported(file, key);
        if (exported) visit(exported, value);
        return true;
      });
    }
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
