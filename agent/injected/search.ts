import type { awaitingSites } from '../../src/resolve/awaiters.js';
import type { CallSite, callSitesIn } from '../../src/resolve/call-sites.js';
import type { Access, createProbe, marksLostVariables, Probe, SlotPlan } from '../../src/resolve/probe.js';
import type { readFilesWith } from '../../src/source/disk.js';
import type { Host, Limits } from './host.js';
import type { createKeepAlive } from './keep-alive.js';
import type { WideMethods, WideParts } from './wide-search.js';

/** The wide parts are there once some look-up has needed them. */
export interface Parts extends Partial<WideParts> {
  awaitingSites: typeof awaitingSites;
  callSitesIn: typeof callSitesIn;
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
export function createSearch(host: Host, parts: Parts, limits: Limits, isWorker: boolean) {
  const { types } = host;
  const marksLostVariables = parts.marksLostVariables(host.v8Version);
  const subjects: unknown[] = [];
  const indexes = new Map<unknown, number>();
  let sites: CallSite[] = [];
  let evaluation = (): unknown => undefined;
  const keepAlive = parts.createKeepAlive(host, isWorker ? limits.workerEndDelayMs : 0);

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

  let queued: unknown[] = [];
  let handedOut = 0;
  const queue = (objects: unknown[]): number[] => {
    queued = [...new Set(objects)].filter((object) => object !== null);
    handedOut = 0;
    const places = new Map(queued.map((object, place) => [object, place]));
    return objects.map((object) => places.get(object) ?? -1);
  };

  /** A subject's class, and the nearest one with a name that it extends. A built-in class is `null`. */
  const classesOf = (subject: number): unknown[] => {
    const isPlain = (maker: unknown): maker is object => typeof maker === 'function' && !types.isProxy(maker);
    const nearest = probe.classOf(subject);
    let named = nearest;
    while (isPlain(named) && !probe.own(named, 'name')) named = Reflect.getPrototypeOf(named);
    return [nearest, named].map((maker) =>
      isPlain(maker) && !Function.prototype.toString.call(maker).endsWith('{ [native code] }') ? maker : null,
    );
  };

  const methods = {
    /** Adds the methods for searching beyond the frames. Gives `false` if their parts have yet to be sent. */
    widen(): boolean {
      const state = { probe: () => probe, subjects, addSubjects, queue, queued: (at: number) => queued[at] };
      const wide = parts.createWideSearch?.(host, parts as WideParts, state, limits);
      Object.assign(methods, wide);
      return wide !== undefined;
    },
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
    /** Queues two classes for each subject: see `classesOf`. */
    queueClasses: (wanted: number[]): number[] => queue(wanted.flatMap(classesOf)),
    nextQueued(count: number): unknown[] {
      handedOut += count;
      return queued.slice(handedOut - count, handedOut);
    },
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
    traits: (wanted: number[]) => probe.traits(wanted),
    scan: (end: number) => probe.scan(0, end),
    areSameScope: (pairs: [number, number][]) => probe.areSameScope(pairs),
    peek: (accesses: Access[]) => probe.peek(accesses),
    awaiters: () => parts.awaitingSites(sites),
    readFiles: (urls: string[]) =>
      parts.readFilesWith(host.load('node:fs'), host.load('node:url').fileURLToPath, limits.fileBytes, urls),
  };
  return methods;
}

export type Methods = ReturnType<typeof createSearch> & WideMethods;
