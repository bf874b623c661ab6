import { setImmediate } from 'node:timers/promises';
import { AutonameError } from '../../src/errors.js';
import type { WaitOptions } from '../api.js';
import { Deadline } from '../protocol/deadline.js';

/** The deadline of work on a file. It has no default: nothing is held up, and the work always ends. */
export class FileDeadline {
  readonly #deadline: Deadline;
  readonly #work: string;

  constructor({ timeoutMs = Number.POSITIVE_INFINITY, signal }: WaitOptions, work: string) {
    this.#deadline = new Deadline(timeoutMs, signal);
    this.#work = work;
  }

  /** Throws if the work was cancelled or is out of time. */
  check(): void {
    this.#deadline.throwIfAborted();
    if (this.#deadline.remainingMs === 0) throw this.#late();
  }

  /** Lets the event loop turn, so that a cancellation can arrive, and then checks. */
  async yieldToEventLoop(): Promise<void> {
    await setImmediate();
    this.check();
  }

  race<T>(work: Promise<T>): Promise<T> {
    return this.#deadline.race(work, () => this.#late());
  }

  #late(): AutonameError {
    return new AutonameError(
      'timeout',
      `${this.#work} took more than ${this.#deadline.label}. Allow more time.`,
    );
  }
}
