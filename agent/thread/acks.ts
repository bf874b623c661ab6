import type { Channel } from '../connect/channel.js';
import { OWN_CODE } from './own-code.js';

const FOR_EVER = `(async () => { await { then() {} }; })()${OWN_CODE}`;
const OBJECT_GROUP = 'autoname-acks';

/**
 * Node leaves Nagle's algorithm on, so it holds a small message back until the last one is acknowledged, and
 * our system puts that off for 40 ms unless it has something to send. The message may be `Debugger.paused`,
 * with the target stopped meanwhile. So whatever arrives is answered, by a command that gets no reply: a wait
 * for a promise that never settles.
 */
export class Acks {
  readonly #channel: Channel;
  #users = 0;
  #stop: (() => Promise<unknown>) | undefined;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  /** Acknowledges until the returned function is called. */
  start(): () => Promise<unknown> {
    if (this.#users++ === 0) this.#stop = this.#run();
    return async () => (--this.#users === 0 ? this.#stop?.() : undefined);
  }

  #run(): () => Promise<unknown> {
    const channel = this.#channel;
    let promiseObjectId: string | undefined;
    let sentBefore = 0;
    let turn: NodeJS.Immediate | undefined;
    const acknowledge = (): void => {
      turn = undefined;
      if (promiseObjectId === undefined || channel.sent !== sentBefore) return;
      channel.send('Runtime.awaitPromise', { promiseObjectId }).catch(() => {});
    };
    const stopListening = channel.onTraffic(() => {
      sentBefore = channel.sent;
      turn ??= setImmediate(acknowledge);
    });
    channel
      .send('Runtime.evaluate', {
        expression: FOR_EVER,
        objectGroup: OBJECT_GROUP,
        disableBreaks: true,
        silent: true,
      })
      .then(({ result }) => {
        promiseObjectId = result.objectId;
      })
      .catch(() => {});
    return () => {
      stopListening();
      clearImmediate(turn);
      return channel.send('Runtime.releaseObjectGroup', { objectGroup: OBJECT_GROUP });
    };
  }
}
