import type { LiveFunctions } from './functions.js';
import type { Host, Job, Limits, SearchState } from './host.js';

/** Finds classes by name, and makes subjects of their instances. */
export function createInstances(host: Host, search: SearchState, functions: LiveFunctions, limits: Limits) {
  const { types } = host;
  const { probe } = search;
  /** The wanted classes, by their prototypes. */
  const classes = new Map<unknown, unknown>();
  /** For each prototype that has been met, the wanted class that it inherits from, or `null`. */
  const inherited = new Map<object, unknown>();
  const classesWithInstances = new Set<unknown>();
  const instances: unknown[] = [];
  let ancestors: object[] = [];
  let beyondLimit = 0;

  const ownOf = (maker: unknown, key: string): unknown =>
    typeof maker === 'function' && !types.isProxy(maker) ? probe().own(maker, key) : undefined;
  const addClass = (maker: unknown): void => {
    const prototype = ownOf(maker, 'prototype');
    if (Object(prototype) === prototype) classes.set(prototype, maker);
  };

  /** The object and its prototypes. Asking a proxy for the next would run its trap. */
  const chainFrom = (first: object | null): object[] => {
    const chain: object[] = [];
    for (let link = first; link; link = types.isProxy(link) ? null : Reflect.getPrototypeOf(link))
      chain.push(link);
    return chain;
  };

  const classOf = (object: object): unknown => {
    const prototype = types.isProxy(object) ? null : Reflect.getPrototypeOf(object);
    if (prototype === null) return null;
    if (!inherited.has(prototype))
      inherited.set(prototype, classes.get(chainFrom(prototype).find((link) => classes.has(link))) ?? null);
    return inherited.get(prototype);
  };

  return {
    *findClasses(name: string): Job {
      for (const [index, candidate] of functions.all.entries()) {
        if (index % limits.stepsPerClockCheck === 0) yield;
        if (ownOf(candidate, 'name') === name) addClass(candidate);
      }
    },

    addClassesAt(accesses: Parameters<ReturnType<typeof probe>['read']>[0][]): void {
      for (const access of accesses) addClass(probe().read(access)?.value);
    },

    /** Queues the closures of these groups for the agent to inspect. */
    queueGroups: (wanted: number[]): number[] =>
      search.queue(wanted.flatMap((index) => functions.groups[index]?.closures ?? [])),

    /** Takes the functions at these places of the queue for wanted classes. */
    addQueuedClasses(places: number[]): void {
      for (const place of places) addClass(search.queued(place));
    },

    classCount: (): number => classes.size,

    /**
     * Chooses the prototypes by which the heap is to be walked: the nearest that a family of classes shares. With
     * `hasAllObjects`, the heirs of `Object.prototype` are at hand already. Gives their number.
     */
    chooseAncestors(hasAllObjects: boolean): number {
      const families = new Map<unknown, object[]>();
      for (const prototype of classes.keys()) {
        const chain = chainFrom(prototype as object);
        const shared = families.get(chain.at(-1))?.filter((link) => chain.includes(link));
        families.set(chain.at(-1), shared ?? chain);
      }
      if (hasAllObjects) families.delete(Reflect.getPrototypeOf(host));
      ancestors = [...families.values()].map(([nearest]) => nearest as object);
      return ancestors.length;
    },

    ancestor: (index: number): unknown => ancestors[index],

    /** The handle is an array of objects, of which only the instances count. */
    *addInstances(_: null, [found]: unknown[]): Job {
      const objects = found as ArrayLike<object>;
      for (let index = 0; index < objects.length; index++) {
        if (index % limits.stepsPerClockCheck === 0) yield;
        const object = objects[index] as object;
        const maker = classOf(object);
        // A subclass's prototype inherits from the class too, but is no instance.
        if (maker === null || ownOf(probe().own(object, 'constructor'), 'prototype') === object) continue;
        classesWithInstances.add(maker);
        if (instances.length < limits.instances) instances.push(object);
        else beyondLimit++;
      }
    },

    *takeInstances(): Job {
      for (let from = 0; from < instances.length; from += limits.stepsPerClockCheck) {
        search.addSubjects(instances.slice(from, from + limits.stepsPerClockCheck));
        yield;
      }
    },

    instanceCounts: () => ({ beyondLimit, classesWithInstances: classesWithInstances.size }),

    /** Queues the wanted class of each of these instances for the agent to inspect. */
    queueWantedClasses: (subjects: number[]): number[] =>
      search.queue(subjects.map((subject) => classOf(search.subjects[subject] as object))),
  };
}
