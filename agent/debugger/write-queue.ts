import { LIMITS } from '../../src/limits.js';
import { ignored } from '../../src/trace.js';
import { Deadline } from '../protocol/deadline.js';

/**
 * Lets the large batches of commands on one connection go one at a time. If they piled up unread, TCP would cut
 * them at places that can crash Node: see `agent/protocol/framing.ts`.
 */
export class WriteQueue {
  #last: Promise<unknown> = Promise.resolve();

  /** Resolves when it is the caller's turn, with a function to call once the target has read its batch. */
  async turn(): Promise<() => void> {
    let isRead = (): void => {};
    const reading = new Promise<void>((resolve) => {
      isRead = resolve;
    });
    const before = this.#last;
    this.#last = before
      .then(() => new Deadline(LIMITS.batchReadMs).race(reading))
      .catch(ignored('waiting for a batch to be read'));
    await before;
    return isRead;
  }
}
