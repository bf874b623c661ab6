import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { LIMITS } from '../../../src/limits.js';
import type { Channel } from '../../protocol/channel.js';
import { Deadline } from '../../protocol/deadline.js';
import { startDetached } from '../detached.js';
import { currentSystem } from '../system/current.js';
import { awaitInspector, isSpent, type Request } from './inspector-port.js';
import { type Lease, newHolder, returnLease } from './lease.js';

/** What we owe a target: to give back a lease, or to close an inspector that it has yet to open. */
export type CleanUpTask = { lease: Lease } | { request: Request };

export async function settle(
  task: CleanUpTask,
  channel: Channel | undefined,
  deadline: Deadline,
): Promise<void> {
  if ('lease' in task) return returnLease(task.lease, channel, deadline);
  try {
    const inspector = await awaitInspector(currentSystem(), task.request, deadline);
    // Another autoname may be waiting for the same inspector, and needs time to see it and take a lease.
    await deadline.race(delay(2 * LIMITS.slowestPollMs));
    if (inspector.opened) await returnLease({ ...inspector, holder: newHolder() }, undefined, deadline);
  } catch (error) {
    if (!isSpent(error)) throw error;
  }
}

/** Leaves the debt to a port closer process, and gives the words that tell the user so. */
export function handOver(pid: number, task: CleanUpTask): string {
  const portCloser = startDetached(join(__dirname, 'port-closer.js'), [JSON.stringify(task)], 'ignore');
  const port = 'lease' in task ? new URL(task.lease.url).port : task.request.expectedPort || '<port>';
  const byHand = `\`autoname name "process._debugEnd()" --allow-side-effects --port ${port}\``;
  const state = `The inspector of process ${pid} may ${'lease' in task ? 'still be open' : 'yet open'}`;
  return portCloser
    ? `${state}: it will be closed if the process answers within ${LIMITS.portCloserMs / 60_000} minutes. After that, run ${byHand}.`
    : `${state}. To close it, run ${byHand}.`;
}

/** Settles the debt now if the target answers promptly. If not, as `handOver`. */
export function settleOrHandOver(pid: number, task: CleanUpTask, channel?: Channel): Promise<string | null> {
  return settle(task, channel, new Deadline(LIMITS.leaveStepMs)).then(
    () => null,
    () => handOver(pid, task),
  );
}
