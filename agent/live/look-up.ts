import { AutonameError, messageOf } from '../../src/errors.js';
import type { Thread } from '../debugger/thread.js';
import { hasCode } from '../protocol/failures.js';
import type { DetailedReport } from '../report/detailed-report.js';
import { captureNow } from './capture.js';
import { CapturedThread } from './captured-thread.js';
import { endedWarnings } from './heap-snapshot/ended-since.js';
import { awaitLine } from './line/await-line.js';
import { Hits } from './line/hits.js';
import type { LookupSession } from './lookup-session.js';
import { reportOf } from './report.js';
import type { LookupRequest } from './request.js';
import { awaitStartUp } from './start-up.js';
import { byExpression } from './subject/by-expression.js';
import { byHandle, byHeapId, checkHandle } from './subject/by-id.js';
import { NotDefined } from './subject/evaluation.js';
import type { Selector, Subjects } from './subject/subjects.js';
import { ThreadSearch } from './thread-search.js';

/** A look-up from start to end: pause, find the subjects, name them, report. */
export async function lookUp(lookup: LookupSession, request: LookupRequest): Promise<DetailedReport> {
  const { selector, line } = request;
  const { main, deadline } = lookup;
  if (selector.kind === 'handle') await checkHandle(main, selector, deadline);
  await lookup.begin();
  const expression = selector.kind === 'expression' ? selector.expression : undefined;

  const hits = new Hits(1);
  if (line) await awaitLine(lookup, { ...line, expression }, hits, deadline);
  const [hit] = hits.captured;
  if (!hit && selector.kind !== 'handle') {
    await awaitStartUp(lookup);
    await lookup.watchForWorkers();
  }
  const everyThread = selector.kind === 'handle' ? [main] : [main, ...lookup.workers];
  const threads = hit && expression ? [hit.session.thread] : everyThread;

  const states = threads.map(async (thread) => {
    const session = await lookup.sessionUnlessBlocked(thread);
    return hit?.session === session
      ? hit
      : new CapturedThread(session, await captureNow(session, expression));
  });
  // Every thread is captured before any is searched. Parsing blocks our event loop, and a worker's reply that
  // waited unread would make the worker seem blocked.
  await Promise.allSettled(states);
  const outcomes = await Promise.allSettled(
    states.map(async (opening, index) => {
      try {
        const state = await opening;
        return await new ThreadSearch(state, await subjectsIn(state, selector), request).search();
      } catch (error) {
        throw await (threads[index] as Thread).causeOf(error);
      }
    }),
  );

  const threadSearches = outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? outcome.value : []));
  const failures = outcomes.flatMap((outcome, index) =>
    outcome.status === 'rejected'
      ? { thread: threads[index] as Thread, error: outcome.reason as unknown }
      : [],
  );
  const real = failures.filter(({ error }) => !isElsewhere(error));
  const fatal = real.find(({ thread, error }) => isFatal(error, thread === threads[0]));
  if (fatal) throw fatal.error;
  const unsearched = real.map(({ thread, error }) => ({
    code: 'thread-unsearched',
    message: `Thread ${thread.id} was left out: ${hasCode(error, 'timeout') ? 'it is blocked, and does not answer.' : messageOf(error)}`,
  }));
  if (lookup.attachment.workers.isTaken && selector.kind !== 'handle') {
    unsearched.push({
      code: 'thread-unsearched',
      message: 'Worker threads were left out: the client uses NodeWorker itself.',
    });
  }
  if (threadSearches.length === 0) {
    const { error } =
      real.find((failure) => hasCode(failure.error, 'bad-expression', 'side-effects')) ?? failures[0] ?? {};
    const [note] = isElsewhere(error) ? unsearched : [];
    throw note && error instanceof AutonameError
      ? new AutonameError(error.code, `${error.message}\n${note.message}`)
      : error;
  }
  const ended = request.deep ? await endedWarnings(lookup) : [];
  const report = await reportOf(lookup, request, threadSearches, [...unsearched, ...ended]);
  return { ...report, pausedMs: await lookup.pausedMs() };
}

function subjectsIn(state: CapturedThread, selector: Selector): Promise<Subjects> {
  if (selector.kind === 'expression') return byExpression(state, selector.expression);
  if (selector.kind === 'instances') {
    // It brings the whole search beyond the frames, which most look-ups never need.
    const { byClass } = require('./subject/by-class.js') as typeof import('./subject/by-class.js');
    return byClass(state, selector.className);
  }
  return selector.kind === 'heapId' ? byHeapId(state, selector.heapId) : byHandle(state.session, selector);
}

/** The subject is not in that thread, but may be in another. */
function isElsewhere(error: unknown): boolean {
  return error instanceof NotDefined || hasCode(error, 'stale-heap-id');
}

/** Whether the other threads' answers are no use after this failure of one. */
function isFatal(error: unknown, isFirstThread: boolean): boolean {
  if (!(error instanceof AutonameError) || hasCode(error, 'aborted', 'disconnected')) return true;
  return isFirstThread && !hasCode(error, 'bad-expression', 'side-effects');
}
