import type { Host } from './host.js';

/**
 * Keeps the event loop from running dry, after which no JavaScript can be run in the program any more. The time
 * runs out by itself, in case we are killed.
 *
 * A thread that has been let go stays for `endDelayMs` more. Node can abort if a command meets a worker as it ends,
 * and at least the command to detach has to follow the one that lets it go. Node's own way to hold a worker until
 * then, `NodeRuntime.notifyWhenWaitingForDisconnect`, hangs a program that finishes with an unreferenced worker.
 */
export function createKeepAlive(host: Host, endDelayMs: number) {
  let timer: NodeJS.Timeout | undefined;
  /** 0 while the program is not being kept. */
  let until = 0;
  let isLetGo = false;
  let isOver = false;

  const setTimer = (): void => {
    try {
      const timers = host.load('node:timers');
      timers.clearTimeout(timer);
      const leftMs = until - Date.now();
      timer = leftMs > 0 ? timers.setTimeout(setTimer, leftMs) : undefined;
    } catch {
      // The program has replaced its timers, and a throw from here would end it.
      timer = undefined;
    }
    if (!timer) until = 0;
  };
  /** Our commands interrupt the program anywhere, also half way through a change to Node's queue of timers. */
  const setTimerSoon = async (): Promise<void> => {
    await undefined;
    setTimer();
  };

  const begin = (ms: number): void => {
    if (isOver) return;
    isLetGo = false;
    if (until === 0) void setTimerSoon();
    until = Math.max(until, Date.now() + ms);
  };
  const end = (): void => {
    if (until === 0) return;
    isLetGo = true;
    until = endDelayMs > 0 ? Date.now() + endDelayMs : 0;
    void setTimerSoon();
  };

  return {
    begin,
    end,
    /** Has no effect unless the program is being kept already. */
    extend: (ms: number): void => (until === 0 || isLetGo ? undefined : begin(ms)),
    /** Before the program has started, Node's timers don't work yet. */
    beginOnceStarted: (ms: number): void => host.load('node:process').nextTick(begin, ms),
    close(): void {
      isOver = true;
      end();
    },
  };
}
