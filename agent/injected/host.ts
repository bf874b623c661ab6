/*
 * The `create...` functions of this folder are sent to the target as text. So each may use its arguments and the
 * language's built-ins, and nothing else from its file. Their files may import only types.
 */
import type { LIMITS } from '../../src/limits.js';
import type { Probe } from '../../src/resolve/probe.js';

export interface Modules {
  'node:fs': typeof import('node:fs');
  'node:inspector': typeof import('node:inspector');
  'node:module': object;
  'node:perf_hooks': typeof import('node:perf_hooks');
  'node:process': NodeJS.Process;
  'node:timers': typeof import('node:timers');
  'node:url': typeof import('node:url');
  'node:util/types': typeof import('node:util').types;
  'node:v8': typeof import('node:v8');
  'node:vm': typeof import('node:vm');
}

/** What our code needs from the program's context. It is an object of that context. */
export interface Host {
  global: object;
  /** The way to that context's `Function.prototype`, whatever the program has replaced. */
  someFunction(): void;
  v8Version: string;
  types: Modules['node:util/types'];
  /** The modules that lead to Node's functions for compiling a file, and to its cache of CommonJS modules. */
  loaderModules: { module: object; vm: object };
  /** Runs Node's own JavaScript, so it is not for a method that takes or gives handles: see `callAutonameCode`. */
  load<Name extends keyof Modules>(name: Name): Modules[Name];
  /** Evaluates code in our context. */
  run: Realm['run'];
}

/** What the parts of one search share. */
export interface SearchState {
  probe(): Probe;
  /** The values to be named. The agent knows each by its index here. */
  subjects: readonly unknown[];
  /** Gives the index of each value, adding those that are new. */
  addSubjects(values: unknown[]): number[];
  /** Starts a new queue of objects for the agent to inspect. Gives each one's place in it, or -1 for `null`. */
  queue(objects: unknown[]): number[];
  queued(place: number): unknown;
}

export type Limits = typeof LIMITS;

/** Work that pauses often, so that the program's event loop can turn in between. */
export type Job = Generator<void, void, void>;

/** A context of our own. Its built-ins are untouched by the program, and `Runtime.queryObjects` skips it. */
export interface Realm {
  /** It has the `host`, and later the `parts` and the `registry`. */
  global: object;
  run(code: string): unknown;
}

export function createRealm(url: string, load: Host['load']): Realm {
  const vm = load('node:vm');
  const context = vm.createContext(vm.constants?.DONT_CONTEXTIFY ?? {}, { name: 'autoname' });
  const realm = vm.runInContext('({ global: globalThis, run: eval })', context, url);
  const host: Host = {
    global: globalThis,
    someFunction: () => {},
    v8Version: process.versions.v8,
    types: load('node:util/types'),
    loaderModules: { module: load('node:module'), vm },
    load,
    run: realm.run,
  };
  realm.global.host = host;
  return realm;
}
