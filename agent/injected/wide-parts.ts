import { createClosures } from './closures.js';
import { createFingerprints } from './fingerprints.js';
import { createFunctions } from './functions.js';
import { createInstances } from './instances.js';
import { createMembers } from './members.js';
import { createModuleCache } from './module-cache.js';
import { createPaths } from './paths.js';
import { createWideSearch, type WideParts } from './wide-search.js';

/**
 * The functions that are sent once a look-up searches beyond the frames. This list is not itself sent.
 * `createWideSearch` is last, because its presence in the target shows that all have arrived.
 */
export const WIDE_PARTS: WideParts = {
  createClosures,
  createFingerprints,
  createFunctions,
  createInstances,
  createMembers,
  createModuleCache,
  createPaths,
  createWideSearch,
};
