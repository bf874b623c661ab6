import { randomUUID } from 'node:crypto';
import { AutonameError } from '../../../src/errors.js';
import { ignored } from '../../../src/trace.js';
import type { Channel } from '../../protocol/channel.js';
import type { Deadline } from '../../protocol/deadline.js';
import { addressOf, discover } from '../../protocol/discovery.js';
import { hasCode } from '../../protocol/failures.js';
import { poll } from '../../protocol/poll.js';
import { IS_BEFORE_BOOTSTRAP } from '../../protocol/program-state.js';
import { connectToUrl } from '../../protocol/url-connection.js';
import { pidExists } from '../system/access.js';
import { afterLoopTurn, type Context, copyListeners, type Joined, join, leave } from './lease-in-target.js';

/** One attachment's share in an inspector. Plain data, so that a port closer can take over. */
export interface Lease {
  url: string;
  holder: string;
  /** Whether this holder opened the inspector. */
  opened: boolean;
}

/** It starts with our pid, by which others can tell that we died without leaving. */
export function newHolder(): string {
  return `${process.pid}-${randomUUID()}`;
}

const inspectorOf = ({ url }: Lease): string => new URL(url).pathname;

/** Runs one of the functions that are written to be sent as text. */
export async function callInTarget<Argument, Result>(
  channel: Channel,
  inTarget: (context: Context, argument: Argument) => Result,
  argument: Argument,
): Promise<Result> {
  // Node holds our reply back until earlier ones are acknowledged, which takes 40 ms unless we send something.
  const stopAcknowledging = channel.onTraffic(
    () => void channel.send('Runtime.getIsolateId').catch(ignored('an acknowledgement')),
  );
  const { result, exceptionDetails } = await channel
    .send('Runtime.evaluate', {
      expression: `(${inTarget})({ host: ${IS_BEFORE_BOOTSTRAP} ? {} : process, key: Symbol.for('autoname.leases'), afterLoopTurn: ${afterLoopTurn}, copyListeners: ${copyListeners} }, ${JSON.stringify(argument)})`,
      disableBreaks: true,
      silent: true,
    })
    .finally(stopAcknowledging);
  if (!exceptionDetails) return result.value as Result;
  if (result.objectId) await channel.send('Runtime.releaseObject', { objectId: result.objectId });
  throw new AutonameError(
    'unsupported',
    'The target has replaced `process` or `Symbol`, which attaching by pid needs. Attach by port.',
  );
}

export function takeLease(channel: Channel, lease: Lease, pid: number, always: boolean): Promise<Joined> {
  const { holder, opened } = lease;
  return callInTarget(channel, join, { inspector: inspectorOf(lease), holder, opened, pid, always });
}

async function isOpen({ url }: Lease, deadline: Deadline): Promise<boolean> {
  try {
    return (await discover(addressOf(url), deadline, deadline.timeoutMs)) === url;
  } catch (error) {
    if (hasCode(error, 'connection-refused', 'not-an-inspector')) return false;
    throw error;
  }
}

/** Resolves if another client still needs the inspector. Otherwise it closes, and this rejects. */
async function leaveThrough(channel: Channel, lease: Lease): Promise<void> {
  const leaveFor = async (holders: string[]): Promise<string[]> => {
    const remaining = await callInTarget(channel, leave, {
      inspector: inspectorOf(lease),
      holders,
      opened: lease.opened,
    });
    return remaining.split(' ').filter(Boolean);
  };
  const dead = (await leaveFor([lease.holder])).filter((holder) => !pidExists(Number.parseInt(holder, 10)));
  if (dead.length > 0) await leaveFor(dead);
}

/**
 * Gives the lease back, through a new connection if `channel` is missing or broken. Resolves once the
 * inspector is closed, or is known to be someone else's to close.
 */
export async function returnLease(
  lease: Lease,
  channel: Channel | undefined,
  deadline: Deadline,
): Promise<void> {
  const attempt = async (): Promise<true | undefined> => {
    const first = channel;
    channel = undefined;
    try {
      if (first) await leaveThrough(first, lease);
      else {
        const connection = await connectToUrl(lease.url, deadline);
        await deadline.race(leaveThrough(connection.channel, lease)).finally(connection.close);
      }
      return true;
    } catch (error) {
      if (hasCode(error, 'timeout')) throw error;
      if (!(await isOpen(lease, deadline))) return true;
      if (hasCode(error, 'unsupported')) throw error;
      return undefined;
    }
  };
  await poll(deadline, attempt);
}
