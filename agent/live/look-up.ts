import { AutonameError, messageOf } from '../../src/errors.js';
import type { Report } from '../../src/results.js';
import type { Thread } from '../debugger/thread.js';
import { hasCode } from '../protocol/failures.js';
import { captureNow } from './capture.js';
import { awaitLine } from './line/await-line.js';
import type { Tour } from './lookup-session.js';
import { reportOf } from './report.js';
import type { Question } from './request.js';
import { awaitStartUp } from './start-up.js';
import { byClass } from './subject/by-class.js';
import { byExpression } from './subject/by-expression.js';
import { byHandle, byHeapId, checkHandle } from './subject/by-id.js';
import { NotDefined } from './subject/evaluation.js';
import type { Subjects, Wanted } from './subject/subjects.js';
import { Naming } from './thread-search.js';
import { Scene } from './thread-state.js';

/** A look-up from start to end: pause, find the subjects, name them, report. */
export async function lookUp(tour: Tour, question: Question): Promise<Report> {
  const { wanted, line } = question;
  const { main, deadline } = tour;
  if (wanted.kind === 'handle') await checkHandle(main, wanted, deadline);
  await tour.begin();
  const expression = wanted.kind === 'expression' ? wanted.expression : undefined;

  const hit = line && (await awaitLine(tour, { ...line, expression }));
  if (!hit && wanted.kind !== 'handle') {
    await awaitStartUp(tour);
    await tour.meetWorkers();
  }
  const everyThread = wanted.kind === 'handle' ? [main] : [main, ...tour.workers];
  const threads = hit && expression ? [hit.visit.thread] : everyThread;

  const search = async (thread: Thread): Promise<Naming> => {
    const visit = await tour.visitPromptly(thread);
    const scene = hit?.visit === visit ? hit : new Scene(visit, await captureNow(visit, expression));
    return new Naming(scene, await subjectsIn(scene, wanted), question).search();
  };
  const outcomes = await Promise.allSettled(threads.map(search));

  const namings = outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? outcome.value : []));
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
  if (tour.attachment.workers.isTaken && wanted.kind !== 'handle') {
    unsearched.push({
      code: 'thread-unsearched',
      message: 'Worker threads were left out: the client uses NodeWorker itself.',
    });
  }
  if (namings.length === 0) {
    const { error } =
      real.find((failure) => hasCode(failure.error, 'bad-expression', 'side-effects')) ?? failures[0] ?? {};
    const [note] = isElsewhere(error) ? unsearched : [];
    throw note && error instanceof AutonameError
      ? new AutonameError(error.code, `${error.message}\n${note.message}`)
      : error;
  }
  return reportOf(tour, question, namings, unsearched);
}

function subjectsIn(scene: Scene, wanted: Wanted): Promise<Subjects> {
  if (wanted.kind === 'expression') return byExpression(scene, wanted.expression);
  if (wanted.kind === 'instances') return byClass(scene, wanted.className);
  return wanted.kind === 'heapId' ? byHeapId(scene, wanted.heapId) : byHandle(scene.visit, wanted);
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
