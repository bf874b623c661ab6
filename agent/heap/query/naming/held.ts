import { applyNamingRule } from '../../../../src/resolve/naming-rule.js';
import { NONE } from '../../graph/heap-graph.js';
import type { HeapIndex } from '../../heap-index.js';
import type { AuthoredVariable } from '../../scopes/declarations.js';
import type { Variable } from '../../scopes/variables.js';
import type { AuthoredValues } from '../authored-values.js';

/** The variables that hold some objects. */
export interface Held {
  certain: Map<number, readonly AuthoredVariable[]>;
  /** One of each list does. */
  possible: Map<number, Variable[]>;
}

export function variablesHolding(
  { graph }: HeapIndex,
  authored: AuthoredValues,
  nodes: Iterable<number>,
): Held {
  const wanted = new Uint8Array(graph.nodeCount);
  for (const node of nodes) wanted[node] = 1;
  const held: Held = { certain: new Map(), possible: new Map() };
  // A leak of closures has the same variables hold a different object in each, so equal lists are shared.
  const longer = new Map<
    readonly AuthoredVariable[] | undefined,
    Map<AuthoredVariable, AuthoredVariable[]>
  >();
  authored.forEach(
    {
      variable: () => true,
      value: (node) => node !== NONE && wanted[node] === 1,
      exportsOf: () => true,
      oneOf: (variables, value) => held.possible.set(value, variables),
    },
    (variable, value) => {
      const known = held.certain.get(value);
      if (known?.includes(variable)) return;
      let lists = longer.get(known);
      if (!lists) {
        lists = new Map();
        longer.set(known, lists);
      }
      let list = lists.get(variable);
      if (!list) {
        list = [...(known ?? []), variable];
        lists.set(variable, list);
      }
      held.certain.set(value, list);
    },
  );
  return held;
}

/** The variable that the naming rule calls their object by. */
export function chosenOf(
  variables: readonly AuthoredVariable[],
  inner: boolean,
): AuthoredVariable | undefined {
  const { chosen } = applyNamingRule(
    variables.map(({ candidate }) => candidate),
    inner,
  );
  return variables.find(({ candidate }) => candidate === chosen);
}
