import { LIMITS } from '../../../src/limits.js';
import type { Visit } from '../../thread/visit.js';

/** Tells when a stage of the search must end, so that what it has found can still be reported in time. */
export function stageTimer({ deadline }: Visit): () => boolean {
  const endsAt = performance.now() + Math.min(LIMITS.stageMs, deadline.remainingMs / 2);
  return () => performance.now() > endsAt;
}

/** The size of the next batch of commands, which the target works through without a turn of its event loop. */
export function nextBatchSize(size: number, tookMs: number): number {
  return Math.max(1, Math.min(size * 2, LIMITS.handlesPerCall, Math.floor((size * LIMITS.sliceMs) / tookMs)));
}

/** Handles on the elements of an array in the target. They join the array's group. */
export async function elementsOf(visit: Visit, objectId: string): Promise<string[]> {
  const { result } = await visit.send('Runtime.getProperties', { objectId, ownProperties: true });
  return result.flatMap(({ name, value }) => (/^\d+$/.test(name) ? (value?.objectId ?? '') : []));
}
