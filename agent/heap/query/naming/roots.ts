import { isDependency } from '../../../../src/resolve/naming-rule.js';
import { EDGE } from '../../graph/heap-graph.js';
import { savedValues } from '../../graph/landmarks.js';
import { hasIdentity, isGarbled } from '../../graph/values.js';
import type { HeapIndex } from '../../heap-index.js';
import type { Variable } from '../../scopes/variables.js';

/** Where a path starts: a variable, or `require("/a/file.js")`. */
export type Root = Variable | { name: string; scope?: undefined };

/** Roots with their values, side by side: there may be millions. */
export class Seeds {
  readonly roots: Root[] = [];
  readonly values: number[] = [];

  add(root: Root, value: number): void {
    this.roots.push(root);
    this.values.push(value);
  }
}

/** Things that hold objects under no name that a snapshot shows. */
export type Nameless = 'suspended' | 'stack' | 'block' | 'node';

export interface Roots {
  /** From the most telling to the least. The seeds of one rank compete by the length of their paths. */
  ranks: Seeds[][];
  nameless: Map<Nameless, Set<number>>;
}

export function findRoots(index: HeapIndex): Roots {
  const { graph, variables, landmarks, scripts } = index;
  const [topLevel, closures, globals, exported] = [new Seeds(), new Seeds(), new Seeds(), new Seeds()];
  const [dependencies, lastResort] = [new Seeds(), new Seeds()];
  const [inBlocks, inNode] = [new Set<number>(), new Set<number>()];

  const seedsFor = ({ name, scope }: Variable): Seeds => {
    if (!scope) return globals;
    if (name === 'this') return lastResort;
    if (scope.owner === 'dependency') return dependencies;
    return scope.kind === 'module' || scope.kind === 'script' ? topLevel : closures;
  };
  variables.forEach({
    variable(variable, value) {
      if (hasIdentity(graph, value)) seedsFor(variable).add(variable, value);
    },
    oneOf(possible, value) {
      if (possible.length > 0) inBlocks.add(value);
    },
  });
  variables.forEach(
    {
      variable({ name, scope }, value) {
        inNode.add(value);
        if (name !== 'Module' || scope?.script?.file !== 'node:internal/modules/cjs/loader') return;
        for (const [file, exports] of commonJsExports(index, value)) {
          (isDependency(file) ? lastResort : exported).add(
            { name: `require(${JSON.stringify(file)})` },
            exports,
          );
        }
      },
    },
    true,
  );

  const suspended = landmarks.generators
    .filter((generator) => scripts.ofFunction(graph.field(generator, 'function'))?.owner !== 'hidden')
    .flatMap((generator) => savedValues(graph, generator));
  return {
    ranks: [[topLevel, closures, globals], [exported], [dependencies], [lastResort]],
    nameless: new Map<Nameless, Set<number>>([
      ['block', inBlocks],
      ['suspended', new Set(suspended)],
      ['node', inNode],
      ['stack', new Set(landmarks.onStack)],
    ]),
  };
}

/** What each CommonJS file exports. Often no variable is left that leads there. */
function commonJsExports({ graph }: HeapIndex, moduleClass: number): [file: string, exports: number][] {
  return graph
    .edges(graph.property(moduleClass, '_cache'), EDGE.property)
    .map((edge): [string, number] => [graph.edgeName(edge), graph.property(graph.target(edge), 'exports')])
    .filter(([file, exports]) => hasIdentity(graph, exports) && !isGarbled(file));
}
