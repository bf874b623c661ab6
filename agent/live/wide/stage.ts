import type { Protocol } from 'devtools-protocol';
import { LIMITS } from '../../../src/limits.js';
import type { ThreadSession } from '../../debugger/thread-session.js';

export const FIRST_BATCH = 8;

/** What the inspector shows of each of some objects, and for how long that kept the target busy. */
export interface Inspection {
  replies: Protocol.Runtime.GetPropertiesResponse[];
  busyMs: number;
}

/** Tells when a stage of the search must end, so that what it has found can still be reported in time. */
export function stageTimer({ deadline }: ThreadSession): () => boolean {
  const endsAt = performance.now() + deadline.remainingMs * LIMITS.stageShare;
  return () => performance.now() > endsAt;
}

/** One flight, timed by the target's clock. Ours would count the link too, and the commands of other look-ups. */
export async function inspectAll(session: ThreadSession, objectIds: readonly string[]): Promise<Inspection> {
  const { remote, thread, deadline, writeQueue } = session;
  const read = (objectId: string): Promise<Protocol.Runtime.GetPropertiesResponse> =>
    thread.channel.send('Runtime.getProperties', {
      objectId,
      ownProperties: true,
      nonIndexedPropertiesOnly: true,
    });
  const isRead = await deadline.race(writeQueue.turn());
  const [start, replies, end] = await deadline.race(
    Promise.all([
      remote.post('clock', null).finally(isRead),
      Promise.all(objectIds.map(read)),
      remote.post('clock', null),
    ]),
  );
  return { replies, busyMs: end - start };
}

/** The size of the next batch of commands, which the target works through without a turn of its event loop. */
export function nextBatchSize(size: number, busyMs: number): number {
  return Math.max(
    1,
    Math.min(size * 2, LIMITS.commandsPerFlight, Math.floor((size * LIMITS.sliceMs) / busyMs)),
  );
}

/** Handles on the elements of an array in the target. They join the array's group. */
export async function elementsOf(session: ThreadSession, objectId: string): Promise<string[]> {
  const { result } = await session.send('Runtime.getProperties', { objectId, ownProperties: true });
  return result.flatMap(({ name, value }) => (/^\d+$/.test(name) ? (value?.objectId ?? '') : []));
}
