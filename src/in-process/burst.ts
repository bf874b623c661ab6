import { builtin } from '../builtins.js';
import { LIMITS } from '../limits.js';
import { traceCommand } from '../trace.js';
import { LocalSession, openSession } from './local-session.js';

/**
 * A burst is a run of look-ups close together. Turning the debugger on is slow, and while it is on, `await` is
 * slow. So it stays on from a look-up until none has come for a while.
 */
let burst: { localSession: LocalSession; timer: NodeJS.Timeout } | undefined;
let hasWorkers = false;

function noteWorker(): void {
  hasWorkers = true;
}

/** The session of the current burst, which begins if there is none. */
export function burstSession(): LocalSession {
  if (burst && burst.localSession.scripts.size - burst.localSession.initialScripts > LIMITS.burstScripts)
    endBurst();
  if (burst) {
    burst.timer.refresh();
    return burst.localSession;
  }
  const localSession = new LocalSession();
  // This is Node's real timer, since a test runner's fake one would never fire.
  burst = { localSession, timer: builtin('timers').setTimeout(endBurst, LIMITS.burstMs).unref() };
  if (builtin('worker_threads').isMainThread) {
    hasWorkers = anyWorkerRuns();
    process.on('worker', noteWorker);
  }
  return localSession;
}

export function endBurst(): void {
  if (!burst) return;
  builtin('timers').clearTimeout(burst.timer);
  process.off('worker', noteWorker);
  burst.localSession.close();
  burst = undefined;
}

/** Whether the main thread has had a worker during this burst. */
export function mayHaveWorkers(): boolean {
  return hasWorkers;
}

function anyWorkerRuns(): boolean {
  const session = openSession();
  let found = false;
  session.on('NodeWorker.attachedToWorker', () => {
    found = true;
  });
  const traceReply = traceCommand('in-process', 'NodeWorker.enable');
  session.post('NodeWorker.enable', { waitForDebuggerOnStart: false }, (error) =>
    traceReply?.(error !== null),
  );
  session.disconnect();
  return found;
}
