import { builtin } from '../builtins.js';
import { LIMITS } from '../limits.js';
import { WATCHDOG_NAME } from '../source/autoname-code.js';
import { traceIgnored } from '../trace.js';
import { PADDING } from './pause/padding.js';

/*
 * A thread that pauses itself runs on as soon as its handler returns, unless a session from outside the thread is
 * connected. Then Node waits for a resume, which the stopped thread cannot send. The watchdog is a worker thread
 * that sends it when a pause lasts too long.
 */

/** The values of the cell that the two threads share. */
const STATE = {
  idle: 0,
  paused: 1,
  /** The watchdog has found the pause stuck, and is sending resumes. */
  resuming: 2,
  /** The thread runs again, and waits for the watchdog to stop sending them. */
  resumed: 3,
} as const;

interface WatchdogData {
  state: Int32Array;
  /** Becomes 1 when the watchdog has started. */
  isRunning: Int32Array;
  states: typeof STATE;
  graceMs: number;
  padding: typeof PADDING;
  /** Of the thread to resume; 0 is the main thread. */
  threadId: number;
}

/** Runs in the watchdog thread, from its text: it may use nothing from this file, and name no inner function. */
async function watch(): Promise<void> {
  const { state, isRunning, states, graceMs, padding, threadId }: WatchdogData =
    process.getBuiltinModule('node:worker_threads').workerData;
  const { Session } = process.getBuiltinModule('node:inspector');
  // A reply from the main thread does not keep this one's event loop alive.
  setInterval(Object, 2 ** 30);
  Atomics.store(isRunning, 0, 1);
  Atomics.notify(isRunning, 0);
  for (;;) {
    Atomics.wait(state, 0, states.idle);
    if (Atomics.wait(state, 0, states.paused, graceMs) !== 'timed-out') continue;
    if (Atomics.compareExchange(state, 0, states.paused, states.resuming) !== states.paused) continue;

    const session = new Session();
    session.connectToMainThread();
    let sessionId: string | undefined;
    if (threadId !== 0) {
      sessionId = await new Promise<string>((found) => {
        session.on('NodeWorker.attachedToWorker', ({ params }) => {
          if (Number(/\d+/.exec(params.workerInfo.title)?.[0]) === threadId) found(params.sessionId);
        });
        session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
      });
    }
    let command: { method: string; params?: object } = { method: 'Runtime.evaluate', params: padding };
    // A resume that comes before Node has begun to wait is lost, so it is repeated until the thread moves.
    do {
      await new Promise((answered) => {
        if (sessionId === undefined) return session.post(command.method, command.params, answered);
        session.once('NodeWorker.receivedMessageFromWorker', answered);
        session.post('NodeWorker.sendMessageToWorker', {
          sessionId,
          message: JSON.stringify({ id: 1, ...command }),
        });
      });
      command = { method: 'Debugger.resume' };
    } while (Atomics.wait(state, 0, states.resuming, graceMs) === 'timed-out');
    session.disconnect();
    Atomics.store(state, 0, states.idle);
    Atomics.notify(state, 0);
  }
}

let shared: WatchdogData | undefined;

/**
 * Starts the thread, once, and gives it `waitMs` to come up. It sleeps between pauses and never keeps the process
 * alive. Throws if the program may not start a thread.
 */
export function startWatchdog(waitMs: number): void {
  if (shared) return;
  const { Worker, threadId } = builtin('worker_threads');
  const data: WatchdogData = {
    state: new Int32Array(new SharedArrayBuffer(4)),
    isRunning: new Int32Array(new SharedArrayBuffer(4)),
    states: STATE,
    graceMs: LIMITS.stuckPauseMs,
    padding: PADDING,
    threadId,
  };
  // No flags and no environment, so that the program's preloads do not run in it.
  const worker = new Worker(`(${watch})()`, {
    eval: true,
    name: WATCHDOG_NAME,
    workerData: data,
    execArgv: [],
    env: {},
  });
  worker.unref();
  // Its failure must not become the program's. The next look-up starts another.
  worker.on('error', (error) => {
    traceIgnored('the watchdog thread', error);
    shared = undefined;
  });
  shared = data;
  Atomics.wait(data.isRunning, 0, 0, waitMs);
}

export function isWatchdogRunning(): boolean {
  return shared !== undefined && Atomics.load(shared.isRunning, 0) === 1;
}

/** Call it last thing in the handler of autoname's pause, and call the returned function once the pause is over. */
export function resumeByWatchdog(): () => void {
  if (!shared) return () => {};
  const { state } = shared;
  Atomics.store(state, 0, STATE.paused);
  Atomics.notify(state, 0);
  // This returns only when no resume can be on its way, which would otherwise end somebody else's next pause.
  return () => {
    const wasStuck = Atomics.compareExchange(state, 0, STATE.paused, STATE.idle) === STATE.resuming;
    if (wasStuck) Atomics.store(state, 0, STATE.resumed);
    Atomics.notify(state, 0);
    if (wasStuck) Atomics.wait(state, 0, STATE.resumed, LIMITS.watchdogReleaseMs);
  };
}
