import { builtin } from '../../builtins.js';
import { AutonameError, messageOf } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { traceIgnored } from '../../trace.js';
import { mayHaveWorkers } from '../burst.js';
import { isWatchdogRunning, resumeByWatchdog, startWatchdog } from '../watchdog.js';
import { resumeWithoutThread } from './resume-without-thread.js';

/** Called in the handler of a pause, it sees to it that the pause ends. Its result is called afterwards. */
export type Resumer = () => () => void;

/**
 * Prepares the way to end the next pause. One is needed only if a session from outside this thread may be
 * connected: through an open port, or from a worker, as error reporters do. A worker can't tell whether one is.
 */
export function prepareResumer(): Resumer {
  const { isMainThread } = builtin('worker_threads');
  const hasOpenPort = isMainThread && builtin('inspector').url() !== undefined;
  if (isMainThread && !hasOpenPort && !mayHaveWorkers()) return resumeByWatchdog;
  if (isMainThread && process.permission?.has('worker') === false) return resumeWithoutThread;
  try {
    // A debugger may hold a new thread at its start, and would show a pause that lasted so long.
    startWatchdog(hasOpenPort ? LIMITS.watchdogStartMs : 0);
  } catch (error) {
    if (!isMainThread) throw noWatchdog(error);
    traceIgnored('starting the watchdog', error);
    return resumeWithoutThread;
  }
  return hasOpenPort && !isWatchdogRunning() ? resumeWithoutThread : resumeByWatchdog;
}

function noWatchdog(cause: unknown): AutonameError {
  return new AutonameError(
    'inspector-unavailable',
    `In a worker, autoname needs to start a thread, and could not (${messageOf(cause)}). Allow that, or use a call-site helper such as assignedName.`,
    { cause },
  );
}
