import { LIMITS } from '../../../src/limits.js';
import type { NamedObject } from './named-objects.js';
import type { Origin } from './origins.js';
import { FULL_SET } from './shared-memory.js';

/** An origin, and the properties that lead from its value. */
export interface PropertyPath {
  origin: Origin;
  edges: number[];
}

/**
 * The ways to some named objects. Where an object is held through something other than a property, such as a Map's
 * entry, the way ends at the last named object before that. `hasMore` says that a limit cut the search.
 */
export function pathsTo(members: readonly NamedObject[]): { paths: PropertyPath[]; hasMore: boolean } {
  const found = new Map<string, PropertyPath>();
  let hasMore = members.length >= FULL_SET;
  // Breadth first, so that each member's shortest way is among those that are listed.
  const queue = members.map((named) => ({ named, edges: [] as number[], passed: [named] }));
  for (const { named, edges, passed } of queue) {
    if (!named.step) found.set([named.id, ...edges].join(), { origin: named.origin, edges });
    hasMore ||= named.holders.length >= FULL_SET;
    for (const { from, edge } of named.holders) {
      if (passed.includes(from)) continue;
      const isFirstWay = passed.every((one, at) => one.step?.from === (passed[at + 1] ?? from));
      if (queue.length >= LIMITS.rowChainSteps && !isFirstWay) hasMore = true;
      else
        queue.push({
          named: from,
          edges: edge === undefined ? [] : [edge, ...edges],
          passed: [...passed, from],
        });
    }
  }
  // A variable says more to a reader than a timer or a handle does.
  const rankOf = ({ origin }: PropertyPath): number => Number(origin.kind !== 'variable');
  return { paths: [...found.values()].sort((a, b) => rankOf(a) - rankOf(b)), hasMore };
}
