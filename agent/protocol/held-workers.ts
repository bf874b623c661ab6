import { LIMITS } from '../../src/limits.js';
import { AUTONAME_SCHEME } from '../../src/source/autoname-code.js';
import type { Channel } from './channel.js';

/**
 * Makes sure that no worker waits for a debugger after we have left. Call it once new workers are no longer held.
 *
 * `new Worker()` decides whether the worker will wait, any time before Node reports it. And a worker that was held
 * passes that on to every worker that it ever starts. Node has no way to undo either, so a program that has loaded
 * the code for workers is left a session of its own, which starts each one.
 */
export async function releaseLaterWorkers(channel: Channel): Promise<void> {
  const usesWorkers = "process.moduleLoadList.includes('NativeModule internal/worker')";
  // Before Node 20.16 and 22.3 only the console's `require` loads a module.
  for (const loader of ['process.getBuiltinModule', 'require']) {
    const call = `(${startEveryWorker})(${loader}, ${LIMITS.workerStartMs})`;
    const { exceptionDetails } = await channel.send('Runtime.evaluate', {
      expression: `${usesWorkers} && ${call}\n//# sourceURL=${AUTONAME_SCHEME}workers`,
      includeCommandLineAPI: loader === 'require',
      disableBreaks: true,
      silent: true,
    });
    // Node 20 crashes if it is asked for the console's functions once the program has finished.
    if (exceptionDetails?.exception?.className !== 'TypeError') return;
  }
}

/** Runs in the target. The session opens no port and keeps nothing alive, and ends if no worker comes in time. */
function startEveryWorker(load: typeof process.getBuiltinModule, workerStartMs: number): void {
  const session = new (load('node:inspector').Session)();
  const message = '{"id":1,"method":"Runtime.runIfWaitingForDebugger"}';
  let hasWorkers = false;
  session.connect();
  // Node does not say whether a worker that it had already is waiting. One that is not ignores the command.
  session.on('NodeWorker.attachedToWorker', ({ params: { sessionId } }) => {
    hasWorkers = true;
    session.post('NodeWorker.sendMessageToWorker', { sessionId, message });
    session.post('NodeWorker.detach', { sessionId });
  });
  session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });

  const endIfUnused = async (): Promise<void> => {
    // We may have interrupted Node half way through a change to its queue of timers.
    await undefined;
    try {
      load('node:timers')
        .setTimeout(() => hasWorkers || session.disconnect(), workerStartMs)
        .unref();
    } catch {
      // The program has replaced its timers, and a throw from here would end it.
    }
  };
  void endIfUnused();
}
