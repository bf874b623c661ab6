import { AutonameError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import { ignored } from '../../src/trace.js';
import type { Channel, Events } from './channel.js';
import { Deadline } from './deadline.js';
import { closedByCaller } from './failures.js';
import { releaseLaterWorkers } from './held-workers.js';
import { SECOND_WAIT_KEY } from './program-state.js';
import { ProtocolSession } from './session.js';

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

/** A worker has no socket. Its messages travel inside those of its parent's session. */
function workerSession(parent: Channel, sessionId: string): ProtocolSession {
  const session = new ProtocolSession((command) => {
    parent
      .send('NodeWorker.sendMessageToWorker', { sessionId, message: JSON.stringify(command) })
      .catch((error: AutonameError) => session.end(error));
  });
  return session;
}

/**
 * Reports every worker thread, nested ones too, and resolves once those that exist have been reported.
 * A channel can have one watch at a time. Like a command, this has no deadline of its own.
 *
 * With `holdNewWorkers`, a worker stays held if the connection is lost before the watch is closed.
 */
export async function watchWorkers(
  channel: Channel,
  { holdNewWorkers }: { holdNewWorkers: boolean },
  onWorker: (worker: WorkerThread) => void,
): Promise<WorkerWatch> {
  const workers = new Map<string, { session: ProtocolSession; waiting: boolean }>();
  let closing: Promise<void> | undefined;

  const subscriptions = [
    channel.on('NodeWorker.attachedToWorker', ({ sessionId, workerInfo, waitingForDebugger: waiting }) => {
      const session = workerSession(channel, sessionId);
      workers.set(sessionId, { session, waiting });
      const { title, url } = workerInfo;
      if (!closing) onWorker({ threadId: threadIdOf(workerInfo), title, url, waiting, channel: session });
      else if (waiting)
        session.send('Runtime.runIfWaitingForDebugger').catch(ignored('starting a waiting worker'));
    }),
    channel.on('NodeWorker.receivedMessageFromWorker', ({ sessionId, message }) => {
      workers.get(sessionId)?.session.receiveJson(message);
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
    // The commands are written at once, so a target that is blocked still gets them all, in this order.
    const steps: Promise<unknown>[] = holdNewWorkers
      ? [channel.send('NodeWorker.enable', { waitForDebuggerOnStart: false }), releaseLaterWorkers(channel)]
      : [];
    for (const [sessionId, { session, waiting }] of workers) {
      if (waiting) {
        const expression = `delete globalThis[${SECOND_WAIT_KEY}]`;
        steps.push(session.send('Runtime.evaluate', { expression, disableBreaks: true, silent: true }));
        steps.push(session.send('Runtime.runIfWaitingForDebugger'));
      }
      steps.push(channel.send('NodeWorker.detach', { sessionId }));
    }
    steps.push(channel.send('NodeWorker.disable'));
    await new Deadline(LIMITS.leaveStepMs)
      .race(Promise.allSettled(steps))
      .catch(ignored('leaving the workers'));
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

/**
 * Calls `listener` when the channel ends. A promise's reaction can't be removed, so the returned function drops
 * the listener instead.
 */
function onEnd(channel: Channel, listener: ((reason: AutonameError) => void) | undefined): () => void {
  void channel.ended.then((reason) => listener?.(reason));
  return () => {
    listener = undefined;
  };
}
