import { join } from 'node:path';
import { LIMITS } from '../../../src/limits.js';
import { startDetached } from '../detached.js';
import type { SentSignal } from './inspector-port.js';
import type { Lease } from './lease.js';

/** What is left to undo in a target. It is plain data, so that a port closer can take over. */
export interface CleanUpTask {
  /** A lease to give back. */
  lease?: Lease;
  /** A signal whose effects, in the process and in its cluster's workers, have not been followed yet. */
  sent?: SentSignal;
}

/** Leaves the task to a port closer process, and gives the words that tell the user so. */
export function handOver(pid: number, task: CleanUpTask): string {
  const portCloser = startDetached(join(__dirname, 'port-closer.js'), [JSON.stringify(task)], 'ignore');
  const port = task.lease ? new URL(task.lease.url).port : task.sent?.expectedPort || '<port>';
  const byHand = `\`autoname name "process._debugEnd()" --allow-side-effects --port ${port}\``;
  const state = `The inspector of process ${pid} may ${task.lease ? 'still be open' : 'yet open'}`;
  return portCloser
    ? `${state}: it will be closed if the process answers within ${LIMITS.portCloserMs / 60_000} minutes. After that, run ${byHand}.`
    : `${state}. To close it, run ${byHand}.`;
}

/** One line for each inspector that was handed over, or `null` if none was. */
export function joinNotes(notes: readonly (string | null)[]): string | null {
  return notes.filter((note) => note !== null).join('\n') || null;
}
