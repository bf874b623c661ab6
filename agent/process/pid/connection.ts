import { AutonameError } from '../../../src/errors.js';
import { LIMITS } from '../../../src/limits.js';
import type { Connection } from '../../protocol/channel.js';
import type { Deadline } from '../../protocol/deadline.js';
import { connectionLost, hasCode, targetExited } from '../../protocol/failures.js';
import { connectToUrl } from '../../protocol/url-connection.js';
import { currentSystem } from '../system/current.js';
import type { ProcessFacts, System } from '../system/system.js';
import { type CleanUpTask, handOver, settleOrHandOver } from './clean-up.js';
import { opensInspector, optionsOf } from './command-line.js';
import { awaitInspector, isSpent } from './inspector-port.js';
import { type Lease, newHolder, takeLease } from './lease.js';
import { withInspectorLock } from './lock.js';
import { findOrRequest } from './opening.js';
import { vetProcess } from './vetting.js';

/** Undoes what a failed attempt did to the target. If that can't be done now, the error says so. */
async function afterCleanUp(error: unknown, pid: number, task: CleanUpTask): Promise<unknown> {
  // A target that has just used up all of our time would only use up more.
  const note = hasCode(error, 'timeout') ? handOver(pid, task) : await settleOrHandOver(pid, task);
  if (note === null || !(error instanceof AutonameError)) return error;
  return new AutonameError(error.code, `${error.message}\n${note}`, { cause: error.cause });
}

async function reachInspector(
  system: System,
  facts: ProcessFacts,
  deadline: Deadline,
): Promise<{ url: string; opened: boolean }> {
  const found = await findOrRequest(system, facts, deadline);
  if (typeof found === 'string') return { url: found, opened: false };
  try {
    return await awaitInspector(system, found, deadline);
  } catch (error) {
    if (isSpent(error)) throw error;
    throw await afterCleanUp(error, facts.pid, { request: found });
  }
}

function withLease(connection: Connection, pid: number, lease: Lease): Connection {
  let closing: Promise<void> | undefined;
  const close = async (): Promise<void> => {
    const note = await withInspectorLock(pid, LIMITS.inspectorLockMs, undefined, () =>
      settleOrHandOver(pid, { lease }, connection.channel).finally(connection.close),
    );
    if (note !== null) throw new AutonameError('port-left-open', note);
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
  const lease = { ...(await reachInspector(system, facts, deadline)), holder };
  // An inspector that is open for no visible reason may be another autoname's, whose lease is on its way.
  const always = !opensInspector(optionsOf(facts));
  let connection: Connection | undefined;
  try {
    connection = await connectToUrl(lease.url, deadline, () =>
      system.isRunning(pid) ? connectionLost() : targetExited(),
    );
    const joined = await deadline.race(takeLease(connection.channel, lease, innerPid, always));
    if (joined === 'leased') return withLease(connection, pid, lease);
    if (joined === 'not-needed') return connection;
  } catch (error) {
    const mayHoldLease = connection !== undefined && always;
    await connection?.close();
    throw lease.opened || mayHoldLease ? await afterCleanUp(error, pid, { lease }) : error;
  }
  await connection.close();
  throw new AutonameError(
    'port-taken',
    `The inspector at ${new URL(lease.url).host} belongs to another process than ${pid}. Free that port, or start the program with --inspect-port=0.`,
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
