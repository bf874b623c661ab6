import type { Protocol } from 'devtools-protocol';
import { LIMITS } from '../../src/limits.js';
import { ignored } from '../../src/trace.js';
import type { Channel } from '../protocol/channel.js';
import { Deadline, nowMs } from '../protocol/deadline.js';
import { Breakpoints, type CallFrames, type Pause, type PauseHandler } from './breakpoints.js';
import { DebuggerSwitch } from './debugger-switch.js';
import { ForeignPause } from './foreign-pause.js';
import type { Scripts } from './scripts.js';

export const FOREIGN: Pause = { heldMs: Promise.resolve(0) };

interface Request {
  onPause: PauseHandler;
  /** A pause that is reported before the reply to `Debugger.pause` is not the one that we asked for. */
  isAccepted: boolean;
  done(): void;
}

/** Tells our pauses of one thread from other people's, and ends ours. */
export class Pauses {
  readonly debugger: DebuggerSwitch;
  readonly breakpoints: Breakpoints;
  /** We have started a program that waited for a debugger, so `--inspect-brk`'s first pause is ours to end. */
  hasStartedProgram = false;
  readonly #channel: Channel;
  readonly #foreign: ForeignPause;
  #resumes = 0;
  #request: Request | undefined;
  #lastRequest: Promise<unknown> = Promise.resolve();

  constructor(channel: Channel, scripts: Scripts) {
    this.#channel = channel;
    this.debugger = new DebuggerSwitch(channel, scripts, () => this.#foreign.end());
    this.breakpoints = new Breakpoints(channel, () => this.#declareNeeds());
    this.#foreign = new ForeignPause(this.debugger, this.breakpoints, scripts);
    // One promise step later, when the replies that arrived earlier have been seen.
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
    const asked = this.#lastRequest.then(() => this.#ask(onPause, isRunning));
    this.#lastRequest = asked.catch(ignored('an earlier request to pause'));
    return asked;
  }

  /**
   * Call it in a pause. In a reply's own handler, the result tells whether the command ran in that pause. A frame's
   * id is only its depth, so after somebody else's resume it means a frame of the next pause.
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
   * A running program is interrupted. An idle one would pause in whatever code runs next, which may be some
   * autoname's (see `callAutonameCode`), so the same flight withdraws that kind of request. A request may also be lost, or
   * be late, so ours stays open until the program has been seen idle.
   */
  async #ask(onPause: PauseHandler, isRunning: () => Promise<boolean>): Promise<boolean> {
    const held = await this.foreign();
    if (held) {
      onPause(held, FOREIGN);
      return true;
    }
    const request: Request = { onPause, isAccepted: false, done: () => {} };
    const paused = new Promise<void>((resolve) => {
      request.done = resolve;
    });
    try {
      this.#request = request;
      this.#declareNeeds();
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
      this.#declareNeeds();
    }
  }

  #declareNeeds(): void {
    this.debugger.meet({
      breakpoints: this.breakpoints.any,
      sight: this.#request !== undefined || this.breakpoints.watchScripts,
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

    const reasons: { reason: string }[] = reason === 'ambiguous' ? (data?.reasons ?? []) : [{ reason }];
    const isStart = this.hasStartedProgram && reasons.some((one) => one.reason === 'Break on start');
    const isAsked =
      reason === 'other'
        ? ours > 0 || request?.isAccepted === true
        : reason === 'instrumentation' && ours > 0;
    // Turning the debugger on reports an older pause again, though never with the breakpoints that it hit.
    const isOlder = this.debugger.isSwitching && ours === 0;
    if ((isStart || isAsked) && !isShared && !isOlder) this.#serve(callFrames, handlers);
    else {
      for (const handler of handlers)
        handler(callFrames, FOREIGN)?.catch(ignored("a handler of another debugger's pause"));
      this.#foreign.begin(callFrames);
    }
    request?.done();
  }

  #serve(callFrames: CallFrames, handlers: readonly PauseHandler[]): void {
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
