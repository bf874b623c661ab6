import { LIMITS } from '../../src/limits.js';
import { ignored } from '../../src/trace.js';
import { Deadline } from '../protocol/deadline.js';

/**
 * Lets the large flights of one connection go one at a time. If they piled up unread, TCP would cut them anew: see
 * `framing.ts`.
 */
export class WriteQueue {
  #last: Promise<unknown> = Promise.resolve();

  /** Resolves when it is the caller's turn, with the way to say that the target has read its flight. */
  async turn(): Promise<() => void> {
    let isRead = (): void => {};
    const reading = new Promise<void>((resolve) => {
      isRead = resolve;
    });
    const before = this.#last;
    this.#last = before
      .then(() => new Deadline(LIMITS.flightReadMs).race(reading))
      .catch(ignored('waiting for a flight to be read'));
    await before;
    return isRead;
  }
}
