import { setImmediate } from 'node:timers/promises';
import { AutonameError } from '../../../src/errors.js';
import { ignored } from '../../../src/trace.js';
import type { Thread } from '../../debugger/thread.js';
import type { Deadline } from '../../protocol/deadline.js';
import { hasCode } from '../../protocol/failures.js';
import type { LookupSession } from '../lookup-session.js';
import { CaptureSessions } from './capture-sessions.js';
import type { Hits } from './hits.js';
import { type LineRequest, LineWatch } from './line-watch.js';

/**
 * Waits until the threads have run the line as often as `hits` wants, or until `deadline` ends. A program that
 * waits for a debugger is started.
 */
export async function awaitLine(
  lookup: LookupSession,
  request: LineRequest,
  hits: Hits,
  deadline: Deadline,
): Promise<void> {
  const { main } = lookup;
  const watches: LineWatch[] = [];
  let isOver = false;
  let onFailure = (_: unknown): void => {};
  const hit = new Promise<void>((resolve, reject) => {
    onFailure = reject;
    void hits.complete.then(resolve);
  });
  hit.catch(ignored('a wait for a line that nothing awaits yet'));

  const watch = async (thread: Thread): Promise<void> => {
    const fail = async (failure: unknown): Promise<void> => {
      const error = await thread.causeOf(failure);
      // Workers come and go, and one may be blocked for as long as it likes.
      if (!thread.isWorker || !hasCode(error, 'target-exited', 'timeout', 'closed')) onFailure(error);
    };
    try {
      const session = await lookup.sessionFor(thread);
      const sessions = new CaptureSessions(
        hits.wanted === 1 ? { only: session } : { open: () => lookup.openSession(thread) },
      );
      await sessions.opened;
      if (isOver) return;
      const lineWatch = new LineWatch(session, request, hits, sessions);
      watches.push(lineWatch);
      lineWatch.failure.catch(fail);
      await lineWatch.start();
    } catch (error) {
      void fail(error);
    }
  };

  try {
    const isWaiting = await deadline.race(lookup.isWaiting());
    const arming = [watch(main)];
    const onWorker = (worker: Thread): Promise<void> => {
      const armed = watch(worker);
      arming.push(
        lookup.sessionUnlessBlocked(worker).then(() => armed, ignored('opening a session with a worker')),
      );
      return armed;
    };
    await deadline.race(lookup.watchForWorkers(onWorker, isWaiting));
    // Raced with the hit, so that a failure need not wait for the rest.
    await deadline.race(Promise.race([Promise.all(arming), hit]));
    if (isWaiting) await lookup.startProgram();
    const note = isWaiting ? '' : whyNotFound(watches);
    lookup.reportProgress({ stage: 'waiting', message: `Waiting for ${request.place.label} to run${note}` });

    // A turn later, so that a hit in the program's last moment comes first.
    void lookup.finishing
      .then(() => setImmediate())
      .then(() => hits.settled)
      .then(() => {
        if (hits.wantsMore) onFailure(notRun(request, watches, 'target-exited', 'before the program ended'));
      });
    await deadline.race(hit, () => notRun(request, watches, 'timeout', `within ${deadline.label}`));
  } finally {
    isOver = true;
    for (const lineWatch of watches) lineWatch.stop();
  }
}

function firstMapProblem(watches: readonly LineWatch[]): string | undefined {
  return watches.flatMap(({ mapProblems }) => [...mapProblems])[0];
}

/** Empty if a thread has the file. Otherwise the wait goes on, since the program may load the file later. */
function whyNotFound(watches: readonly LineWatch[]): string {
  if (watches.some(({ hasFile }) => hasFile)) return '';
  const problem = firstMapProblem(watches);
  return ` (the file is not loaded yet${problem ? `, or is in a build whose map is of no use: the source map of ${problem}` : ''})`;
}

function notRun(
  { place, condition }: LineRequest,
  watches: readonly LineWatch[],
  code: 'timeout' | 'target-exited',
  when: string,
): AutonameError {
  const isPlacing = watches.some((watch) => watch.isPlacing);
  if (isPlacing && code === 'timeout') {
    return new AutonameError(
      code,
      `${place.file} is loaded, but could not be read ${when}. Allow more time.`,
    );
  }
  if (isPlacing || watches.some(({ hasFile }) => hasFile)) {
    const how = condition ? ` with ${condition.label} true` : '';
    const next =
      code === 'timeout'
        ? 'Make it run, say with a request, or allow more time.'
        : 'Choose a line that it runs.';
    return new AutonameError(code, `${place.label} did not run${how} ${when}. ${next}`);
  }
  const problem = firstMapProblem(watches);
  if (problem) {
    const message = `No script or usable source map named ${place.file} ${when}. It may be in one whose map is of no use: the source map of ${problem}. Build again with source maps, or give the generated file and line.`;
    return new AutonameError('no-such-file', message);
  }
  const next = 'Check the path: its last segments are enough, and a compiled file needs its source map.';
  return new AutonameError('no-such-file', `No file ${place.file} was loaded ${when}. ${next}`);
}
