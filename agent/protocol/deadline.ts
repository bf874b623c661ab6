import { AutonameError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';

/** The longest delay that `setTimeout` keeps; above it the timer fires at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** A steady clock. Unlike the global `performance`, it loads none of Node's modules. */
export function nowMs(): number {
  return process.uptime() * 1000;
}

/** The time that one job has, and the caller's way to cancel it. Every wait goes through `race`. */
export class Deadline {
  readonly timeoutMs: number;
  readonly signal: AbortSignal | undefined;
  readonly #endsAt: number;

  constructor(timeoutMs: number, signal?: AbortSignal) {
    this.timeoutMs = timeoutMs;
    this.signal = signal;
    this.#endsAt = nowMs() + timeoutMs;
  }

  get remainingMs(): number {
    return Math.max(0, this.#endsAt - nowMs());
  }

  /** The allowed time for a message: '30 s'. */
  get label(): string {
    return `${Number((this.timeoutMs / 1000).toFixed(3))} s`;
  }

  /** Throws if the job was cancelled. Call it before a step that changes the target. */
  throwIfAborted(): void {
    if (this.signal?.aborted) throw this.#aborted();
  }

  /** Settles as `work` does, unless time runs out or the job is cancelled first. */
  race<T>(work: Promise<T>, onTimeout?: () => AutonameError): Promise<T> {
    const allowedMs = this.remainingMs;
    return new Promise<T>((resolve, reject) => {
      const settle = (action: () => void): void => {
        clearTimeout(timer);
        this.signal?.removeEventListener('abort', abort);
        action();
      };
      const abort = (): void => settle(() => reject(this.#aborted()));
      const timer = setTimeout(
        () => settle(() => reject(onTimeout?.() ?? this.#timedOut(allowedMs))),
        Math.min(allowedMs, MAX_TIMER_MS),
      );
      work.then(
        (value) => settle(() => resolve(value)),
        (error: unknown) => settle(() => reject(error)),
      );
      if (this.signal?.aborted) abort();
      else this.signal?.addEventListener('abort', abort);
    });
  }

  #aborted(): AutonameError {
    return new AutonameError('aborted', 'Cancelled before there was an answer.', {
      cause: this.signal?.reason,
    });
  }

  /** The target is not to blame if the last wait had only a small part of the time. */
  #timedOut(lastWaitMs: number): AutonameError {
    return new AutonameError(
      'timeout',
      lastWaitMs < this.timeoutMs * LIMITS.shortWaitShare
        ? `There was no answer within ${this.label}. The time went on earlier steps, such as reading the target's scripts and source maps. Allow more time.`
        : `The target did not answer within ${this.label}. It may be stopped or blocked in a synchronous call: check that it runs, or allow more time.`,
    );
  }
}
