import { NONE } from '../graph/heap-graph.js';
import type { Variable } from '../scopes/variables.js';
import { REACH } from './reachability.js';
import type { Retention } from './retention.js';
import type { Origin } from './starts.js';

/**
 * Lower ranks are better. A timer comes before a variable that holds it, as clearing the variable frees nothing.
 * Variables take the ranks between `variable` and `handle`.
 */
const RANKS: Record<Origin['kind'], number> = {
  timer: 0,
  'process-listener': 0,
  global: 1,
  variable: 2,
  handle: 100,
  'module-cache': 100,
  'es-module-cache': 100,
  running: 101,
  node: 102,
  v8: 103,
};

/** What counts against a variable. Each outweighs all those after it. */
const PENALTIES = {
  madeUp: 32,
  ambiguous: 16,
  dependency: 8,
  imported: 4,
  inner: 2,
  notExported: 1,
} as const;

/** Retainers of a value that are looked at to see whether a module exports it. */
const EXPORTER_CANDIDATES = 32;

/** The starts that hold a node and would outlive `guard`, best first. With `NONE` they need only be alive. */
export function rankedStarts(retention: Retention, node: number, guard: number): number[] {
  const { starts, reach } = retention;
  if (!starts.has(node)) return [];
  const isAlive = (start: number): boolean => {
    if (guard !== NONE) return retention.outlives(start, guard);
    return starts.keeper(start) === NONE || reach[starts.keeper(start)] === REACH.program;
  };
  const alive = starts.at(node).filter(isAlive);
  if (alive.length < 2) return alive;
  const ranks = new Map(alive.map((start) => [start, rankOf(retention, starts.origin(start), node)]));
  alive.sort((a, b) => (ranks.get(a) as number) - (ranks.get(b) as number));
  // Node's native code has its own reference to each of its roots, which is no further holder.
  const isRoot = alive.some((start) => starts.keeper(start) === NONE && !starts.isLastResort(start));
  return isRoot ? alive.filter((start) => !starts.isLastResort(start)) : alive;
}

function rankOf(retention: Retention, origin: Origin, value: number): number {
  if (origin.kind !== 'variable') return RANKS[origin.kind];
  const variable = origin.variables[0] as Variable;
  const { scope } = variable;
  // Only a source map can say more than the snapshot does, so no other script is parsed for this.
  const authored = scope?.script?.hasSourceMap ? retention.index.declarations.variable(variable) : undefined;
  const faults: Record<keyof typeof PENALTIES, boolean> = {
    madeUp: authored === null,
    ambiguous: origin.variables.length > 1,
    dependency: (authored?.owner ?? scope?.owner ?? 'program') !== 'program',
    imported: authored?.isImport ?? false,
    inner: !(authored?.isTopLevel ?? (scope?.kind === 'module' || scope?.kind === 'script')),
    notExported: !isExportedBy(retention, value, scope?.script?.file),
  };
  const penalties = Object.entries(PENALTIES).filter(([fault]) => faults[fault as keyof typeof PENALTIES]);
  return penalties.reduce((rank, [, penalty]) => rank + penalty, RANKS.variable);
}

/** The file that exports an object most likely made it, while the others only require it. */
function isExportedBy(retention: Retention, value: number, file: string | null | undefined): boolean {
  const { starts } = retention;
  const holdersOf = (node: number): number[] =>
    retention.someRetainers(node, EXPORTER_CANDIDATES).map(({ source }) => source);
  const near = holdersOf(value);
  return [...near, ...near.flatMap(holdersOf)].some((node) =>
    starts.at(node).some((start) => {
      const origin = starts.origin(start);
      return origin.kind === 'module-cache' && origin.file === file;
    }),
  );
}
