import { setTimeout as delay } from 'node:timers/promises';
import { LIMITS } from '../../src/limits.js';
import type { Channel } from './channel.js';
import { Deadline } from './deadline.js';
import { meansFinished, targetExited } from './failures.js';
import { isRefusal } from './session.js';

/** An expression that is true while Node has made none of its globals. See `finishBootstrap`. */
export const IS_BEFORE_BOOTSTRAP = "(typeof process === 'undefined' && typeof global === 'undefined')";
/** An expression for the key of a global. While it exists, a thread that is being set up will wait again. */
export const SECOND_WAIT_KEY = "Symbol.for('autoname.wait')";

/**
 * Whether the program has begun to run. Node sets `process.pid` after any wait for a debugger, just before it
 * loads the program.
 */
export async function hasStarted(channel: Channel): Promise<boolean> {
  const { result, exceptionDetails } = await channel
    .send('Runtime.evaluate', {
      expression: `${IS_BEFORE_BOOTSTRAP} ? undefined : process.pid`,
      silent: true,
      disableBreaks: true,
    })
    .catch((error: unknown) => {
      // A program that finished before we asked to be told has no context left to evaluate in.
      throw isRefusal(error) ? targetExited() : error;
    });
  if (exceptionDetails && meansFinished(exceptionDetails)) throw targetExited();
  return exceptionDetails !== undefined || result.type !== 'undefined';
}

function unlessRefused(error: unknown): void {
  if (!isRefusal(error)) throw error;
}

/** Asks to be told when the program finishes, and finds out whether it waits for a debugger. */
export async function watchLifecycle(channel: Channel): Promise<{ waitsForDebugger: boolean }> {
  let waitsForDebugger = false;
  const stopListening = channel.on('NodeRuntime.waitingForDebugger', () => {
    waitsForDebugger = true;
  });
  try {
    // These go one at a time, since Node would hold the second of two small replies back for 40 ms.
    await channel.send('NodeRuntime.notifyWhenWaitingForDisconnect', { enabled: true }).catch(unlessRefused);
    await channel.send('NodeRuntime.enable').catch(unlessRefused);
    let started = await hasStarted(channel);
    // The port opens a moment before the wait begins, and a request to run that comes in between is lost.
    const startUp = new Deadline(LIMITS.startUpMs);
    while (!started && !waitsForDebugger && startUp.remainingMs > 0) {
      await delay(LIMITS.pollMs);
      started = await hasStarted(channel);
    }
    return { waitsForDebugger };
  } finally {
    stopListening();
  }
}
