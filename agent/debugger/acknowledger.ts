import { ignored } from '../../src/trace.js';
import type { Channel } from '../protocol/channel.js';
import { AUTONAME_SOURCE_URL, callAutonameCode } from './injected-calls.js';

/** Commands with a reply, in a row. Each reply asks for the next, and a target that only answers never gets on. */
const PINGS = 6;

/** Through an async function, since the program may have replaced `Promise`. */
function pendingPromise(): object {
  let settle: unknown;
  const promise = new ((async () => {})().constructor as PromiseConstructor)((resolve) => {
    settle = resolve;
  });
  (promise as { settle?: unknown }).settle = settle;
  return promise;
}

/**
 * Node leaves Nagle's algorithm on, so it holds a small message back until the last one is acknowledged, and
 * our system puts that off for 40 ms unless it has something to send. The message may be `Debugger.paused`,
 * with the target stopped meanwhile. So whatever arrives is answered, by a command whose own reply comes only
 * when the look-up is over: a wait for a promise.
 */
export class Acknowledger {
  readonly #channel: Channel;
  readonly #isPauseDue: () => boolean;
  #users = 0;
  #running: { ready: Promise<unknown>; stop(): void } | undefined;

  /** While `isPauseDue`, we use a command with a reply: V8 drops a pause that falls inside the silent one. */
  constructor(channel: Channel, isPauseDue: () => boolean) {
    this.#isPauseDue = isPauseDue;
    this.#channel = channel;
  }

  /** Resolves once it is at work, and never rejects. Needs a `stop`. */
  start(): Promise<unknown> {
    this.#users++;
    this.#running ??= this.#run();
    return this.#running.ready;
  }

  stop(): void {
    if (--this.#users > 0) return;
    this.#running?.stop();
    this.#running = undefined;
  }

  #run(): { ready: Promise<unknown>; stop(): void } {
    const channel = this.#channel;
    let objectId: string | undefined;
    let isStopped = false;
    let [sentBefore, lastPing, pings] = [0, 0, 0];
    let turn: NodeJS.Immediate | undefined;
    const acknowledge = (): void => {
      turn = undefined;
      if (objectId === undefined || channel.sent !== sentBefore) return;
      pings = channel.sent === lastPing ? pings + 1 : 0;
      if (!this.#isPauseDue()) {
        channel
          .send('Runtime.awaitPromise', { promiseObjectId: objectId })
          .catch(ignored('an acknowledgement'));
      } else if (pings < PINGS) {
        channel.send('Runtime.getIsolateId').catch(ignored('an acknowledgement'));
        lastPing = channel.sent;
      }
    };
    const stopListening = channel.onTraffic(() => {
      sentBefore = channel.sent;
      turn ??= setImmediate(acknowledge);
    });
    // On Node 20 a wait for a promise that never settles stays in the target for good.
    const settle = (): void => {
      if (objectId === undefined || !isStopped) return;
      const functionDeclaration = `function () { this.settle(); ${AUTONAME_SOURCE_URL}}`;
      callAutonameCode(channel, { objectId, functionDeclaration, silent: true }).catch(
        ignored("settling the acknowledgements' promise"),
      );
      channel
        .send('Runtime.releaseObject', { objectId })
        .catch(ignored("releasing the acknowledgements' promise"));
    };
    const begin = async (): Promise<void> => {
      const { result } = await channel.send('Runtime.evaluate', {
        expression: `(${pendingPromise})()${AUTONAME_SOURCE_URL}`,
        disableBreaks: true,
        silent: true,
      });
      if (result.objectId === undefined) return;
      // Breaks are allowed in this one. If another debugger waits to pause an idle program at its next call, it
      // had better be here, where we send nothing meanwhile: see `callAutonameCode`. The wait uses up any other request.
      channel
        .send('Runtime.awaitPromise', { promiseObjectId: result.objectId })
        .catch(ignored('an acknowledgement'));
      await channel.send('Runtime.evaluate', { expression: `0${AUTONAME_SOURCE_URL}`, silent: true });
      objectId = result.objectId;
      settle();
    };
    const ready = begin().catch(ignored('starting acknowledgements'));
    const stop = (): void => {
      isStopped = true;
      stopListening();
      clearImmediate(turn);
      settle();
    };
    return { ready, stop };
  }
}
