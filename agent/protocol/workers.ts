import { setTimeout as delay } from 'node:timers/promises';
import { AutonameError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import { ignored } from '../../src/trace.js';
import type { Channel, Events } from './channel.js';
import { Deadline } from './deadline.js';
import { closedByCaller } from './failures.js';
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

async function usesWorkers(channel: Channel): Promise<boolean> {
  const { result } = await channel.send('Runtime.evaluate', {
    expression: 'process.moduleLoadList.includes("NativeModule worker_threads")',
    disableBreaks: true,
    silent: true,
  });
  return result.value !== false;
}

/**
 * Reports every worker thread, nested ones too, and resolves once those that exist have been reported.
 * A channel can have one watch at a time. Like a command, this has no deadline of its own.
 *
 * `holdNewWorkers` has two costs that Node gives no way to avoid. A held worker stays held if the connection
 * is lost. And the workers that a held worker starts wait for a debugger even after the watch is over.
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
    const leaving = new Deadline(LIMITS.leaveStepMs + LIMITS.workerStartMs);
    const step = <T>(work: Promise<T>): Promise<T | undefined> =>
      leaving.race(work).catch(ignored('a step of leaving the workers'));
    const letRun = (): Promise<unknown> => {
      const waiting = [...workers.values()].filter((worker) => worker.waiting);
      return Promise.allSettled(
        waiting.map(({ session }) => session.send('Runtime.runIfWaitingForDebugger')),
      );
    };
    if (holdNewWorkers) {
      // `new Worker()` decides whether the worker will wait, well before Node reports it. One that is reported to
      // nobody would wait for good, so we stop holding first, and go on listening for a while.
      const stopHolding = channel.send('NodeWorker.enable', { waitForDebuggerOnStart: false });
      const [, , mayBeStarting] = await Promise.all([
        step(stopHolding),
        step(letRun()),
        step(usesWorkers(channel)),
      ]);
      if (mayBeStarting) await delay(LIMITS.workerStartMs);
    }
    await step(letRun());
    const detached = [...workers.keys()].map((sessionId) => channel.send('NodeWorker.detach', { sessionId }));
    await step(Promise.allSettled([...detached, channel.send('NodeWorker.disable')]));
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
