import type { Connection } from './channel.js';
import { type Client, clientSession } from './client-session.js';
import type { Deadline } from './deadline.js';
import { closedByCaller } from './failures.js';
import { hasStarted } from './program-state.js';

/** Connects through the caller's client. We never disconnect it, and never change its `NodeRuntime` settings. */
export async function borrowClient(client: Client, deadline: Deadline): Promise<Connection> {
  deadline.throwIfAborted();
  const session = clientSession(client);
  const finishing = new Promise<void>((resolve) => {
    session.on('NodeRuntime.waitingForDisconnect', () => resolve());
  });
  const close = async (): Promise<void> => {
    session.end(closedByCaller());
    await session.ended;
  };
  try {
    const waitsForDebugger = !(await deadline.race(hasStarted(session)));
    return { channel: session, url: null, waitsForDebugger, finishing, hold: () => () => {}, close };
  } catch (error) {
    await close();
    throw error;
  }
}
