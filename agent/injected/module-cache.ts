import type { Host, SearchState } from './host.js';

/** The CommonJS modules that the program has loaded. */
export interface ModuleCache {
  files(): string[];
  /** `undefined` if the file is not loaded, or exports no object. */
  exportsOf(file: string): object | undefined;
}

/** Reads Node's cache without running a getter or a proxy's trap, since the program may have replaced it. */
export function createModuleCache(host: Host, { probe }: SearchState): ModuleCache {
  const objectAt = (holder: object | undefined, key: string): object | undefined => {
    const value = holder && !host.types.isProxy(holder) ? probe().own(holder, key) : undefined;
    return Object(value) === value ? (value as object) : undefined;
  };
  const cache = objectAt(host.loaderModules.module, '_cache');
  return {
    files: () => (cache && !host.types.isProxy(cache) ? Object.keys(cache) : []),
    exportsOf: (file) => objectAt(objectAt(cache, file), 'exports'),
  };
}
