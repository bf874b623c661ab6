import type { Probe } from '../../src/resolve/probe.js';
import type { Host, Job, Limits } from './host.js';

/** Finds classes by name, and makes subjects of their instances. */
export function createInstances(
  host: Host,
  probe: () => Probe,
  addSubjects: (values: unknown[]) => number[],
  limits: Limits,
) {
  const { types } = host;
  const prototypes = new Set<unknown>();
  const instances = new Set<unknown>();
  let beyondLimit = 0;

  const ownOf = (maker: unknown, key: string): unknown =>
    typeof maker === 'function' && !types.isProxy(maker) ? probe().own(maker, key) : undefined;
  const addClass = (maker: unknown): void => {
    const prototype = ownOf(maker, 'prototype');
    if (Object(prototype) === prototype) prototypes.add(prototype);
  };

  return {
    *findClasses(name: string, [all]: unknown[]): Job {
      const functions = all as ArrayLike<unknown>;
      for (let index = 0; index < functions.length; index++) {
        if (index % 256 === 0) yield;
        if (ownOf(functions[index], 'name') === name) addClass(functions[index]);
      }
    },

    addClassesAt(accesses: Parameters<Probe['read']>[0][]): void {
      for (const access of accesses) addClass(probe().read(access)?.value);
    },

    classCount: (): number => prototypes.size,

    classPrototype: (index: number): unknown => [...prototypes][index],

    *addInstances(_: null, [all]: unknown[]): Job {
      const objects = all as ArrayLike<object>;
      for (let index = 0; index < objects.length; index++) {
        if (index % 256 === 0) yield;
        const object = objects[index] as object;
        // A subclass's prototype inherits from the class too, but is no instance.
        if (!types.isProxy(object) && ownOf(probe().own(object, 'constructor'), 'prototype') === object)
          continue;
        if (instances.size < limits.instances) instances.add(object);
        else beyondLimit++;
      }
    },

    takeInstances: (): { taken: number; beyondLimit: number } => ({
      taken: addSubjects([...instances]).length,
      beyondLimit,
    }),
  };
}
