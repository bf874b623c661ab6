import { builtin } from '../builtins.js';
import { LIMITS } from '../limits.js';
import { WATCHDOG_NAME } from '../source/autoname-code.js';

/*
 * A same-thread pause ends by itself, unless a session from outside the thread is connected: then Node waits
 * for a resume, which the stopped thread cannot send. The watchdog is a thread that sends it.
 */

const STATE = { idle: 0, paused: 1, claimed: 2, left: 3 } as const;

interface Orders {
  cell: Int32Array;
  states: typeof STATE;
  graceMs: number;
  /** Of the thread to resume; 0 is the main thread. */
  threadId: number;
}

/** Runs in the watchdog thread, from its text: it may use nothing from this file, and name no inner function. */
async function watch(): Promise<void> {
  const { cell, states, graceMs, threadId }: Orders =
    process.getBuiltinModule('node:worker_threads').workerData;
  const { Session } = process.getBuiltinModule('node:inspector');
  // A reply from the main thread does not keep this one's event loop alive.
  setInterval(Object, 2 ** 30);
  for (;;) {
    Atomics.wait(cell, 0, states.idle);
    if (Atomics.wait(cell, 0, states.paused, graceMs) !== 'timed-out') continue;
    if (Atomics.compareExchange(cell, 0, states.paused, states.claimed) !== states.paused) continue;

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
    // A resume that comes before Node has begun to wait is lost, so it is repeated until the thread moves.
    do {
      await new Promise((answered) => {
        if (sessionId === undefined) return session.post('Debugger.resume', answered);
        session.once('NodeWorker.receivedMessageFromWorker', answered);
        session.post('NodeWorker.sendMessageToWorker', {
          sessionId,
          message: '{"id":1,"method":"Debugger.resume"}',
        });
      });
    } while (Atomics.wait(cell, 0, states.claimed, graceMs) === 'timed-out');
    session.disconnect();
    Atomics.store(cell, 0, states.idle);
    Atomics.notify(cell, 0);
  }
}

let cell: Int32Array | undefined;

/** Starts the thread, once. It sleeps between pauses and never keeps the process alive. */
export function startWatchdog(): void {
  if (cell) return;
  const { Worker, threadId } = builtin('worker_threads');
  const orders: Orders = {
    cell: new Int32Array(new SharedArrayBuffer(4)),
    states: STATE,
    graceMs: LIMITS.stuckPauseMs,
    threadId,
  };
  // No flags and no environment, so that the program's preloads do not run in it.
  const worker = new Worker(`(${watch})()`, {
    eval: true,
    name: WATCHDOG_NAME,
    workerData: orders,
    execArgv: [],
    env: {},
  });
  worker.unref();
  // Its failure must not become the program's. The next look-up starts another.
  worker.on('error', () => {
    cell = undefined;
  });
  cell = orders.cell;
}

/** To be called last thing in the handler of our own pause. */
export function enterPause(): void {
  if (!cell) return;
  Atomics.store(cell, 0, STATE.paused);
  Atomics.notify(cell, 0);
}

/** Returns once no resume can be on its way, which would otherwise end somebody else's next pause. */
export function leavePause(): void {
  if (!cell) return;
  const wasClaimed = Atomics.compareExchange(cell, 0, STATE.paused, STATE.idle) === STATE.claimed;
  if (wasClaimed) Atomics.store(cell, 0, STATE.left);
  Atomics.notify(cell, 0);
  if (wasClaimed) Atomics.wait(cell, 0, STATE.left, LIMITS.watchdogReleaseMs);
}
