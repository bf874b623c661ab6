import { type HeapGraph, NONE } from '../graph/heap-graph.js';
import { REFERENCE, type References } from './references.js';
import type { Starts } from './starts.js';

/** How a node is kept alive. */
export const REACH = {
  /** Only the inspector or autoname holds it. */
  none: 0,
  /** Every way to it passes V8's or Node's bookkeeping. */
  internal: 1,
  /** The program's own references lead to it from a root. */
  program: 2,
} as const;

/**
 * Marks what is alive, as the garbage collector does, and gives one of `REACH` for each node. Afterwards an edge
 * is `REFERENCE.program` only between two nodes of `REACH.program`, and an edge that leaves a dead node is `none`.
 */
export function markReachable(graph: HeapGraph, references: References, starts: Starts): Uint8Array {
  const { kinds, weakTables } = references;
  const reach = new Uint8Array(graph.nodeCount);
  const queue = new Uint32Array(graph.nodeCount);
  let length = 0;
  const mark = (node: number, level: number): void => {
    if (reach[node] !== REACH.none) return;
    reach[node] = level;
    queue[length++] = node;
  };

  /** Marks all that the marked nodes lead to, over edges of at least the given kind. */
  const spread = (level: number, leastKind: number): void => {
    /** The values whose keys are alive, by the table that is not yet known to be. */
    const waiting = new Map<number, number[]>();
    for (let at = 0; at < length; at++) {
      const node = queue[at] as number;
      for (let edge = graph.firstEdge(node), end = graph.endEdge(node); edge < end; edge++) {
        const target = graph.target(edge);
        if ((kinds[edge] as number) < leastKind || reach[target] !== REACH.none) continue;
        const table = references.tableOf(edge);
        if (table === NONE || reach[table] !== REACH.none) mark(target, level);
        else if (!waiting.get(table)?.push(target)) waiting.set(table, [target]);
      }
      if (waiting.size > 0) for (const value of waiting.get(node) ?? []) mark(value, level);
    }
  };

  for (let start = 0; start < starts.count; start++) {
    if (starts.keeper(start) === NONE) mark(starts.value(start), REACH.program);
  }
  spread(REACH.program, REFERENCE.program);
  mark(0, REACH.internal);
  spread(REACH.internal, REFERENCE.internal);

  for (let node = 0; node < graph.nodeCount; node++) {
    if (reach[node] === REACH.program) continue;
    const most = reach[node] === REACH.none ? REFERENCE.none : REFERENCE.internal;
    for (let edge = graph.firstEdge(node), end = graph.endEdge(node); edge < end; edge++) {
      if ((kinds[edge] as number) > most) kinds[edge] = most;
    }
  }
  for (const [edge, table] of weakTables) {
    if (reach[table] === REACH.none) kinds[edge] = REFERENCE.none;
    else if (reach[table] === REACH.internal) references.hide(edge);
  }
  return reach;
}
