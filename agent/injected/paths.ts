import type { PathStep } from '../report/path-text.js';
import type { Host, Job, Limits, SearchState } from './host.js';
import type { Member, Members } from './members.js';
import type { ModuleCache } from './module-cache.js';

/** An object on a path. A root has no `parent`. A variable holds it, or else its `key` is the file that exports it. */
interface Link extends Member {
  parent: Link | null;
}

/** `starts` are the subjects that stand for the root and for the object after it. */
export interface FoundPath {
  starts: number[];
  steps: PathStep[];
  /** The CommonJS file whose exports are the root. */
  exportsOf?: string;
}

export interface PathProgress {
  /** Subjects that have no path yet. */
  missing: number;
  /** Objects for the next level. */
  next: number;
  /** Objects of this level whose private fields only the inspector can read. */
  withPrivateFields: number;
  /** Some objects were left out for lack of room. */
  isCut: boolean;
}

/** A breadth-first search from variables to subjects, a level at a time. */
export function createPaths(
  host: Host,
  { probe, addSubjects }: SearchState,
  members: Members,
  modules: ModuleCache,
  limits: Limits,
) {
  const { uncheckedPathObjects } = limits;
  const seen = new Set<object>([host.global]);
  const found = new Map<number, Link[]>();
  let groups = new Map<string, { subjects: number[]; link: Link }>();
  let wanted = new Set<number>();
  let level: Link[] = [];
  /** Large collections of the last level. Their members were compared with the subjects, but not queued. */
  let postponed: Link[] = [];
  let withPrivateFields: Link[] = [];
  let inspected: Link[] = [];
  let missing = 0;
  let queued = 0;
  let budget: number = uncheckedPathObjects;
  let isCut = false;

  const room = (isForMany = false): number => {
    if (budget === uncheckedPathObjects && (isForMany || queued > uncheckedPathObjects / 2)) {
      const free = host.load('node:v8').getHeapStatistics().total_available_size;
      budget = Math.max(
        uncheckedPathObjects + 1,
        Math.min(limits.pathObjects, free / 4 / limits.pathObjectBytes),
      );
    }
    return budget - queued;
  };

  const linkTo = ({ value, kind, key, index }: Member, parent: Link | null): Link => ({
    value,
    kind,
    key,
    index,
    parent,
  });

  const noteIfWanted = (member: Member, parent: Link | null): void => {
    const subject = probe().indexOf(member.value);
    if (subject < 0 || !wanted.has(subject)) return;
    for (let on = parent; on; on = on.parent) if (on.value === member.value) return;
    const known = found.get(subject) ?? [];
    if (known.length === 0) missing--;
    if (known.length <= limits.pathsPerObject) known.push(linkTo(member, parent));
    found.set(subject, known);
  };

  const reach = (member: Member, parent: Link): void => {
    noteIfWanted(member, parent);
    if (seen.has(member.value)) return;
    if (room() > 0) level.push(linkTo(member, parent));
    else isCut = true;
    queued++;
  };

  let work = 0;
  const isDue = (): boolean => ++work % limits.stepsPerClockCheck === 0;

  function* walk(link: Link, large: Link[]): Job {
    if (seen.has(link.value)) return;
    seen.add(link.value);
    if (members.mayHavePrivateFields(link.value)) withPrivateFields.push(link);
    if (members.count(link.value) > limits.largeCollection) return void large.push(link);
    for (const member of members.of(link.value)) {
      if (isDue()) yield;
      if (member) reach(member, link);
    }
  }

  function* walkMembersOf(collection: Link, large: Link[]): Job {
    const end = room(true) / 2;
    for (const member of members.of(collection.value)) {
      if (isDue()) yield;
      if (missing === 0) return;
      if (room() < end) {
        isCut = true;
        return;
      }
      if (!member) continue;
      queued++;
      yield* walk(linkTo(member, collection), large);
    }
  }

  const linksOf = (last: Link): Link[] => (last.parent ? [...linksOf(last.parent), last] : [last]);

  const patternOf = (last: Link, roots: Map<unknown, number>): string => {
    if (!last.parent) {
      if (!roots.has(last.value)) roots.set(last.value, roots.size);
      return String(roots.get(last.value));
    }
    const isNamed = last.kind === 'property' || last.kind === 'private';
    return `${patternOf(last.parent, roots)} ${last.kind}${isNamed ? String(last.key) : ''}`;
  };

  const stepTo = (link: Link): PathStep => {
    const isEntry = link.kind === 'mapValue' || link.kind === 'mapKey' || link.kind === 'setItem';
    const isOverridden = isEntry && link.parent !== null && members.overridesReading(link.parent.value);
    return { ...members.stepOf(link), isOverridden };
  };

  const describe = (lasts: Link[]): FoundPath[] => {
    const all = lasts.map(linksOf);
    const starts = addSubjects(all.flatMap(([root, second]) => [root?.value, second?.value]));
    return all.map((links, index) => ({
      starts: starts.slice(2 * index, 2 * index + 2),
      steps: links.slice(1).map(stepTo),
      ...(typeof links[0]?.key === 'string' && { exportsOf: links[0].key }),
    }));
  };

  return {
    wantPaths(subjects: number[]): void {
      wanted = new Set(subjects.filter((subject) => !found.has(subject)));
      missing = wanted.size;
    },

    *startFrom(slots: number[]): Job {
      [level, postponed] = [[], []];
      for (const slot of slots) {
        for (const [, value] of probe().objectsIn(slot)) {
          if (!seen.has(value)) level.push({ value, kind: 'property', key: null, index: 0, parent: null });
        }
        yield;
      }
    },

    /** Starts from the exports of these CommonJS files. */
    *startFromExports(files: string[]): Job {
      [level, postponed] = [[], []];
      for (const file of files) {
        if (isDue()) yield;
        const value = modules.exportsOf(file);
        if (!value) continue;
        const root: Member = { value, kind: 'property', key: file, index: 0 };
        noteIfWanted(root, null);
        if (!seen.has(value)) level.push(linkTo(root, null));
      }
    },

    *walkLevel(): Job {
      const [links, collections] = [level, postponed];
      [level, postponed, withPrivateFields] = [[], [], []];
      for (const link of links) {
        if (isDue()) yield;
        yield* walk(link, postponed);
      }
      for (const collection of collections) yield* walkMembersOf(collection, postponed);
      postponed.sort((a, b) => members.count(a.value) - members.count(b.value));
      for (const collection of postponed) {
        for (const member of missing > 0 ? members.of(collection.value) : []) {
          if (isDue()) yield;
          if (member) noteIfWanted(member, collection);
        }
      }
    },

    nextWithPrivateFields(count: number): unknown[] {
      inspected = withPrivateFields.splice(0, count);
      return inspected.map(({ value }) => value);
    },

    /** `holder` is a place in the last batch that `nextWithPrivateFields` gave. */
    addPrivateFields(fields: { holder: number; key: string }[], values: unknown[]): void {
      fields.forEach(({ holder, key }, index) => {
        reach({ value: values[index] as object, kind: 'private', key, index: 0 }, inspected[holder] as Link);
      });
    },

    pathProgress: (): PathProgress => ({
      missing,
      next: level.length + postponed.length,
      withPrivateFields: withPrivateFields.length,
      isCut,
    }),

    /** Groups the subjects that were reached by the pattern of their shortest path. */
    *groupPaths(): Job {
      const roots = new Map<unknown, number>();
      groups = new Map();
      for (const [subject, [link]] of found as Map<number, [Link]>) {
        if (isDue()) yield;
        const pattern = patternOf(link, roots);
        const group = groups.get(pattern) ?? { subjects: [], link };
        groups.set(pattern, group);
        group.subjects.push(subject);
      }
    },

    /** The result of `groupPaths`, with one path for each group. */
    pathGroups(): { subjects: number[]; path: FoundPath }[] {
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
