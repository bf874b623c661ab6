import { LIMITS } from '../../src/limits.js';
import { ignored } from '../../src/trace.js';
import type { Channel } from '../protocol/channel.js';
import { AUTONAME_SOURCE_URL, callAutonameCode } from './injected-calls.js';

/**
 * Runs in the target. It finds `Promise` through an async function, since the program may have replaced the
 * global.
 */
function pendingPromise(): object {
  let settle: unknown;
  const promise = new ((async () => {})().constructor as PromiseConstructor)((resolve) => {
    settle = resolve;
  });
  (promise as { settle?: unknown }).settle = settle;
  return promise;
}

/**
 * Makes our system acknowledge the target's TCP segments at once, so that no message is delayed.
 *
 * Node leaves Nagle's algorithm on, so it holds a small message back until the last one has been acknowledged. Our
 * system puts that off for 40 ms unless it has something to send. The held message may be `Debugger.paused`, with
 * the target stopped meanwhile. So this class sends a command whenever a message arrives. The command waits for a
 * promise that settles only after the look-up, so it brings no reply to acknowledge in turn.
 */
export class Acknowledger {
  readonly #channel: Channel;
  readonly #isPauseDue: () => boolean;
  #users = 0;
  #running: { ready: Promise<unknown>; stop(): void } | undefined;

  /**
   * V8 drops a requested pause that falls inside the wait for the promise. So while `isPauseDue` is true, we send
   * a command that runs no JavaScript, though it has a reply.
   */
  constructor(channel: Channel, isPauseDue: () => boolean) {
    this.#isPauseDue = isPauseDue;
    this.#channel = channel;
  }

  /** Resolves once messages are being acknowledged, and never rejects. Each call needs a `stop`. */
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
      // Any command that has been sent since the message arrived has acknowledged it.
      if (objectId === undefined || channel.sent !== sentBefore) return;
      pings = channel.sent === lastPing ? pings + 1 : 0;
      if (!this.#isPauseDue()) {
        channel
          .send('Runtime.awaitPromise', { promiseObjectId: objectId })
          .catch(ignored('an acknowledgement'));
      } else if (pings < LIMITS.answeredAcknowledgements) {
        channel.send('Runtime.getIsolateId').catch(ignored('an acknowledgement'));
        lastPing = channel.sent;
      }
    };
    const stopListening = channel.onTraffic(() => {
      sentBefore = channel.sent;
      turn ??= setImmediate(acknowledge);
    });
    // On Node 20 a wait for a promise that never settles stays in the target's memory, so we settle it at the end.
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
      // Another debugger may have asked to pause an idle program at its next call. The evaluation below allows
      // that pause, because this is a safe place for it: we send nothing until the evaluation has returned (see
      // `callAutonameCode`). The wait before it uses up any other kind of request to pause.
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
