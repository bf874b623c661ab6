import { LIMITS } from '../../../src/limits.js';
import type { Warning } from '../../../src/results.js';
import { Deadline } from '../../protocol/deadline.js';
import { hasCode } from '../../protocol/failures.js';
import type { LookupSession } from '../lookup-session.js';

/** For after a snapshot has been read. It warns if a program that autoname did not launch has ended meanwhile. */
export async function endedWarnings({
  attachment,
  finishing,
  main,
  deadline,
}: LookupSession): Promise<Warning[]> {
  if (attachment.isLaunched) return [];
  // The news of an end may still be unread, and comes before this reply.
  const reply = main.channel.send('Runtime.getIsolateId').then(() => false);
  const hasEnded = await new Deadline(LIMITS.leaveStepMs, deadline.signal)
    .race(Promise.race([finishing.then(() => true), reply]))
    .catch((error: unknown) => hasCode(error, 'target-exited', 'disconnected'));
  const message =
    'The program has ended, or been cut off, since the snapshot began. See its log: a long stop can make its connections time out.';
  return hasEnded ? [{ code: 'target-ended', message }] : [];
}
