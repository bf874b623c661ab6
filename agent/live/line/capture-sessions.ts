import { ignored } from '../../../src/trace.js';
import type { ThreadSession } from '../../debugger/thread-session.js';

/** One is for the next run. The other has the time of a whole run to open, however soon that comes. */
const OPENED_AHEAD = 2;

/**
 * The sessions in which one thread's runs of a line are captured. A session keeps the scopes of one pause, so each
 * run needs its own. They are opened ahead, since opening one during a pause would hold the target up.
 */
export class CaptureSessions {
  readonly #open: (() => Promise<ThreadSession>) | undefined;
  readonly #ready: ThreadSession[] = [];
  #opening: Promise<unknown> = Promise.resolve();

  /** With `only`, every capture is made in that session, which suits a look-up that wants one run. */
  constructor(source: { only: ThreadSession } | { open: () => Promise<ThreadSession> }) {
    if ('only' in source) this.#ready.push(source.only);
    else this.#open = source.open;
    for (let count = 0; count < OPENED_AHEAD; count++) this.#openAnother();
  }

  /** The session for the next capture, or `undefined` until `opened` resolves. */
  get next(): ThreadSession | undefined {
    return this.#ready[0];
  }

  get opened(): Promise<unknown> {
    return this.#opening;
  }

  /** Sets `next` aside, as it now holds a capture. */
  advance(): void {
    if (!this.#open) return;
    this.#ready.shift();
    this.#openAnother();
  }

  #openAnother(): void {
    if (!this.#open) return;
    this.#opening = this.#open().then((session) => this.#ready.push(session));
    this.#opening.catch(ignored('opening a session that nothing awaits yet'));
  }
}
