import type { HolderGroup, Warning } from '../../src/results.js';
import { counted } from './path-text.js';

/** How one object is held. */
export interface Holding {
  /** Its name, or else `holderText` of its shortest path, or else `null`. */
  holder: string | null;
  /** A variable holds it. */
  named: boolean;
}

export interface Grouping {
  /** All the objects by holder, largest group first. */
  groups: HolderGroup[];
  /** Indexes of the objects to list, in the order to list them. */
  listed: number[];
  /** Says that the list was cut, if it was. */
  warnings: Warning[];
}

interface Group extends HolderGroup {
  named: boolean;
  /** The first `limit` members: no more can be listed. */
  members: number[];
}

/**
 * Counts objects by holder and chooses at most `limit` to list. The few that differ are what a reader looks
 * for in a leak, so they come first: those in variables, then the rarely held. Groups that would fill the
 * list alone share the room that is left.
 */
export function groupByHolder(holdings: Iterable<Holding>, limit: number): Grouping {
  const byHolder = new Map<string | null, Group>();
  let total = 0;
  for (const { holder, named } of holdings) {
    let group = byHolder.get(holder);
    if (!group) {
      group = { holder, count: 0, named, members: [] };
      byHolder.set(holder, group);
    }
    if (group.count++ < limit) group.members.push(total);
    total++;
  }

  const groups = [...byHolder.values()].sort(compareHolders);
  const byInterest = [...groups].sort((a, b) => interest(b) - interest(a) || a.count - b.count);
  const small = byInterest.filter(({ count }) => count < limit);
  const huge = byInterest.filter(({ count }) => count >= limit);
  const listed = small.flatMap(({ members }) => members).slice(0, limit);
  const room = limit - listed.length;
  huge.forEach(({ members }, index) => {
    const share = Math.floor(room / huge.length) + (index < room % huge.length ? 1 : 0);
    for (const member of members.slice(0, share)) listed.push(member);
  });

  return {
    groups: groups.sort((a, b) => b.count - a.count).map(({ holder, count }) => ({ holder, count })),
    listed,
    warnings: total > listed.length ? [limitWarning(listed.length, total)] : [],
  };
}

export function limitWarning(listed: number, total: number): Warning {
  const [shown, all] = [listed, total].map(counted);
  return { code: 'limit', message: `Listing ${shown} of ${all} objects. Raise --limit to list more.` };
}

function interest({ named, holder }: Group): number {
  return named ? 2 : holder === null ? 0 : 1;
}

/** Breaks ties the same way on every run, whatever order the heap gave. */
function compareHolders(a: Group, b: Group): number {
  if (a.holder === null || b.holder === null) return a.holder === null ? 1 : -1;
  return a.holder < b.holder ? -1 : 1;
}
