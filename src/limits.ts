import { HITS_LIMITS } from './limits/hits.js';
import { MEMORY_LIMITS } from './limits/memory.js';
import { PROCESS_LIMITS } from './limits/process.js';
import { PROTOCOL_LIMITS } from './limits/protocol.js';
import { REPORT_LIMITS } from './limits/report.js';
import { RESOLVE_LIMITS } from './limits/resolve.js';
import { SEARCH_LIMITS } from './limits/search.js';
import { SNAPSHOT_LIMITS } from './limits/snapshot.js';
import { SOURCE_LIMITS } from './limits/source.js';

/** The bounds on time, size and count, each with its reason. One that cuts an answer gives a warning or an error. */
export const LIMITS = {
  ...PROCESS_LIMITS,
  ...PROTOCOL_LIMITS,
  ...RESOLVE_LIMITS,
  ...SOURCE_LIMITS,
  ...SEARCH_LIMITS,
  ...REPORT_LIMITS,
  ...SNAPSHOT_LIMITS,
  ...HITS_LIMITS,
  ...MEMORY_LIMITS,
} as const;
