import { AutonameError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import { type Batch, type Layout, planCapture } from '../../src/resolve/layout.js';
import type { Warning } from '../../src/results.js';
import { ignored } from '../../src/trace.js';
import type { CallFrames, Pause } from '../debugger/breakpoints.js';
import { AUTONAME_SOURCE_URL, callAutonameCode, resultOf } from '../debugger/injected-calls.js';
import type { ThreadSession } from '../debugger/thread-session.js';
import { isRefusal, refusal } from '../protocol/session.js';
import { boxed, evaluateInFrame, explained, type Reply } from './subject/evaluation.js';
import type { Expression } from './subject/expression.js';

/** What is left of a pause once the program runs again. The scopes themselves stay with the search in the target. */
export interface Capture {
  layout: Layout;
  /** The result of the expression, in the innermost frame. */
  evaluation?: Reply | undefined;
  /** Warnings about the place where the program stopped. */
  warnings?: Warning[];
}

/**
 * An expression to evaluate in the pause. `code` has the running code's names, which a source map may have
 * changed.
 */
export interface InFrame {
  expression: Expression;
  code: string;
}

/** Gathers its arguments in one object, whose handle outlasts the pause. */
const BOX = `function () { return arguments; ${AUTONAME_SOURCE_URL}}`;

function innermostOf({ thread }: ThreadSession, callFrames: CallFrames): CallFrames[number] | undefined {
  return callFrames.find(({ location }) => !thread.scripts.isInternal(location.scriptId));
}

/**
 * Call it in a pause. It writes all the commands that need the pause and waits for no reply, so that the resume
 * can follow at once. They hand each frame's scopes to the search in the target, and evaluate the expression.
 *
 * The returned function waits for the replies. It rejects with a refusal if somebody else ended the pause first.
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

  const innermost = innermostOf(session, callFrames);
  // An expression that is only a variable is read from the kept scopes, which makes the pause shorter.
  const evaluation =
    inFrame && inFrame.expression.variable === undefined && innermost
      ? evaluateInFrame(session, innermost, inFrame.expression, boxed(inFrame.code))
      : undefined;

  const [first, ...more] = batches.filter(({ contextId }) => contextId === remote.contextId);
  const keeping = Promise.all([
    remote.post('keep', { plans: first?.plans ?? [], frames: callFrames.length }, first?.objectIds),
    ...more.map(({ plans, objectIds }) => remote.post('keep', { plans }, objectIds)),
  ]);
  // The search takes only handles of the main context. Scopes of other contexts are passed on after the resume.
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
  // If no resume has been reported by the time of this last reply, all the commands ran in the pause.
  const isSamePause = thread.pauses.mark();
  const inTime = channel.send('Runtime.getIsolateId').then(() => {
    if (!isSamePause()) throw refusal('a look at its frames', 'the pause was over');
  });
  const replies = Promise.all([boxes, keeping, evaluated, inTime]);
  replies.catch(ignored('a capture that nothing awaits yet'));

  return async () => {
    for (const [plans, objectId] of (await deadline.race(replies))[0]) {
      const endpoint = await remote.endpointFor(objectId);
      if (!endpoint) layout.missesContext = true;
      await remote.ask('keepBoxed', plans, endpoint && [objectId], endpoint);
    }
    return { layout, evaluation };
  };
}

/** Pauses the thread wherever it is, and captures its frames. Gives `undefined` if it is idle. */
export async function captureNow(
  session: ThreadSession,
  expression: Expression | undefined,
): Promise<Capture | undefined> {
  const { remote, thread, deadline } = session;
  for (let attempt = 1; attempt <= LIMITS.pauseAttempts; attempt++) {
    // Asking first spares an idle program the pause, which other debuggers would show.
    if (!(await deadline.race(thread.pauses.foreign())) && !(await remote.ask('isRunning', null))) {
      // There are no frames to keep, but the global object may have changed since the look-up began.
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
