import { AutonameError, messageOf } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import type { Warning } from '../../src/results.js';
import type { TopRequest } from '../api.js';
import type { Thread } from '../debugger/thread.js';
import type { HeapGraph } from '../heap/graph/heap-graph.js';
import { endedWarnings } from '../live/heap-snapshot/ended-since.js';
import { freeMemoryOf } from '../live/heap-snapshot/free-memory.js';
import { announceSnapshot, streamSnapshot } from '../live/heap-snapshot/take-snapshot.js';
import type { LookupSession } from '../live/lookup-session.js';
import { Deadline } from '../protocol/deadline.js';
import { hasCode } from '../protocol/failures.js';

/** For each thread, the memory that its last snapshot made the process take. */
export type SnapshotCosts = Map<number, number>;

/**
 * Takes a snapshot of the main thread and of each worker, one at a time, so that only one heap is in memory. A worker
 * that is blocked or ends is left out, with a warning. No code of ours is left in the heaps, and none is paused.
 */
export async function snapshotEachThread(
  lookup: LookupSession,
  request: TopRequest,
  costs: SnapshotCosts,
  use: (graph: HeapGraph, thread: Thread) => Promise<void>,
): Promise<Warning[]> {
  const warnings: Warning[] = [];
  const leaveOut = (message: string): number => warnings.push({ code: 'thread-unsearched', message });
  await answerDeadline(lookup, request).race(lookup.watchForWorkers());
  if (lookup.attachment.workers.isTaken)
    leaveOut('Worker threads were left out: the client uses NodeWorker itself.');
  for (const thread of [lookup.main, ...lookup.workers]) {
    const { isWorker } = thread;
    try {
      if (isWorker)
        await checkAnswers(thread, new Deadline(LIMITS.snapshotWorkerAnswerMs, lookup.deadline.signal));
      await use(await snapshotOf(thread, lookup, request, costs), thread);
    } catch (error) {
      if (!isWorker || !hasCode(error, 'timeout', 'disconnected', 'target-exited', 'protocol-error'))
        throw error;
      leaveOut(`Thread ${thread.id} was left out: ${messageOf(await thread.causeOf(error))}`);
    }
  }
  return [...warnings, ...(await endedWarnings(lookup))];
}

/** The caller's deadline if there is one. Otherwise each step has the default time, and `extraMs` more. */
export function answerDeadline(
  { deadline }: LookupSession,
  { timeoutMs }: TopRequest,
  extraMs = 0,
): Deadline {
  return timeoutMs === undefined
    ? new Deadline(LIMITS.defaultTimeoutMs + extraMs, deadline.signal)
    : deadline;
}

async function checkAnswers(worker: Thread, deadline: Deadline): Promise<void> {
  // This one ends later, so that a time-out has the message below.
  const longer = new Deadline(2 * deadline.timeoutMs, deadline.signal);
  await deadline.race(
    worker.started(longer).then(() => worker.channel.send('Runtime.getHeapUsage')),
    () => new AutonameError('timeout', 'it is blocked, and does not answer.'),
  );
}

async function snapshotOf(
  thread: Thread,
  lookup: LookupSession,
  request: TopRequest,
  costs: SnapshotCosts,
): Promise<HeapGraph> {
  const { reportProgress } = lookup;
  const job = { thread, reportProgress, deadline: answerDeadline(lookup, request) };
  const before = await announceSnapshot(job, { force: request.force, reusableBytes: costs.get(thread.id) });
  const deadline = answerDeadline(lookup, request, before.stopMs * LIMITS.snapshotOverrunFactor);
  const graph = await streamSnapshot({ ...job, deadline, finishing: lookup.finishing });
  const after = request.forMs === undefined ? undefined : await freeMemoryOf(thread.channel, deadline);
  if (after && before.residentBytes)
    costs.set(thread.id, Math.max(0, after.residentBytes - before.residentBytes));
  return graph;
}
