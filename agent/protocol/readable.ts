import { LIMITS } from '../../src/limits.js';

/**
 * Whether the inspector's JSON parser takes this value, which is stricter than `JSON.parse`. Node 22 crashes
 * with SIGSEGV on a message that it can't parse, and the other versions answer under a random id.
 */
export function isReadable(value: unknown, depth = 0): boolean {
  if (typeof value === 'number') return Number.isFinite(value);
  if (typeof value !== 'object' || value === null) return true;
  return depth < LIMITS.messageDepth && Object.values(value).every((member) => isReadable(member, depth + 1));
}
