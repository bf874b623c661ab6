// Closes the inspectors that a signal to a cluster's primary opens in its workers.
import { LIMITS } from '../../../src/limits.js';
import { ignored, traceIgnored } from '../../../src/trace.js';
import { Deadline } from '../../protocol/deadline.js';
import type { System } from '../system/system.js';
import { handOver } from './hand-over.js';
import { awaitSignalEffect, findSignalEffect, type SentSignal } from './inspector-port.js';
import { newHolder, returnLease } from './lease.js';
import { withInspectorLock } from './lock.js';

/** Whether the signal has had its effect within `watching`, and any inspector that it opened has been closed. */
async function undoSignal(system: System, sent: SentSignal, watching: Deadline): Promise<boolean> {
  try {
    const url = await awaitSignalEffect(system, sent, watching);
    if (url === null) return true;
    await withInspectorLock(sent.pid, LIMITS.inspectorLockMs, undefined, () =>
      returnLease(
        { url, holder: newHolder(), opened: true },
        undefined,
        new Deadline(LIMITS.closeInspectorMs),
      ),
    );
    return true;
  } catch (error) {
    traceIgnored("closing a worker's inspector", error);
    return false;
  }
}

/**
 * Starts to close the workers' inspectors while the primary is being looked at. The returned function stops
 * that, and gives the workers in which the signal may still have an effect.
 */
export function watchWorkers(system: System, workers: readonly SentSignal[]): () => Promise<SentSignal[]> {
  const stopping = new AbortController();
  const left = workers.map(async (sent) => {
    // Each has a signal of its own, since Node warns about many listeners on one.
    const watching = new Deadline(LIMITS.signalMs, AbortSignal.any([stopping.signal]));
    return (await undoSignal(system, sent, watching)) ? [] : [sent];
  });
  return async () => {
    stopping.abort();
    return (await Promise.all(left)).flat();
  };
}

/**
 * A worker whose port the primary had taken tries again when its event loop next turns. In a busy worker nothing
 * shows whether that is over. A second signal opens its inspector for certain, so that we can close it for good.
 */
async function signalAgainIfUnclear(system: System, sent: SentSignal): Promise<void> {
  if ((await findSignalEffect(system, sent, new Deadline(LIMITS.signalMs))) !== undefined) return;
  if (await system.isPortInUse(sent.expectedPort)) return;
  if ((await system.describe(sent.pid)).catchesSignal !== false) system.signal(sent.pid);
}

/** Call it after leaving the primary. It gives a note for each worker that had to be left to a port closer. */
export async function closeWorkers(system: System, workers: readonly SentSignal[]): Promise<string[]> {
  const notes: string[] = [];
  const shared = new Deadline(LIMITS.closeInspectorMs);
  // They go in turn, since they may share one port.
  for (const sent of workers) {
    await signalAgainIfUnclear(system, sent).catch(ignored('signalling a worker again'));
    const watching = new Deadline(Math.max(shared.remainingMs, LIMITS.signalMs));
    if (!(await undoSignal(system, sent, watching))) {
      notes.push(handOver(sent.pid, { sent }));
    }
  }
  return notes;
}
