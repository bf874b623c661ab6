import { AutonameError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import { type Batch, type Layout, planCapture } from '../../src/resolve/layout.js';
import type { Warning } from '../../src/results.js';
import { ignored } from '../../src/trace.js';
import type { CallFrames, Pause } from '../debugger/breakpoints.js';
import { AUTONAME_SOURCE_URL, callAutonameCode, resultOf } from '../debugger/injected-calls.js';
import type { ThreadSession } from '../debugger/thread-session.js';
import { isRefusal, refusal } from '../protocol/session.js';
import { boxed, explained, guarded, type Reply } from './subject/evaluation.js';
import type { Expression } from './subject/expression.js';

/** What is left of a pause once the program runs again. */
export interface Capture {
  layout: Layout;
  /** Of the expression, in the innermost frame. */
  evaluation?: Reply | undefined;
  /** About the place. */
  warnings?: Warning[];
}

/** The expression to evaluate in the pause, in the running code's terms. */
export interface InFrame {
  expression: Expression;
  code: string;
}

const BOX = `function () { return arguments; ${AUTONAME_SOURCE_URL}}`;

function innermostOf({ thread }: ThreadSession, callFrames: CallFrames): CallFrames[number] | undefined {
  return callFrames.find(({ location }) => !thread.scripts.isInternal(location.scriptId));
}

/**
 * Writes all the commands that need the pause, without waiting for any reply. The returned function waits for
 * them, and is refused by the target if somebody ended the pause first.
 */
export function capturePause(
  session: ThreadSession,
  callFrames: CallFrames,
  pause: Pause,
  inFrame: InFrame | undefined,
): () => Promise<Capture> {
  const { remote, thread, deadline } = session;
  const { channel, scripts } = thread;
  session.pauses.push(pause);
  const { layout, batches } = planCapture(callFrames, remote.contextId, (id) => scripts.isInternal(id));

  const callFrameId = innermostOf(session, callFrames)?.callFrameId;
  // The copies of the scopes have a lone variable's value, with no evaluation to wait for.
  const evaluation =
    inFrame && inFrame.expression.variable === undefined && callFrameId !== undefined
      ? channel.send('Debugger.evaluateOnCallFrame', {
          ...guarded(session, inFrame.expression),
          callFrameId,
          expression: boxed(inFrame.code),
        })
      : undefined;

  const [first, ...more] = batches.filter(({ contextId }) => contextId === remote.contextId);
  const keeping = Promise.all([
    remote.post('keep', { plans: first?.plans ?? [], frames: callFrames.length }, first?.objectIds),
    ...more.map(({ plans, objectIds }) => remote.post('keep', { plans }, objectIds)),
  ]);
  const box = async ({ plans, objectIds }: Batch): Promise<[Batch['plans'], string]> => {
    const boxing = callAutonameCode(channel, {
      objectId: objectIds[0] ?? '',
      functionDeclaration: BOX,
      arguments: objectIds.map((objectId) => ({ objectId })),
      objectGroup: remote.objectGroup,
      silent: true,
    });
    return [plans, (await resultOf(boxing)).objectId ?? ''];
  };
  const boxes = Promise.all(batches.filter(({ contextId }) => contextId !== remote.contextId).map(box));
  const evaluated = evaluation?.catch((error: unknown) => {
    if (inFrame && isRefusal(explained(error, inFrame.expression))) throw error;
  });
  const isSamePause = thread.pauses.mark();
  const inTime = channel.send('Runtime.getIsolateId').then(() => {
    if (!isSamePause()) throw refusal('a look at its frames', 'the pause was over');
  });
  const flight = Promise.all([boxes, keeping, evaluated, inTime]);
  flight.catch(ignored('a capture that nothing awaits yet'));

  return async () => {
    for (const [plans, objectId] of (await deadline.race(flight))[0]) {
      const endpoint = await remote.endpointFor(objectId);
      if (!endpoint) layout.missesContext = true;
      await remote.ask('keepBoxed', plans, endpoint && [objectId], endpoint);
    }
    return { layout, evaluation };
  };
}

/** The frames of wherever the thread is; `undefined` if it is idle. */
export async function captureNow(
  session: ThreadSession,
  expression: Expression | undefined,
): Promise<Capture | undefined> {
  const { remote, thread, deadline } = session;
  for (let attempt = 1; attempt <= LIMITS.pauseAttempts; attempt++) {
    // Asking first spares an idle program the pause, which other debuggers would show.
    if (!(await deadline.race(thread.pauses.foreign())) && !(await remote.ask('isRunning', null))) {
      // There are no frames to keep, but the global object may have changed since the visit began.
      await remote.ask('keep', { plans: [], frames: 0 });
      return undefined;
    }
    let finish: (() => Promise<Capture>) | undefined;
    let isWanted = true;
    const onPause = (callFrames: CallFrames, pause: Pause): undefined => {
      if (!isWanted) return;
      const top = innermostOf(session, callFrames);
      // The author's names need the map and a parse, which wait until the program runs again.
      const isPlain = !thread.scripts.listed.get(top?.location.scriptId ?? '')?.hasMap;
      const inFrame = expression && isPlain ? { expression, code: expression.code } : undefined;
      finish = capturePause(session, callFrames, pause, inFrame);
    };
    try {
      const isRunning = async (): Promise<boolean> => isWanted && remote.post('isRunning', null);
      if (await deadline.race(thread.pauses.interrupt(onPause, isRunning))) return await finish?.();
    } catch (error) {
      if (!isRefusal(error)) throw error;
    } finally {
      isWanted = false;
    }
  }
  throw new AutonameError(
    'unsupported',
    'The target does not stay paused: another debugger resumes it, or this client skips pauses. Try again once that has stopped.',
  );
}
