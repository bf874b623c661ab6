import type { Protocol } from 'devtools-protocol';
import { LIMITS } from '../../../src/limits.js';
import type { ThreadSession } from '../../debugger/thread-session.js';

/** What the inspector shows of each of some objects, and for how long that kept the target busy. */
export interface Inspection {
  replies: Protocol.Runtime.GetPropertiesResponse[];
  busyMs: number;
}

/** The methods in the target that hand out the next few objects of a queue. */
type Queue = 'nextFunctions' | 'nextWithPrivateFields' | 'nextQueued';

/** Tells when a stage of the search must end, so that what it has found can still be reported in time. */
export function stageTimer({ deadline }: ThreadSession): () => boolean {
  const leftAtEndMs = deadline.remainingMs * (1 - LIMITS.stageShare);
  return () => deadline.remainingMs < leftAtEndMs;
}

/**
 * Inspects the objects of a queue until it is empty or `isOver` says so. The target works through a batch without
 * a turn of its event loop, so each is sized to take about one slice. Its handles are released after `onBatch`.
 */
export async function inspectInBatches(
  session: ThreadSession,
  queue: Queue,
  onBatch: (inspection: Inspection) => Promise<void> | void,
  isOver: () => boolean = () => false,
): Promise<void> {
  for (let size: number = LIMITS.firstBatch; size > 0 && !isOver(); ) {
    size = await session.withTemporaryGroup(async (objectGroup) => {
      const objectIds = await elementsOf(session, await session.remote.fetch(queue, size, objectGroup));
      if (objectIds.length === 0) return 0;
      const inspection = await inspectAll(session, objectIds);
      await onBatch(inspection);
      return objectIds.length < size ? 0 : nextBatchSize(size, inspection.busyMs);
    });
  }
}

/** The commands go in one write, and are timed by the target's clock. Ours would count the link too. */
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

/** One of the properties that only the inspector shows, such as `[[Scopes]]`. */
export function internalProperty(
  { internalProperties = [] }: Protocol.Runtime.GetPropertiesResponse,
  name: string,
): Protocol.Runtime.RemoteObject | undefined {
  return internalProperties.find((property) => property.name === name)?.value;
}

function nextBatchSize(size: number, busyMs: number): number {
  return Math.max(
    1,
    Math.min(size * 2, LIMITS.commandsPerBatch, Math.floor((size * LIMITS.sliceMs) / busyMs)),
  );
}

/** Handles on the elements of an array in the target. They join the array's group. */
async function elementsOf(session: ThreadSession, objectId: string): Promise<string[]> {
  const { result } = await session.send('Runtime.getProperties', { objectId, ownProperties: true });
  return result.flatMap(({ name, value }) => (/^\d+$/.test(name) ? (value?.objectId ?? '') : []));
}
