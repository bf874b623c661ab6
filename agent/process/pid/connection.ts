import { AutonameError } from '../../../src/errors.js';
import { LIMITS } from '../../../src/limits.js';
import type { Connection } from '../../protocol/channel.js';
import type { Deadline } from '../../protocol/deadline.js';
import { connectionLost, hasCode, targetExited } from '../../protocol/failures.js';
import { connectToUrl } from '../../protocol/url-connection.js';
import { currentSystem } from '../system/current.js';
import type { ProcessFacts, System } from '../system/system.js';
import { cleanUpOrHandOver } from './clean-up.js';
import { signalledWorkers } from './cluster.js';
import { opensInspector } from './command-line.js';
import { type CleanUpTask, handOver, joinNotes } from './hand-over.js';
import { awaitInspector, FREE_THE_PORT, mayStillOpen, type SentSignal } from './inspector-port.js';
import { type Lease, newHolder, takeLease } from './lease.js';
import { withInspectorLock } from './lock.js';
import { optionsOf } from './node-options.js';
import { findOrSignal } from './opening.js';
import { vetProcess } from './vetting.js';
import { closeWorkers, watchWorkers } from './worker-inspectors.js';

/** Undoes what a failed attempt did to the target. If that can't be done now, the error says so. */
async function afterCleanUp(error: unknown, pid: number, task: CleanUpTask): Promise<unknown> {
  // A target that has just used up all of our time would only use up more.
  const note = hasCode(error, 'timeout') ? handOver(pid, task) : await cleanUpOrHandOver(pid, task);
  if (note === null || !(error instanceof AutonameError)) return error;
  return new AutonameError(error.code, `${error.message}\n${note}`, { cause: error.cause });
}

/** `sent` is the signal that opened the inspector, if one did. */
async function reachInspector(
  system: System,
  facts: ProcessFacts,
  options: readonly string[],
  deadline: Deadline,
): Promise<{ url: string; sent?: SentSignal }> {
  const sent = await findOrSignal(system, facts, options, deadline);
  if (typeof sent === 'string') return { url: sent };
  try {
    const { url, opened } = await awaitInspector(system, sent, deadline);
    return opened ? { url, sent } : { url };
  } catch (error) {
    throw mayStillOpen(system, sent, error) ? await afterCleanUp(error, facts.pid, { sent }) : error;
  }
}

/** The connection, with a `close` that gives the lease back and undoes the signal's effects in `workers`. */
function withLease(
  system: System,
  connection: Connection,
  pid: number,
  lease: Lease,
  workers: readonly SentSignal[],
): Connection {
  const stopWatching = watchWorkers(system, workers);
  let closing: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    const unclear = await stopWatching();
    const note = await withInspectorLock(pid, LIMITS.inspectorLockMs, undefined, () =>
      cleanUpOrHandOver(pid, { lease }, connection.channel).finally(connection.close),
    );
    const notes = joinNotes([note, ...(await closeWorkers(system, unclear))]);
    if (notes !== null) throw new AutonameError('port-left-open', notes);
  };
  return { ...connection, close: () => (closing ??= close()) };
}

async function connectOnce(
  system: System,
  facts: ProcessFacts,
  holder: string,
  deadline: Deadline,
): Promise<Connection> {
  const { pid, innerPid } = facts;
  const options = optionsOf(facts);
  const { url, sent } = await reachInspector(system, facts, options, deadline);
  const lease = { url, holder, opened: sent !== undefined };
  // An inspector that is open for no visible reason may be another autoname's, whose lease is on its way.
  const always = !opensInspector(options);
  let connection: Connection | undefined;
  try {
    connection = await connectToUrl(url, deadline, () =>
      system.isRunning(pid) ? connectionLost() : targetExited(),
    );
    const joined = await deadline.race(takeLease(connection.channel, lease, innerPid, always));
    if (joined === 'not-needed') return connection;
    if (joined === 'leased') {
      const workers = sent ? await deadline.race(signalledWorkers(system, sent, connection.channel)) : [];
      return withLease(system, connection, pid, lease, workers);
    }
  } catch (error) {
    const mayHoldLease = connection !== undefined && always;
    await connection?.close();
    throw sent || mayHoldLease ? await afterCleanUp(error, pid, { lease, sent }) : error;
  }
  await connection.close();
  throw new AutonameError(
    'port-taken',
    `The inspector at ${new URL(url).host} belongs to another process than ${pid}. ${FREE_THE_PORT}`,
  );
}

/** Attaches to a Node process, and opens its inspector for as long as any autoname needs it. */
export async function connectToPid(pid: number, deadline: Deadline): Promise<Connection> {
  const system = currentSystem();
  const holder = newHolder();
  for (let attempt = 1; ; attempt++) {
    const facts = await deadline.race(vetProcess(system, pid));
    try {
      const maxWaitMs = Math.min(LIMITS.inspectorLockMs, deadline.remainingMs / 2);
      return await withInspectorLock(pid, maxWaitMs, deadline.signal, () =>
        connectOnce(system, facts, holder, deadline),
      );
    } catch (error) {
      // A port closer, or the program, may have closed the inspector between our finding it and our taking a lease.
      const closedUnderUs = hasCode(error, 'disconnected', 'connection-refused', 'not-an-inspector');
      if (!closedUnderUs || attempt === LIMITS.attachAttempts) throw error;
      if (!system.isRunning(pid)) throw targetExited();
    }
  }
}
