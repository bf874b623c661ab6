import type { ProtocolMapping } from 'devtools-protocol/types/protocol-mapping.js';
import type { AutonameError } from '../../src/errors.js';

/** Node's own domains, which the shared protocol types lack. */
interface NodeCommands {
  'NodeWorker.enable': { paramsType: [{ waitForDebuggerOnStart: boolean }]; returnType: undefined };
  'NodeWorker.disable': { paramsType: []; returnType: undefined };
  'NodeWorker.detach': { paramsType: [{ sessionId: string }]; returnType: undefined };
  'NodeWorker.sendMessageToWorker': {
    paramsType: [{ sessionId: string; message: string }];
    returnType: undefined;
  };
  'NodeRuntime.enable': { paramsType: []; returnType: undefined };
  'NodeRuntime.disable': { paramsType: []; returnType: undefined };
  'NodeRuntime.notifyWhenWaitingForDisconnect': { paramsType: [{ enabled: boolean }]; returnType: undefined };
}

interface NodeEvents {
  'NodeWorker.attachedToWorker': [
    {
      sessionId: string;
      workerInfo: { workerId: string; type: string; title: string; url: string };
      waitingForDebugger: boolean;
    },
  ];
  'NodeWorker.detachedFromWorker': [{ sessionId: string }];
  'NodeWorker.receivedMessageFromWorker': [{ sessionId: string; message: string }];
  'NodeRuntime.waitingForDebugger': [];
  'NodeRuntime.waitingForDisconnect': [];
}

export type Commands = ProtocolMapping.Commands & NodeCommands;
export type Events = ProtocolMapping.Events & NodeEvents;

/** Sends commands to one thread of the target, and receives its events. `ProtocolSession` implements it. */
export interface Channel {
  /**
   * Writes the command at once, so that calls in a row travel together. It has no deadline of its own:
   * wait for it through a `Deadline`. Rejects with 'protocol-error' if the target refuses the command (the
   * `cause` is an Error with the target's words), and with the reason of `ended` once that is known.
   */
  send<M extends keyof Commands>(
    method: M,
    ...params: Commands[M]['paramsType']
  ): Promise<Commands[M]['returnType']>;
  /** How many commands have been written. */
  readonly sent: number;
  /** Listeners run synchronously, in the order of arrival. Returns the way to stop listening. */
  on<E extends keyof Events>(event: E, listener: (...params: Events[E]) => void): () => void;
  /** Called for every reply and event that arrives. Returns the way to stop listening. */
  onTraffic(listener: () => void): () => void;
  /** Resolves, and never rejects, with the reason why the session is over. */
  readonly ended: Promise<AutonameError>;
}

/** A channel to a target's main thread, with the way to disconnect that leaves the target as it was. */
export interface Connection {
  readonly channel: Channel;
  /** The inspector's WebSocket address; `null` when the client is the caller's. */
  readonly url: string | null;
  /** Whether the target waits for a debugger (`--inspect-brk`, `--inspect-wait`) and has run nothing yet. */
  readonly waitsForDebugger: boolean;
  /**
   * Resolves when the program is over and Node only waits for its debuggers to leave. The protocol still
   * answers then, but JavaScript runs only after `process.exit()` or an uncaught exception: once the event
   * loop has run dry, every evaluation and `callFunctionOn` throws 'illegal access'.
   */
  readonly finishing: Promise<void>;
  /**
   * We disconnect by ourselves at `finishing`, so that the program can exit. This puts that off until the returned
   * function is called.
   */
  hold(): () => void;
  /**
   * Disconnects, and closes the inspector if autoname opened it. Bounded in time; safe to call twice.
   * Rejects only with 'port-left-open', when the target is too blocked to close it now.
   */
  close(): Promise<void>;
}
