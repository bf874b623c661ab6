import type { RawData, WebSocket } from 'ws';
import { LIMITS } from '../../src/limits.js';
import { ignored } from '../../src/trace.js';
import type { LiveTarget } from '../live/live-target.js';
import { closedByCaller } from '../protocol/failures.js';
import type { InspectorSocket } from '../protocol/inspector-socket.js';
import { ProtocolSession } from '../protocol/session.js';
import { EventFilter } from './event-filter.js';
import { parsed, readRequest } from './incoming.js';
import { handle, type RelayContext } from './requests.js';

/** A debugger counts its ids up from 0 or 1. The relay's commands on the same connection count down from here. */
const FIRST_AUTONAME_ID = 2 ** 31 - 1;
/** V8 writes a message's id or method first, so a heap snapshot's chunks need not be parsed. */
const HEAD = /^\{"(?:id":(\d+)|method":"([\w.]+)")/;
const HEAD_BYTES = 80;

/**
 * Joins one debugger to its own connection to the target. Messages pass unchanged and in order, except the requests
 * that autoname answers (`requests.ts`) and the events that it hides (`event-filter.ts`).
 */
export class RelayedDebugger {
  readonly closed: Promise<void>;
  readonly #client: WebSocket;
  readonly #upstream: InspectorSocket;
  readonly #session: ProtocolSession;
  readonly #context: RelayContext;
  readonly #ending = new AbortController();
  readonly #autonameIds = new Set<number>();
  readonly #filter = new EventFilter();
  /** What the debugger has sent while we answer an earlier message. */
  #backlog: Buffer[] | undefined;

  constructor(client: WebSocket, upstream: InspectorSocket, target: LiveTarget) {
    this.#client = client;
    this.#upstream = upstream;
    this.#session = new ProtocolSession(({ id, method, params }) => {
      this.#autonameIds.add(FIRST_AUTONAME_ID - id);
      upstream.socket.send(JSON.stringify({ id: FIRST_AUTONAME_ID - id, method, params }));
    });
    this.#context = {
      channel: this.#session,
      target,
      signal: this.#ending.signal,
      warn: (message) => this.#warn(message),
    };
    const gone = (socket: WebSocket): Promise<void> =>
      new Promise((resolve) => socket.once('close', () => resolve()));
    const [clientGone, targetGone] = [gone(client), gone(upstream.socket)];
    void Promise.race([clientGone, targetGone]).then(() => this.close());
    this.closed = Promise.all([clientGone, targetGone]).then(() => {});
    client
      .on('error', ignored("a debugger's socket"))
      .on('message', (data: RawData) => this.#fromClient(data as Buffer));
    upstream.socket.on('message', (data: RawData) => this.#fromTarget(data as Buffer));
  }

  close(): Promise<void> {
    if (!this.#ending.signal.aborted) {
      this.#ending.abort();
      this.#session.end(closedByCaller());
      this.#upstream.socket.resume();
      void this.#upstream.close();
      this.#client.close();
      const timer = setTimeout(() => this.#client.terminate(), LIMITS.leaveStepMs);
      void this.closed.then(() => clearTimeout(timer));
    }
    return this.closed;
  }

  #fromClient(data: Buffer): void {
    if (this.#backlog) return void this.#backlog.push(data);
    const incoming = readRequest(data);
    const handling =
      'reply' in incoming ? Promise.resolve(incoming) : handle(incoming.request, this.#context);
    if (!handling) return void this.#upstream.socket.send(data, { binary: false });

    this.#backlog = [];
    this.#filter.beginLookUp();
    void handling.then((outcome) => {
      const pause = this.#filter.endLookUp();
      if (pause) this.#client.send(pause, { binary: false });
      if (outcome && 'reply' in outcome) this.#client.send(JSON.stringify(outcome.reply));
      else this.#upstream.socket.send(outcome ? JSON.stringify(outcome.forward) : data, { binary: false });
      const waiting = this.#backlog ?? [];
      this.#backlog = undefined;
      for (const next of waiting) this.#fromClient(next);
    });
  }

  #fromTarget(data: Buffer): void {
    const [, id, method] = HEAD.exec(data.toString('latin1', 0, HEAD_BYTES)) ?? [];
    if (this.#autonameIds.delete(Number(id))) {
      this.#session.receive({ ...parsed(data), id: FIRST_AUTONAME_ID - Number(id) });
    } else if (method === undefined || !this.#filter.hides(method, data)) {
      const { socket } = this.#upstream;
      const isFull = this.#client.bufferedAmount > LIMITS.relayBufferBytes;
      if (isFull) socket.pause();
      this.#client.send(data, { binary: false }, isFull ? () => socket.resume() : undefined);
    }
  }

  #warn(message: string): void {
    const executionContextId = this.#filter.programContextId;
    if (executionContextId === undefined) return;
    const args = [{ type: 'string', value: message }];
    const params = { type: 'warning', args, executionContextId, timestamp: Date.now() };
    this.#client.send(JSON.stringify({ method: 'Runtime.consoleAPICalled', params }));
  }
}
