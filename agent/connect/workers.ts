import { AutonameError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import type { Channel, Events } from './channel.js';
import { Deadline } from './deadline.js';
import { closedByCaller } from './failures.js';
import { garbled, Session } from './session.js';

export interface WorkerThread {
  /** As `worker_threads` counts them. */
  threadId: number;
  title: string;
  url: string;
  /** It runs nothing until it is sent `Runtime.runIfWaitingForDebugger`, or the watch is closed. */
  waiting: boolean;
  channel: Channel;
}

export interface WorkerWatch {
  /** Lets every waiting worker run, and detaches. Bounded in time; safe to call twice. */
  close(): Promise<void>;
}

type Attached = Events['NodeWorker.attachedToWorker'][0];

function workerExited(): AutonameError {
  return new AutonameError(
    'target-exited',
    'The worker thread exited before there was an answer. Try again.',
  );
}

/** `workerId` only counts the workers that this session has met. The title starts `[worker <threadId>]`. */
function threadIdOf({ title, workerId }: Attached['workerInfo']): number {
  return Number(/^\[?worker (\d+)/i.exec(title)?.[1] ?? workerId);
}

function workerSession(parent: Channel, sessionId: string): Session {
  const session = new Session((command) => {
    parent
      .send('NodeWorker.sendMessageToWorker', { sessionId, message: JSON.stringify(command) })
      .catch((error: AutonameError) => session.end(error));
  });
  return session;
}

function deliver(session: Session, text: string): void {
  try {
    session.receive(JSON.parse(text));
  } catch (error) {
    session.end(garbled(error));
  }
}

/**
 * Reports every worker thread, nested ones too, and resolves once those that exist have been reported.
 * A channel can have one watch at a time. Like a command, this has no deadline of its own.
 */
export async function watchWorkers(
  channel: Channel,
  { holdNewWorkers }: { holdNewWorkers: boolean },
  onWorker: (worker: WorkerThread) => void,
): Promise<WorkerWatch> {
  const workers = new Map<string, { session: Session; waiting: boolean }>();
  let closing: Promise<void> | undefined;

  const subscriptions = [
    channel.on('NodeWorker.attachedToWorker', ({ sessionId, workerInfo, waitingForDebugger: waiting }) => {
      const session = workerSession(channel, sessionId);
      workers.set(sessionId, { session, waiting });
      const { title, url } = workerInfo;
      if (!closing) onWorker({ threadId: threadIdOf(workerInfo), title, url, waiting, channel: session });
    }),
    channel.on('NodeWorker.receivedMessageFromWorker', ({ sessionId, message }) => {
      const worker = workers.get(sessionId);
      if (worker) deliver(worker.session, message);
    }),
    channel.on('NodeWorker.detachedFromWorker', ({ sessionId }) => {
      workers.get(sessionId)?.session.end(closing ? closedByCaller() : workerExited());
      workers.delete(sessionId);
    }),
  ];
  const endAll = (reason: AutonameError): void => {
    for (const unsubscribe of subscriptions.splice(0)) unsubscribe();
    for (const { session } of workers.values()) session.end(reason);
    workers.clear();
  };
  subscriptions.push(onEnd(channel, endAll));

  const release = async (): Promise<void> => {
    const step = (work: Promise<unknown>): Promise<unknown> =>
      new Deadline(LIMITS.leaveStepMs).race(work).catch(() => {});
    // First, so that no worker starts to wait after the others have been let go.
    await step(channel.send('NodeWorker.disable'));
    const waiting = [...workers.values()].filter((worker) => worker.waiting);
    await step(
      Promise.allSettled(waiting.map(({ session }) => session.send('Runtime.runIfWaitingForDebugger'))),
    );
    await step(
      Promise.all([...workers.keys()].map((sessionId) => channel.send('NodeWorker.detach', { sessionId }))),
    );
    endAll(closedByCaller());
  };
  const close = (): Promise<void> => {
    closing ??= release();
    return closing;
  };

  try {
    await channel.send('NodeWorker.enable', { waitForDebuggerOnStart: holdNewWorkers });
  } catch (error) {
    endAll(closedByCaller());
    throw error;
  }
  return { close };
}

/** A reaction to a promise can't be taken back, so this one lets go of the listener instead. */
function onEnd(channel: Channel, listener: ((reason: AutonameError) => void) | undefined): () => void {
  void channel.ended.then((reason) => listener?.(reason));
  return () => {
    listener = undefined;
  };
}
