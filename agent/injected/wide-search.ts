import type { createClosures } from './closures.js';
import type { createFingerprints } from './fingerprints.js';
import type { createFunctions } from './functions.js';
import type { Host, Limits, SearchState } from './host.js';
import type { createInstances } from './instances.js';
import type { createMembers } from './members.js';
import type { createModuleCache } from './module-cache.js';
import type { createPaths } from './paths.js';

export interface WideParts {
  createClosures: typeof createClosures;
  createFingerprints: typeof createFingerprints;
  createFunctions: typeof createFunctions;
  createInstances: typeof createInstances;
  createMembers: typeof createMembers;
  createModuleCache: typeof createModuleCache;
  createPaths: typeof createPaths;
  createWideSearch: typeof createWideSearch;
}

/** The methods that a search gains when it goes beyond the frames. */
export function createWideSearch(host: Host, parts: WideParts, search: SearchState, limits: Limits) {
  const { functions, ...functionMethods } = parts.createFunctions(parts.createFingerprints(), limits);
  const modules = parts.createModuleCache(host, search);
  return {
    moduleFiles: modules.files,
    ...functionMethods,
    ...parts.createClosures(host, search, modules, limits),
    ...parts.createInstances(host, search, functions, limits),
    ...parts.createPaths(host, search, parts.createMembers(host, limits), modules, limits),
    functionPrototype: (): unknown => Reflect.getPrototypeOf(host.someFunction),
    objectPrototype: (): unknown => Reflect.getPrototypeOf(host),
  };
}

export type WideMethods = ReturnType<typeof createWideSearch>;
