import { NONE } from '../../graph/heap-graph.js';
import type { Script } from '../../graph/scripts.js';
import type { HeapIndex } from '../../heap-index.js';
import type { AuthoredVariable } from '../../scopes/declarations.js';
import type { Variable } from '../../scopes/variables.js';
import { AuthoredValues } from '../authored-values.js';

export interface VariableValue {
  variable: AuthoredVariable;
  /** `NONE` for a value that the snapshot doesn't record. */
  node: number;
}

/** Finds the variables of one name, with their values. */
export class VariableSearch {
  /** Whether a block has such a variable, whose value the snapshot does not show. */
  isUncertain = false;
  readonly #index: HeapIndex;
  readonly #name: string;
  readonly #values: AuthoredValues;
  readonly #mentions = new Map<Script, boolean>();

  constructor(index: HeapIndex, name: string) {
    this.#index = index;
    this.#name = name;
    this.#values = new AuthoredValues(index);
  }

  authored(owner: Script['owner']): VariableValue[] {
    const { declarations, variables, scopes, landmarks } = this.#index;
    const name = this.#name;
    const mayHaveName = (variable: Variable): boolean => {
      const { scope } = variable;
      if (owner === 'program' && scope?.owner === 'dependency') return false;
      if (variable.name !== name && !(scope?.script && this.#isMentionedBy(scope.script))) return false;
      return declarations.ownerOf(variable) === owner;
    };
    const found: VariableValue[] = [];
    this.#values.forEach(
      {
        variable: mayHaveName,
        value: () => true,
        exportsOf: (script) => script.owner === owner && this.#isMentionedBy(script),
        oneOf: (possible) => {
          this.isUncertain ||= possible.some(
            (variable) => mayHaveName(variable) && declarations.variable(variable)?.name === name,
          );
        },
      },
      (variable, node) => void (variable.name === name && found.push({ node, variable })),
    );
    // A variable that holds a small integer has no edge, but still comes before one in a scope further off.
    const withValue = new Set(found.map(({ variable }) => variable));
    for (const scope of new Set(landmarks.contexts.map((context) => scopes.of(context)))) {
      if (scope.owner === 'hidden' || scope.kind === 'block') continue;
      for (const listed of variables.allIn(scope).filter(mayHaveName)) {
        const variable = declarations.variable(listed);
        if (variable?.name === name && !withValue.has(variable)) found.push({ node: NONE, variable });
      }
    }
    return found;
  }

  generated(): VariableValue[] {
    const { declarations, variables } = this.#index;
    const found: VariableValue[] = [];
    variables.forEach({
      variable: (variable, node) => {
        if (variable.name !== this.#name) return;
        found.push({ node, variable: declarations.variable(variable) ?? declarations.asGenerated(variable) });
      },
    });
    return found;
  }

  #isMentionedBy(script: Script): boolean {
    const mentions =
      this.#mentions.get(script) ?? this.#index.declarations.sources.mentions(script, this.#name);
    this.#mentions.set(script, mentions);
    return mentions;
  }
}
