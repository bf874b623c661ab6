import type { awaitingSites } from '../../src/resolve/awaiters.js';
import type { CallSite, callSitesIn } from '../../src/resolve/call-sites.js';
import type { Access, createProbe, marksLostVariables, Probe, SlotPlan } from '../../src/resolve/probe.js';
import type { readFilesWith } from '../../src/source/disk.js';
import type { createClosures } from './closures.js';
import type { Host, Limits } from './host.js';
import type { createInstances } from './instances.js';
import type { createKeepAlive } from './keep-alive.js';
import type { createMembers } from './members.js';
import type { createPaths } from './paths.js';

export interface Parts {
  awaitingSites: typeof awaitingSites;
  callSitesIn: typeof callSitesIn;
  createClosures: typeof createClosures;
  createInstances: typeof createInstances;
  createMembers: typeof createMembers;
  createPaths: typeof createPaths;
  createProbe: typeof createProbe;
  createKeepAlive: typeof createKeepAlive;
  createSearch: typeof createSearch;
  marksLostVariables: typeof marksLostVariables;
  readFilesWith: typeof readFilesWith;
}

/** A name for an expression to use, and where its value is. */
export type NamedAccess = [name: string, access: Access];

/**
 * All that one look-up keeps in one thread. Each method takes one argument that came as JSON, and then the
 * objects that came as handles.
 */
export function createSearch(host: Host, parts: Parts, limits: Limits) {
  const { types } = host;
  const marksLostVariables = parts.marksLostVariables(host.v8Version);
  const subjects: unknown[] = [];
  const indexes = new Map<unknown, number>();
  let sites: CallSite[] = [];
  let evaluation = (): unknown => undefined;
  const keepAlive = parts.createKeepAlive(host);

  const newProbe = (): Probe => {
    const made = parts.createProbe(types, marksLostVariables);
    made.keep([{ kind: 'live' }], [host.global]);
    return made;
  };
  let probe = newProbe();

  const addSubjects = (values: unknown[]): number[] => {
    const added = values.map((value) => {
      if (!indexes.has(value)) indexes.set(value, subjects.push(value) - 1);
      return indexes.get(value) as number;
    });
    probe.setSubjects(subjects, indexes);
    return added;
  };
  const callSites = (limit: number): CallSite[] => parts.callSitesIn({ Error, Object }, limit);

  return {
    ...parts.createClosures(host, () => probe, limits),
    ...parts.createInstances(host, () => probe, addSubjects, limits),
    ...parts.createPaths(host, () => probe, parts.createMembers(host, limits), addSubjects, limits),

    keepAliveOnceStarted: (): void => keepAlive.beginOnceStarted(limits.keepAliveMs),
    extendKeepAlive: keepAlive.extend,
    close: keepAlive.close,
    /** Lets go of a pause that turned out not to be the wanted one. */
    discard(): void {
      keepAlive.end();
      [probe, sites] = [newProbe(), []];
    },

    /** Whether our command interrupted some code of the program's. */
    isRunning: (): boolean =>
      callSites(limits.frames).some(
        (site) =>
          site.getLineNumber() !== null && !/^(node|autoname):/.test(site.getScriptNameOrSourceURL() ?? ''),
      ),
    clock: (): number => Date.now(),
    idleMs: (): number => host.load('node:perf_hooks').performance.nodeTiming.idleTime,

    /** Runs while the program is paused. `frames` comes with the first batch of a pause. */
    keep({ plans, frames }: { plans: SlotPlan[]; frames?: number }, values: unknown[]): void {
      if (frames !== undefined) {
        probe = newProbe();
        sites = callSites(frames + limits.awaiters);
        keepAlive.begin(limits.keepAliveMs);
      }
      probe.keep(plans, values);
    },
    keepBoxed: (plans: SlotPlan[], [box = []]: unknown[]): number => probe.keep(plans, box as unknown[]),

    /** Each handle is an array around a value. */
    takeBoxed: (_: null, boxes: unknown[]): number[] =>
      addSubjects(boxes.map((box) => (box as unknown[])[0])),
    take: (_: null, values: unknown[]): number[] => addSubjects(values),
    /** `null` where there is no value to read. */
    takeVariables: (accesses: Access[]): (number | null)[] =>
      accesses.map((access) => {
        const found = probe.read(access);
        return found ? (addSubjects([found.value])[0] ?? null) : null;
      }),
    readable: (accesses: Access[]): boolean[] => accesses.map((access) => probe.read(access) !== undefined),
    /** Binds a function of `this` and of an object of variables, for `evaluate` to call. */
    prepare({ self, variables }: { self: Access | null; variables: NamedAccess[] }, [body]: unknown[]): void {
      const values = Object.fromEntries(variables.map(([name, access]) => [name, probe.read(access)?.value]));
      evaluation = Function.prototype.bind.call(
        body as () => unknown,
        self ? probe.read(self)?.value : undefined,
        values,
      );
    },
    evaluate: (): unknown => evaluation(),

    subjects: (): unknown[] => subjects,
    subjectCount: (): number => subjects.length,
    functionPrototype: (): unknown => Reflect.getPrototypeOf(host.someFunction),
    builtinExport: ({
      module,
      neighbour,
    }: {
      module: keyof Host['loaderModules'];
      neighbour: string;
    }): unknown => probe.own(host.loaderModules[module], neighbour),
    /** The handle is a function's `[[Scopes]]`. */
    innermostVariable: (name: string, [scopes]: unknown[]): unknown =>
      probe.own((scopes as { object: object }[])[0]?.object ?? {}, name),
    marksLostVariables: (): boolean => marksLostVariables,
    traits: (wanted: number[]) => probe.traits(wanted),
    scan: (end: number) => probe.scan(0, end),
    twins: (pairs: [number, number][]) => probe.twins(pairs),
    peek: (accesses: Access[]) => probe.peek(accesses),
    awaiters: () => parts.awaitingSites(sites),
    readFiles: (urls: string[]) =>
      parts.readFilesWith(host.load('node:fs'), host.load('node:url').fileURLToPath, limits.fileBytes, urls),
  };
}

export type Methods = ReturnType<typeof createSearch>;
