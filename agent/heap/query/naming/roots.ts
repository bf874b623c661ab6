import { isDependency } from '../../../../src/source/paths.js';
import { savedValues } from '../../graph/landmarks.js';
import type { Owner, Script } from '../../graph/scripts.js';
import { hasIdentity } from '../../graph/values.js';
import type { HeapIndex } from '../../heap-index.js';
import type { AuthoredVariable } from '../../scopes/declarations.js';
import type { Variable } from '../../scopes/variables.js';
import type { AuthoredValues } from '../authored-values.js';

/** Where paths start, from the most telling to the least. The roots of one rank compete by the length of their paths. */
export const RANK = { program: 0, exports: 1, dependency: 2, lastResort: 3 } as const;

/** Things that hold objects under no name that a snapshot shows. */
export type Nameless = 'suspended' | 'stack' | 'block' | 'node';

export function rankOf({ name, owner }: { name: string; owner: Owner }): number {
  if (name === 'this') return RANK.lastResort;
  return owner === 'program' ? RANK.program : RANK.dependency;
}

/**
 * The objects that paths start from, by rank. The variables of a script are taken as the code that ran has them,
 * unless `isMapped` says to read them through its source map, which costs a parse of its sources.
 */
export function findRoots(
  index: HeapIndex,
  authored: AuthoredValues,
  isMapped: (script: Script) => boolean,
): number[][] {
  const { graph, variables, declarations } = index;
  const [topLevel, closures, globals, exported, dependencies, lastResort] = [[], [], [], [], [], []] as [
    number[],
    number[],
    number[],
    number[],
    number[],
    number[],
  ];
  const add = (rank: number, isTopLevel: boolean, value: number): void => {
    if (rank === RANK.program) (isTopLevel ? topLevel : closures).push(value);
    else (rank === RANK.dependency ? dependencies : lastResort).push(value);
  };
  const inMappedScript = ({ scope }: Variable): boolean =>
    scope?.script !== undefined && isMapped(scope.script);

  let hasMapped = false;
  variables.forEach({
    variable(variable, value) {
      if (!hasIdentity(graph, value)) return;
      const { name, scope } = variable;
      if (!scope) globals.push(value);
      else if (!inMappedScript(variable)) {
        add(rankOf({ name, owner: scope.owner }), scope.kind === 'module' || scope.kind === 'script', value);
      } else {
        hasMapped = true;
        // The program's variables are added below. What remains of them here is what a compiler made up.
        const owner = declarations.ownerOf(variable);
        add(owner === 'program' ? RANK.lastResort : rankOf({ name, owner }), false, value);
      }
    },
  });
  for (const { file, value } of authored.commonJsExports) {
    const script = index.scripts.ofFile(file);
    hasMapped ||= script !== undefined && isMapped(script);
    (isDependency(file) ? lastResort : exported).push(value);
  }
  if (hasMapped) {
    authored.forEach(
      {
        variable: (variable) => inMappedScript(variable) && declarations.ownerOf(variable) === 'program',
        value: (node) => hasIdentity(graph, node),
        exportsOf: isMapped,
      },
      (variable: AuthoredVariable, value) => add(rankOf(variable), variable.isTopLevel, value),
    );
  }
  return [topLevel.concat(closures, globals), exported, dependencies, lastResort];
}

export function findNameless({
  graph,
  variables,
  landmarks,
  scripts,
}: HeapIndex): Map<Nameless, Set<number>> {
  const [inBlocks, inNode] = [new Set<number>(), new Set<number>()];
  variables.forEach({
    variable() {},
    oneOf(possible, value) {
      if (possible.length > 0) inBlocks.add(value);
    },
  });
  variables.forEach({ variable: (_, value) => void inNode.add(value) }, true);
  return new Map<Nameless, Set<number>>([
    ['block', inBlocks],
    ['suspended', suspendedValues({ graph, landmarks, scripts })],
    ['node', inNode],
    ['stack', new Set(landmarks.onStack)],
  ]);
}

/** What the program's suspended functions have saved. */
export function suspendedValues({
  graph,
  landmarks,
  scripts,
}: Pick<HeapIndex, 'graph' | 'landmarks' | 'scripts'>): Set<number> {
  return new Set(
    landmarks.generators
      .filter((generator) => scripts.ofFunction(graph.field(generator, 'function'))?.owner !== 'hidden')
      .flatMap((generator) => savedValues(graph, generator)),
  );
}
