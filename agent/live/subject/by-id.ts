import { AutonameError } from '../../../src/errors.js';
import { ignored } from '../../../src/trace.js';
import { AUTONAME_SOURCE_URL, callAutonameCode } from '../../debugger/injected-calls.js';
import type { Thread } from '../../debugger/thread.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import type { Deadline } from '../../protocol/deadline.js';
import { isRefusal } from '../../protocol/session.js';
import { printable, shortened } from '../../report/path-text.js';
import type { CapturedThread } from '../captured-thread.js';
import { outOfReach } from './evaluation.js';
import { type Handle, readFrom, type Subjects } from './subjects.js';

function asStale(error: unknown, objectId: string): unknown {
  if (error !== undefined && !isRefusal(error)) return error;
  return new AutonameError(
    'stale-object-id',
    `The object id ${printable(shortened(objectId))} is not valid on this connection. It has been released, or comes from another connection: get a new one with send(), or from the client that was given to attach().`,
    { cause: error },
  );
}

/** Every session numbers its handles from 1, so this comes before the look-up makes handles of its own. */
export async function checkHandle(thread: Thread, handle: Handle, deadline: Deadline): Promise<void> {
  const { objectId, channel = thread.channel } = handle;
  if (channel === thread.channel && thread.injected.owns(objectId)) throw asStale(undefined, objectId);
  const functionDeclaration = `function () {${AUTONAME_SOURCE_URL}}`;
  await deadline
    .race(callAutonameCode(channel, { objectId, functionDeclaration, silent: true }))
    .catch((error: unknown) => {
      throw asStale(error, objectId);
    });
}

export async function byHandle(session: ThreadSession, handle: Handle): Promise<Subjects> {
  const { objectId, channel, isBoxed, variable } = handle;
  const { remote } = session;
  try {
    const endpoint = await remote.endpointFor(objectId, channel);
    if (!endpoint) throw outOfReach();
    await remote.ask(isBoxed ? 'takeBoxed' : 'take', null, [objectId], endpoint);
    return { count: 1, subjectSource: readFrom(variable) };
  } catch (error) {
    throw asStale(error, objectId);
  } finally {
    channel
      ?.send('Runtime.releaseObjectGroup', { objectGroup: remote.objectGroup })
      .catch(ignored("releasing handles in the caller's session"));
  }
}

export async function byHeapId({ session, warnings }: CapturedThread, heapId: number): Promise<Subjects> {
  const stale = (why: string, cause?: unknown): AutonameError =>
    new AutonameError('stale-heap-id', `${why} Use --snapshot with the file that the id came from.`, {
      cause,
    });
  if (session.thread.hasAutonameHeapIds) {
    throw stale(
      `A deep look-up has taken a snapshot since, which may have given @${heapId} to another object.`,
    );
  }
  const { objectGroup } = session.remote;
  const { result } = await session
    .send('HeapProfiler.getObjectByHeapObjectId', { objectId: String(heapId), objectGroup })
    .catch((error: unknown) => {
      if (!isRefusal(error)) throw error;
      throw stale(
        `The process has no object @${heapId}: it has been collected, or its id was forgotten, as all may be when any debugger disconnects.`,
        error,
      );
    });
  warnings.push({
    code: 'heap-id',
    message: `@${heapId} was read as an id of the process's latest snapshot. For an id of an earlier one, use --snapshot.`,
  });
  return { ...(await byHandle(session, { objectId: result.objectId ?? '' })), heapId };
}
