interface Builtins {
  console: typeof import('node:console');
  crypto: typeof import('node:crypto');
  fs: typeof import('node:fs');
  inspector: typeof import('node:inspector');
  module: typeof import('node:module');
  path: typeof import('node:path');
  timers: typeof import('node:timers');
  url: typeof import('node:url');
  util: typeof import('node:util');
  vm: typeof import('node:vm');
  worker_threads: typeof import('node:worker_threads');
}

/** Loads one of Node's modules on first use. Unlike `require`, this survives bundling into an ES module. */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] {
  return process.getBuiltinModule(`node:${name}`) as Builtins[Name];
}
