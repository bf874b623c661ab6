import type { DetailedGroup } from './detailed-report.js';
import type { Path } from './findings.js';
import { holderText } from './path-text.js';

export interface Grouping {
  /** All the objects by holder, largest group first. */
  groups: DetailedGroup[];
  /** Indexes of the objects to list, in the order to list them. */
  listed: number[];
  /** How many objects there are. */
  count: number;
}

interface Group extends DetailedGroup {
  /** Groups with a higher rank are listed first: a variable, then a path, then no holder. */
  rank: number;
  /** The first `limit` members: no more can be listed. */
  members: number[];
}

/** Equal for groups that are held in the same way, starting at the same declaration. */
export function groupKey({ holder, start }: Omit<DetailedGroup, 'count'>): string {
  return JSON.stringify([holder, start?.file, start?.line, start?.position]);
}

/** Largest first. Ties are broken the same way on every run, whatever order the heap gave. */
export function compareGroups(a: DetailedGroup, b: DetailedGroup): number {
  return b.count - a.count || compareHolders(a, b);
}

/** Counts the objects of some searches by holder, and chooses at most `limit` to list. */
export function groupByHolder(searches: readonly (readonly (Path | null)[])[], limit: number): Grouping {
  const byKey = new Map<string, Group>();
  const groupOf = (path: Path | null): Group => {
    const held = { holder: path && holderText(path.start.name, path.steps), start: path?.start ?? null };
    const rank = !path ? 0 : path.steps.length > 0 ? 1 : 2;
    const key = groupKey(held);
    const group = byKey.get(key) ?? { ...held, count: 0, rank, members: [] };
    byKey.set(key, group);
    return group;
  };
  const byPath = new Map<Path | null, Group>();
  let count = 0;
  for (const holdings of searches) {
    for (const path of holdings) {
      let group = byPath.get(path);
      if (!group) {
        group = groupOf(path);
        byPath.set(path, group);
      }
      if (group.count++ < limit) group.members.push(count);
      count++;
    }
  }
  const groups = [...byKey.values()].sort(compareGroups);
  return {
    groups: groups.map(({ holder, count, start }) => ({ holder, count, start })),
    listed: chooseListed(groups, limit),
    count,
  };
}

/**
 * The few objects that differ are what a reader looks for in a leak, so they come first: those in variables, then
 * the rarely held. Groups that would fill the list alone share the room that is left.
 */
function chooseListed(groups: readonly Group[], limit: number): number[] {
  const ordered = groups.toSorted((a, b) => b.rank - a.rank || a.count - b.count);
  const small = ordered.filter(({ count }) => count < limit);
  const huge = ordered.filter(({ count }) => count >= limit);
  const listed = small.flatMap(({ members }) => members).slice(0, limit);
  const room = limit - listed.length;
  huge.forEach(({ members }, index) => {
    const share = Math.floor(room / huge.length) + (index < room % huge.length ? 1 : 0);
    for (const member of members.slice(0, share)) listed.push(member);
  });
  return listed;
}

function compareHolders(a: DetailedGroup, b: DetailedGroup): number {
  if (a.holder === null || b.holder === null) return a.holder === null ? 1 : -1;
  if (a.holder !== b.holder) return a.holder < b.holder ? -1 : 1;
  return groupKey(a) < groupKey(b) ? -1 : 1;
}
