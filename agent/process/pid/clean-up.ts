import { setTimeout as delay } from 'node:timers/promises';
import { LIMITS } from '../../../src/limits.js';
import { traceIgnored } from '../../../src/trace.js';
import type { Channel, Connection } from '../../protocol/channel.js';
import { Deadline } from '../../protocol/deadline.js';
import { connectToUrl } from '../../protocol/url-connection.js';
import { currentSystem } from '../system/current.js';
import { signalledWorkers } from './cluster.js';
import { type CleanUpTask, handOver, joinNotes } from './hand-over.js';
import { awaitSignalEffect, type SentSignal } from './inspector-port.js';
import { type Lease, newHolder, returnLease } from './lease.js';
import { closeWorkers } from './worker-inspectors.js';

/** The lease that closes whatever `sent` opens. `undefined` once it is known to open nothing. */
async function leaseAfter(sent: SentSignal, deadline: Deadline): Promise<Lease | undefined> {
  const url = await awaitSignalEffect(currentSystem(), sent, deadline);
  if (url === null) return undefined;
  // Another autoname may be waiting for the same inspector, and needs time to see it and take a lease.
  await deadline.race(delay(2 * LIMITS.slowestPollMs));
  return { url, holder: newHolder(), opened: true };
}

/** Gives back the lease on an inspector that `sent` has opened, and gives the workers that it went on to. */
async function leaveAfter(sent: SentSignal, lease: Lease, deadline: Deadline): Promise<SentSignal[]> {
  let connection: Connection | undefined;
  let workers = sent.workers ?? [];
  try {
    connection = await connectToUrl(lease.url, deadline);
    workers = await deadline.race(signalledWorkers(currentSystem(), sent, connection.channel));
  } catch (error) {
    if (deadline.remainingMs === 0) {
      await connection?.close();
      throw error;
    }
    traceIgnored('asking a process for its workers', error);
  }
  await returnLease(lease, connection?.channel, deadline).finally(connection?.close);
  return workers;
}

/** Does the task. It gives the words for the user if a cluster's worker had to be left to a port closer. */
export async function cleanUp(
  { sent, lease: taken }: CleanUpTask,
  channel: Channel | undefined,
  deadline: Deadline,
): Promise<string | null> {
  const lease = taken ?? (sent && (await leaseAfter(sent, deadline)));
  if (!lease) return null;
  if (sent) return joinNotes(await closeWorkers(currentSystem(), await leaveAfter(sent, lease, deadline)));
  await returnLease(lease, channel, deadline);
  return null;
}

/** Does the task now if the target answers promptly. If not, it does as `handOver`. */
export function cleanUpOrHandOver(pid: number, task: CleanUpTask, channel?: Channel): Promise<string | null> {
  return cleanUp(task, channel, new Deadline(LIMITS.closeInspectorMs)).catch((error: unknown) => {
    traceIgnored('closing an inspector at once', error);
    return handOver(pid, task);
  });
}
