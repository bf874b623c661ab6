import { AutonameError } from '../../src/errors.js';
import { isTracing, trace, traceCommand } from '../../src/trace.js';
import type { Channel, Commands, Events } from './channel.js';

export interface Command {
  id: number;
  method: string;
  params: object;
}

interface Pending {
  method: string;
  traceReply: ReturnType<typeof traceCommand>;
  resolve(result: unknown): void;
  reject(error: AutonameError): void;
}

type Listener = (params: unknown) => void;

/** These come by the thousand, and would bury the rest of a trace. */
const FREQUENT_EVENTS: ReadonlySet<string> = new Set([
  'Debugger.scriptParsed',
  'HeapProfiler.addHeapSnapshotChunk',
  'NodeWorker.receivedMessageFromWorker',
]);

let sessionCount = 0;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}

/** The error for a message that is not valid in the protocol. */
export function garbled(cause?: unknown): AutonameError {
  return new AutonameError(
    'protocol-error',
    'The target sent a message that could not be read. Check any proxy or tunnel in between, and try again.',
    { cause },
  );
}

/** Whether the target answered a command with an error, as opposed to not answering. */
export function isRefusal(error: unknown): boolean {
  return error instanceof AutonameError && error.cause instanceof Refusal;
}

/** The `cause` of a refusal. Its message is the target's words. */
class Refusal extends Error {}

export function refusal(method: string, why: string): AutonameError {
  return new AutonameError('protocol-error', `The target refused ${method}: ${why}`, {
    cause: new Refusal(why),
  });
}

/**
 * Matches replies to commands and hands events to listeners. It knows nothing of the transport: `write` sends a
 * command over a WebSocket, a caller's client or a parent thread's session, and the transport calls `receive`.
 */
export class ProtocolSession implements Channel {
  readonly ended: Promise<AutonameError>;
  /** Tells its lines in a trace from those of other connections and threads. */
  readonly #label = `session ${++sessionCount}`;
  readonly #write: (command: Command) => void;
  readonly #pending = new Map<number, Pending>();
  readonly #listeners = new Map<string | symbol, Set<Listener>>();
  readonly #traffic = Symbol('traffic');
  #announceEnd: (reason: AutonameError) => void = () => {};
  #reason: AutonameError | undefined;
  #lastId = 0;

  constructor(write: (command: Command) => void) {
    this.#write = write;
    this.ended = new Promise((resolve) => {
      this.#announceEnd = resolve;
    });
  }

  get sent(): number {
    return this.#lastId;
  }

  send<M extends keyof Commands>(
    method: M,
    ...params: Commands[M]['paramsType']
  ): Promise<Commands[M]['returnType']> {
    return new Promise<unknown>((resolve, reject) => {
      if (this.#reason) throw this.#reason;
      const id = ++this.#lastId;
      this.#write({ id, method, params: params[0] ?? {} });
      this.#pending.set(id, {
        method,
        traceReply: traceCommand(`${this.#label} #${id}`, method),
        resolve,
        reject,
      });
    }) as Promise<Commands[M]['returnType']>;
  }

  on<E extends keyof Events>(event: E, listener: (...params: Events[E]) => void): () => void {
    return this.#listen(event, listener as unknown as Listener);
  }

  onTraffic(listener: () => void): () => void {
    return this.#listen(this.#traffic, listener);
  }

  /** Takes a reply or an event. Never throws: it is called from a socket's handler in the host program. */
  receive(message: unknown): void {
    if (this.#reason) return;
    try {
      if (!isRecord(message)) throw new TypeError('A message is not an object');
      this.#emit(this.#traffic, undefined);
      if (typeof message.id === 'number') this.#settle(message.id, message);
      else if (typeof message.method === 'string') this.#announce(message.method, message.params ?? {});
      else throw new TypeError('A message is neither a reply nor an event');
    } catch (error) {
      this.end(garbled(error));
    }
  }

  /** As `receive`, for a message that has not been parsed. */
  receiveJson(json: Buffer | string): void {
    try {
      this.receive(JSON.parse(json.toString()));
    } catch (error) {
      this.end(garbled(error));
    }
  }

  /** Rejects what is pending and all that is sent later. The first reason stands. */
  end(reason: AutonameError): void {
    if (this.#reason) return;
    this.#reason = reason;
    trace(`${this.#label} ended: ${reason.code}`);
    this.#announceEnd(reason);
    for (const { reject } of this.#pending.values()) reject(reason);
    this.#pending.clear();
    this.#listeners.clear();
  }

  #settle(id: number, { result, error }: Record<string, unknown>): void {
    const pending = this.#pending.get(id);
    if (!pending) return;
    this.#pending.delete(id);
    pending.traceReply?.(isRecord(error));
    if (isRecord(error))
      pending.reject(refusal(pending.method, `${error.message}${error.data ? ` (${error.data})` : ''}`));
    else pending.resolve(result ?? {});
  }

  #announce(event: string, params: unknown): void {
    if (isTracing() && !FREQUENT_EVENTS.has(event)) trace(`${this.#label} received ${event}`);
    this.#emit(event, params);
  }

  #listen(key: string | symbol, listener: Listener): () => void {
    const listeners = this.#listeners.get(key) ?? new Set();
    const entry: Listener = (params) => listener(params);
    this.#listeners.set(key, listeners.add(entry));
    return () => void listeners.delete(entry);
  }

  #emit(key: string | symbol, params: unknown): void {
    const listeners = this.#listeners.get(key);
    if (!listeners) return;
    for (const listener of [...listeners]) if (listeners.has(listener)) listener(params);
  }
}
