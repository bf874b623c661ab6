/*
 * Everything in this folder is sent to the target as the text of its functions. So a function may use its
 * arguments and the language's built-ins, and nothing else from its file. Only types may be imported.
 */
import type { LIMITS } from '../../src/limits.js';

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

/** What our code needs from the program's own context. */
export interface Host {
  global: object;
  /** The way to that context's `Function.prototype`, whatever the program has replaced. */
  someFunction(): void;
  v8Version: string;
  types: Modules['node:util/types'];
  /** The modules in whose functions' scopes the gates are found. */
  loaderModules: { module: object; vm: object };
  /** Runs Node's own JavaScript, so it is not for a method that takes or gives handles: see `callAutonameCode`. */
  load<Name extends keyof Modules>(name: Name): Modules[Name];
}

export type Limits = typeof LIMITS;

/** Work that pauses often, so that the program's event loop can turn in between. */
export type Job = Generator<void, void, void>;

/** A context of our own. Its built-ins are untouched by the program, and `Runtime.queryObjects` skips it. */
export interface Realm {
  /** It has the `host`, and later the `toolbox`. */
  global: object;
  run(code: string): unknown;
}

export function createRealm(url: string, load: Host['load']): Realm {
  const vm = load('node:vm');
  const context = vm.createContext(vm.constants?.DONT_CONTEXTIFY ?? {}, { name: 'autoname' });
  const host: Host = {
    global: globalThis,
    someFunction: () => {},
    v8Version: process.versions.v8,
    types: load('node:util/types'),
    loaderModules: { module: load('node:module'), vm },
    load,
  };
  const realm = vm.runInContext('({ global: globalThis, run: eval })', context, url);
  realm.global.host = host;
  return realm;
}
