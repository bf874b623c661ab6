import { ignored } from '../../src/trace.js';
import type { Connection } from '../protocol/channel.js';
import { addressOf } from '../protocol/discovery.js';
import { currentSystem } from './system/current.js';

async function findPid(url: string, { channel }: Connection): Promise<number | undefined> {
  const system = currentSystem();
  const { port } = addressOf(url);
  const { result } = await channel.send('Runtime.evaluate', {
    expression: 'process.pid',
    silent: true,
    disableBreaks: true,
  });
  const isTarget = async (pid: number): Promise<boolean> =>
    (await system.listeners(pid)).some((listener) => listener.port === port) &&
    (await system.describe(pid)).innerPid === result.value;
  if (Number.isInteger(result.value) && (await isTarget(result.value))) return result.value;
  // In a container the target has another pid than the one that it knows.
  for (const { pid, isNode } of await system.processes()) {
    if (isNode && (await isTarget(pid))) return pid;
  }
  return undefined;
}

/**
 * The target's pid on this machine, however the connection was made. It is `null` for a target that is remote or
 * behind a tunnel, and for the caller's client. It asks the target, so wait for it through a `Deadline`.
 */
export async function localPidOf(connection: Connection): Promise<number | null> {
  if (connection.url === null) return null;
  return (await findPid(connection.url, connection).catch(ignored("finding the target's pid"))) ?? null;
}
