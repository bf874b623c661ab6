import { once } from 'node:events';
import { closeSync, constants, openSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ignored, traceIgnored } from '../../../src/trace.js';
import { Deadline } from '../../protocol/deadline.js';
import { poll } from '../../protocol/poll.js';
import { errnoOf } from '../system/access.js';

/** macOS: `open` takes a lock on the file. Node has no name for it. */
const O_EXLOCK = 0x20;

/** Each kind of lock goes when its process dies. `undefined` if another process has it. */
async function tryLock(name: string): Promise<(() => void) | undefined> {
  try {
    if (process.platform === 'darwin') {
      const fd = openSync(
        join(tmpdir(), `${name}.lock`),
        constants.O_CREAT | constants.O_NONBLOCK | O_EXLOCK,
      );
      return () => closeSync(fd);
    }
    const path = process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : `\0${name}`;
    const server = createServer((socket) => socket.destroy()).unref();
    await once(server.listen({ path, exclusive: true }), 'listening');
    return () => void server.close();
  } catch (error) {
    if (errnoOf(error) === 'EADDRINUSE' || errnoOf(error) === 'EAGAIN') return undefined;
    traceIgnored("taking the inspector's lock", error);
    return () => {};
  }
}

/**
 * Runs `work` while no other autoname on this machine is opening or closing the inspector of `pid`.
 * A signal that meets a closing inspector is lost, and a handshake or a close frame that meets one can crash Node.
 * After `maxWaitMs` it goes ahead regardless, since whoever has the lock may be stopped.
 */
export async function withInspectorLock<T>(
  pid: number,
  maxWaitMs: number,
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  let attempt: ReturnType<typeof tryLock> | undefined;
  const lock = (): ReturnType<typeof tryLock> => {
    attempt = tryLock(`autoname-${pid}`);
    return attempt;
  };
  await poll(new Deadline(maxWaitMs, signal), lock).catch(ignored("waiting for the inspector's lock"));
  const unlock = await attempt;
  try {
    return await work();
  } finally {
    unlock?.();
  }
}
