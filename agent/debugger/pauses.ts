import type { Protocol } from 'devtools-protocol';
import { LIMITS } from '../../src/limits.js';
import { ignored } from '../../src/trace.js';
import type { Channel } from '../protocol/channel.js';
import { Deadline, nowMs } from '../protocol/deadline.js';
import { Breakpoints, type CallFrames, type Pause, type PauseHandler } from './breakpoints.js';
import { DebuggerSwitch } from './debugger-switch.js';
import { ForeignPause } from './foreign-pause.js';
import type { Scripts } from './scripts.js';

/** Stands for any pause that somebody else holds. */
export const FOREIGN: Pause = { heldMs: Promise.resolve(0) };

interface PauseRequest {
  onPause: PauseHandler;
  /** A pause that is reported before the reply to `Debugger.pause` is not the one that we asked for. */
  isAccepted: boolean;
  done(): void;
}

/**
 * Receives every pause of one thread, and decides whose it is. One of ours goes to its handlers and is then
 * resumed. Anybody else's may be read, but is never resumed.
 */
export class Pauses {
  readonly debugger: DebuggerSwitch;
  readonly breakpoints: Breakpoints;
  /** We have started a program that waited for a debugger, so `--inspect-brk`'s first pause is ours to end. */
  hasStartedProgram = false;
  readonly #channel: Channel;
  readonly #foreign: ForeignPause;
  #resumes = 0;
  #request: PauseRequest | undefined;
  #lastRequest: Promise<unknown> = Promise.resolve();

  constructor(channel: Channel, scripts: Scripts) {
    this.#channel = channel;
    this.debugger = new DebuggerSwitch(channel, scripts, () => this.#foreign.end());
    this.breakpoints = new Breakpoints(channel, () => this.#configureDebugger());
    this.#foreign = new ForeignPause(this.debugger, this.breakpoints, scripts);
    // Events are handled one promise step later, so that whoever awaits an earlier reply sees that first.
    channel.on('Debugger.paused', (event) => queueMicrotask(() => this.#onPaused(event)));
    channel.on('Debugger.resumed', () => queueMicrotask(() => this.#onResumed()));
  }

  /** We have asked for a pause that has not come yet. */
  get isAsking(): boolean {
    return this.#request !== undefined;
  }

  /** The frames of a pause that somebody else holds. */
  async foreign(): Promise<CallFrames | undefined> {
    await this.debugger.ready;
    return this.#foreign.callFrames;
  }

  /**
   * Pauses the thread wherever it is, unless it is paused already. Gives `false` if no pause came, because the
   * thread is idle or will not stop.
   */
  interrupt(onPause: PauseHandler, isRunning: () => Promise<boolean>): Promise<boolean> {
    const asked = this.#lastRequest.then(() => this.#requestPause(onPause, isRunning));
    this.#lastRequest = asked.catch(ignored('an earlier request to pause'));
    return asked;
  }

  /**
   * Call it in a pause. The returned function tells whether that pause still lasts, and in the handler of a reply,
   * whether the command ran in it. That matters because a frame's id is only its depth: after somebody else's
   * resume it means a frame of the next pause.
   */
  mark(): () => boolean {
    const resumes = this.#resumes;
    return () => this.#resumes === resumes;
  }

  /** Resolves once nothing that we have asked for can still stop the program. */
  get settled(): Promise<unknown> {
    return Promise.all([this.#lastRequest, this.breakpoints.settled]);
  }

  /**
   * `Debugger.pause` interrupts a running program. In an idle one it becomes a request to pause at the next call,
   * which may be into some autoname's code (see `callAutonameCode`), so we withdraw that kind at once. A request
   * can also be lost or late, so we repeat it until the pause comes or the program is seen to be idle.
   */
  async #requestPause(onPause: PauseHandler, isRunning: () => Promise<boolean>): Promise<boolean> {
    const held = await this.foreign();
    if (held) {
      onPause(held, FOREIGN);
      return true;
    }
    const request: PauseRequest = { onPause, isAccepted: false, done: () => {} };
    const paused = new Promise<void>((resolve) => {
      request.done = resolve;
    });
    try {
      this.#request = request;
      this.#configureDebugger();
      for (let attempt = 0; attempt < LIMITS.pauseAttempts && this.#request === request; attempt++) {
        const accepted = this.#channel.send('Debugger.pause').then(() => {
          request.isAccepted = true;
        });
        await Promise.all([accepted, this.debugger.withdrawPause()]);
        const mayCome = await new Deadline(LIMITS.pauseMs).race(paused).catch(isRunning);
        if (!mayCome) break;
      }
      return this.#request !== request;
    } finally {
      this.#request = undefined;
      this.#configureDebugger();
    }
  }

  #configureDebugger(): void {
    this.debugger.configure({
      breakpoints: this.breakpoints.any,
      pausesAnywhere: this.#request !== undefined || this.breakpoints.watchScripts,
    });
  }

  #onResumed(): void {
    this.#resumes++;
    this.#foreign.end();
  }

  #onPaused({ callFrames, reason, data, hitBreakpoints = [] }: Protocol.Debugger.PausedEvent): void {
    const { ours, handlers, isShared } = this.breakpoints.hit(hitBreakpoints, reason);
    const request = this.#request;
    this.#request = undefined;
    if (request) handlers.push(request.onPause);

    // V8 gives the reason 'other' for a breakpoint, for `Debugger.pause` and for a `debugger;` statement alike.
    const reasons: { reason: string }[] = reason === 'ambiguous' ? (data?.reasons ?? []) : [{ reason }];
    const isStart = this.hasStartedProgram && reasons.some((one) => one.reason === 'Break on start');
    const isAsked =
      reason === 'other'
        ? ours > 0 || request?.isAccepted === true
        : reason === 'instrumentation' && ours > 0;
    // Turning the debugger on reports an older pause again, though never with the breakpoints that it hit.
    const isOlder = this.debugger.isSwitching && ours === 0;
    if ((isStart || isAsked) && !isShared && !isOlder) this.#handleAndResume(callFrames, handlers);
    else {
      for (const handler of handlers)
        handler(callFrames, FOREIGN)?.catch(ignored("a handler of another debugger's pause"));
      this.#foreign.begin(callFrames);
    }
    request?.done();
  }

  /** Unless a handler returns a promise, the resume is written together with the handlers' commands. */
  #handleAndResume(callFrames: CallFrames, handlers: readonly PauseHandler[]): void {
    const since = nowMs();
    let resume = (): void => {};
    const heldMs = new Promise<number>((resolve) => {
      const measure = (): void => resolve(nowMs() - since);
      resume = () => void this.#channel.send('Debugger.resume').then(measure, measure);
    });
    const waits: Promise<void>[] = [];
    try {
      for (const handler of handlers) {
        const wait = handler(callFrames, { heldMs });
        if (wait) waits.push(wait);
      }
    } finally {
      if (waits.length === 0) resume();
      else void Promise.allSettled(waits).then(resume);
    }
  }
}
