import type { Probe } from '../../src/resolve/probe.js';
import type { PathStep } from '../search/path-text.js';
import type { Host, Job, Limits } from './host.js';
import type { Member, Members } from './members.js';

/** An object on a path. A root, which a variable holds, has no `parent`. */
interface Link extends Member {
  parent: Link | null;
}

/** `starts` are the subjects that stand for the root and for the object after it. */
export interface FoundPath {
  starts: number[];
  steps: PathStep[];
}

export interface PathProgress {
  /** Subjects that have no path yet. */
  missing: number;
  /** Objects for the next level. */
  next: number;
  /** Objects of this level whose private fields only the inspector can read. */
  secretive: number;
  /** Some objects were left out for lack of room. */
  isCut: boolean;
}

/** A breadth-first search from variables to subjects, a level at a time. */
export function createPaths(
  host: Host,
  probe: () => Probe,
  members: Members,
  addSubjects: (values: unknown[]) => number[],
  limits: Limits,
) {
  /** Larger collections go last in their level, and may take only half of the room that is left. */
  const LARGE = 1000;
  /** Objects that are remembered before the heap is asked how many it has room for. */
  const TRUSTED = 100_000;
  const seen = new Set<object>([host.global]);
  const found = new Map<number, Link[]>();
  let wanted = new Set<number>();
  let level: Link[] = [];
  let secretive: Link[] = [];
  let lent: Link[] = [];
  let missing = 0;
  let queued = 0;
  let budget = TRUSTED;
  let isCut = false;

  const room = (needed: number): number => {
    if (budget === TRUSTED && queued + needed > TRUSTED / 2) {
      const free = host.load('node:v8').getHeapStatistics().total_available_size;
      budget = Math.max(TRUSTED + 1, Math.min(limits.pathObjects, free / 4 / limits.pathObjectBytes));
    }
    return budget - queued;
  };

  const reach = (member: Member, parent: Link, mayQueue: boolean): void => {
    const link = { value: member.value, kind: member.kind, key: member.key, index: member.index, parent };
    const subject = probe().indexOf(member.value);
    if (wanted.has(subject)) {
      const known = found.get(subject) ?? [];
      if (known.length === 0) missing--;
      let isLoop = false;
      for (let on: Link | null = parent; on; on = on.parent) isLoop ||= on.value === member.value;
      if (!isLoop && known.length <= limits.pathsPerObject) known.push(link);
      if (known.length > 0) found.set(subject, known);
      else missing++;
    }
    if (seen.has(member.value)) return;
    isCut ||= !mayQueue;
    if (!mayQueue) return;
    queued++;
    level.push(link);
  };

  const linksOf = (last: Link): Link[] => (last.parent ? [...linksOf(last.parent), last] : [last]);

  const patternOf = (last: Link, roots: Map<unknown, number>): string => {
    if (!last.parent) {
      if (!roots.has(last.value)) roots.set(last.value, roots.size);
      return String(roots.get(last.value));
    }
    const isNamed = last.kind === 'property' || last.kind === 'private';
    return `${patternOf(last.parent, roots)} ${last.kind}${isNamed ? String(last.key) : ''}`;
  };

  const describe = (lasts: Link[]): FoundPath[] => {
    const all = lasts.map(linksOf);
    const starts = addSubjects(all.flatMap(([root, second]) => [root?.value, second?.value]));
    return all.map((links, index) => ({
      starts: starts.slice(2 * index, 2 * index + 2),
      steps: links.slice(1).map(members.stepOf),
    }));
  };

  return {
    wantPaths(subjects: number[]): void {
      wanted = new Set(subjects);
      missing = wanted.size;
    },

    *startFrom(slots: number[]): Job {
      level = [];
      for (const slot of slots) {
        for (const [, value] of probe().objectsIn(slot)) {
          if (!seen.has(value)) level.push({ value, kind: 'property', key: null, index: 0, parent: null });
        }
        yield;
      }
    },

    *walkLevel(): Job {
      const small: Link[] = [];
      const large: Link[] = [];
      let work = 0;
      for (const link of level) {
        if (++work % 1024 === 0) yield;
        if (seen.has(link.value)) continue;
        seen.add(link.value);
        (members.count(link.value) > LARGE ? large : small).push(link);
      }
      [level, secretive] = [[], []];
      large.sort((a, b) => members.count(a.value) - members.count(b.value));
      for (const link of small.concat(large)) {
        let allowance = room(members.count(link.value)) / 2;
        for (const member of members.of(link.value)) {
          if (++work % 256 === 0) yield;
          if (member) reach(member, link, allowance-- > 0);
        }
        if (members.mayHavePrivateFields(link.value)) secretive.push(link);
        if (++work % 256 === 0) yield;
      }
    },

    nextSecretive(count: number): unknown[] {
      lent = secretive.splice(0, count);
      return lent.map(({ value }) => value);
    },

    /** `holder` is a place in the last batch that `nextSecretive` gave. */
    addPrivateFields(fields: { holder: number; key: string }[], values: unknown[]): void {
      fields.forEach(({ holder, key }, index) => {
        reach(
          { value: values[index] as object, kind: 'private', key, index: 0 },
          lent[holder] as Link,
          room(1) > 0,
        );
      });
    },

    pathProgress: (): PathProgress => ({ missing, next: level.length, secretive: secretive.length, isCut }),

    /** The subjects that were reached, by the pattern of their shortest path, with one such path a group. */
    pathGroups(): { subjects: number[]; path: FoundPath }[] {
      const roots = new Map<unknown, number>();
      const groups = new Map<string, { subjects: number[]; link: Link }>();
      for (const [subject, [link]] of found as Map<number, [Link]>) {
        const pattern = patternOf(link, roots);
        const group = groups.get(pattern) ?? { subjects: [], link };
        groups.set(pattern, group);
        group.subjects.push(subject);
      }
      const paths = describe([...groups.values()].map(({ link }) => link));
      return [...groups.values()].map(({ subjects }, index) => ({
        subjects,
        path: paths[index] as FoundPath,
      }));
    },

    pathsTo(subjects: number[]): FoundPath[][] {
      const lasts = subjects.map((subject) => found.get(subject) ?? []);
      const paths = describe(lasts.flat());
      return lasts.map(({ length }) => paths.splice(0, length));
    },
  };
}
