import { NODE, NONE } from '../graph/heap-graph.js';
import { isObject } from '../graph/values.js';
import { REACH } from '../holders/reachability.js';
import type { Retention } from '../holders/retention.js';
import type { Origin as StartOrigin } from '../holders/starts.js';
import type { Scope } from '../scopes/scopes.js';
import type { Variable } from '../scopes/variables.js';
import { outlivesValueTest } from './self-kept.js';

/** Where rows start: the variables that hold one value, or a group of Node's roots, such as one callback's timers. */
export interface Origin {
  kind: StartOrigin['kind'];
  values: number[];
  /** The starts that name it: each of the variables, or one of the group. */
  starts: number[];
  /** What each of `starts` is known by in any snapshot of the program. It takes no parsing to find. */
  names: OriginName[];
  /** It is a global that every program has, such as `Intl`. */
  isBuiltIn?: boolean;
}

export interface OriginName {
  file: string | null;
  name: string;
  isProgramVariable: boolean;
  scope?: Scope | null | undefined;
}

/** The origins that may have many values. No row is one of their properties. */
export const GROUP_KINDS: readonly Origin['kind'][] = ['timer', 'handle', 'es-module-cache'];

/** The origins, with the program's own variables before those of its dependencies. A value belongs to one origin only. */
export function findOrigins(retention: Retention): Origin[] {
  const { graph, starts } = retention;
  const byRank: Origin[][] = [[], [], [], [], []];
  const groups = new Map<StartOrigin, Origin>();
  const canName = namingTest(retention);
  const isTaken = new Uint8Array(graph.nodeCount);
  for (let start = 0; start < starts.count; start++) {
    const value = starts.value(start);
    if (isTaken[value] || starts.isLastResort(start) || !isProgramValue(retention, value)) continue;
    isTaken[value] = 1;
    const usable = starts.at(value).filter(canName);
    const rank = usable.reduce((best, one) => Math.min(best, rankOf(starts.origin(one))), byRank.length);
    const best = usable.filter((one) => rankOf(starts.origin(one)) === rank);
    if (best[0] === undefined) continue;
    const first = starts.origin(best[0]);
    const group = groups.get(first);
    if (group) {
      group.values.push(value);
      continue;
    }
    const names = best.map((one) => nameOf(retention, starts.origin(one))).sort(byName);
    const origin = { kind: first.kind, values: [value], starts: best, names, isBuiltIn: isBuiltIn(first) };
    groups.set(first, origin);
    byRank[rank]?.push(origin);
  }
  // Where a limit keeps only the first few holders, two snapshots must agree on which those are.
  return byRank.flatMap((origins) => origins.sort((a, b) => byName(a.names[0], b.names[0])));
}

function byName(a: OriginName | undefined, b: OriginName | undefined): number {
  const [first = '', second = ''] = a?.file === b?.file ? [a?.name, b?.name] : [a?.file ?? '', b?.file ?? ''];
  return Number(first > second) - Number(first < second);
}

function isBuiltIn(origin: StartOrigin): boolean {
  const variable = origin.kind === 'variable' ? origin.variables[0] : undefined;
  return variable?.scope === null && Object.hasOwn(globalThis, variable.name);
}

/** What running functions hold. It counts only where nothing else does, as a function soon returns. */
export function findRunning({ starts }: Retention): Origin {
  const running = Array.from({ length: starts.count }, (_, start) => start).filter(
    (start) => starts.origin(start).kind === 'running',
  );
  return {
    kind: 'running',
    values: running.map((start) => starts.value(start)),
    starts: running.slice(0, 1),
    names: [{ file: null, name: 'running', isProgramVariable: false }],
  };
}

/** `undefined`, `true` and their like are V8's, however many variables have them. */
function isProgramValue({ graph }: Retention, node: number): boolean {
  return graph.type(node) >= NODE.object || isObject(graph, node);
}

/**
 * A variable whose scope lives only through its value is no holder of it. A module's variable still names it, as in
 * `const app = express()`, where nothing but the routes of `app` keeps the module's scope.
 */
function namingTest(retention: Retention): (start: number) => boolean {
  const { starts, reach } = retention;
  const outlivesValue = outlivesValueTest(retention);
  return (start) => {
    if (starts.isLastResort(start)) return false;
    const origin = starts.origin(start);
    const isModules = origin.kind === 'variable' && origin.variables[0]?.scope?.kind === 'module';
    return isModules ? reach[starts.keeper(start)] !== REACH.none : outlivesValue(start);
  };
}

/** Of the starts that hold one value, those with the lowest rank name it. */
function rankOf(origin: StartOrigin): number {
  // Clearing a variable that holds a timer frees nothing.
  if (['timer', 'process-listener', 'global'].includes(origin.kind)) return 0;
  if (origin.kind !== 'variable') return 4;
  const owner = origin.variables[0]?.scope?.owner;
  return owner === 'program' ? 1 : owner === undefined ? 2 : 3;
}

function nameOf({ graph, index }: Retention, origin: StartOrigin): OriginName {
  const ofRoot = (file: string | null | undefined, ...words: unknown[]): OriginName => ({
    file: file ?? null,
    name: [origin.kind, ...words].join(' '),
    isProgramVariable: false,
  });
  switch (origin.kind) {
    case 'variable':
      return nameOfVariables(origin.variables);
    case 'es-module-cache':
      return ofRoot(origin.variable.scope?.script?.file, origin.variable.name);
    case 'module-cache':
      return ofRoot(origin.file);
    case 'timer': {
      const place = origin.callback === NONE ? undefined : index.scripts.locationOf(origin.callback);
      return ofRoot(
        place?.script.file,
        origin.name,
        graph.name(origin.callback) || [place?.line, place?.column],
      );
    }
    default:
      return ofRoot(null, 'name' in origin ? origin.name : '');
  }
}

function nameOfVariables(variables: readonly Variable[]): OriginName {
  const scope = variables[0]?.scope;
  return {
    file: scope?.script?.file ?? null,
    name: [scope?.functionName, scope?.depth, ...variables.map(({ name }) => name)].join(' '),
    isProgramVariable: scope?.owner === 'program',
    scope,
  };
}
