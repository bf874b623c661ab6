import type { AutonameError } from '../../src/errors.js';
import type { Connection } from './channel.js';
import type { Deadline } from './deadline.js';
import { closedByCaller, connectionLost, targetExited } from './failures.js';
import { watchLifecycle } from './program-state.js';
import { openSocketSession } from './socket-session.js';

/** Connects to an inspector's WebSocket address, and leaves by itself when the program finishes. */
export async function connectToUrl(
  url: string,
  deadline: Deadline,
  explainLoss: () => AutonameError = connectionLost,
): Promise<Connection> {
  let finished = false;
  const holds = new Set<object>();
  const { session, closed } = await openSocketSession(url, deadline, () =>
    finished ? targetExited() : explainLoss(),
  );

  // This acts a turn later, so that whoever awaits a message that came just before can still take a hold.
  const leaveIfFinished = (): void => {
    if (!finished) return;
    setImmediate(() => {
      if (holds.size === 0) session.end(targetExited());
    });
  };
  const finishing = new Promise<void>((resolve) => {
    session.on('NodeRuntime.waitingForDisconnect', () => {
      finished = true;
      resolve();
      leaveIfFinished();
    });
  });
  const hold = (): (() => void) => {
    const token = {};
    holds.add(token);
    return () => {
      if (holds.delete(token)) leaveIfFinished();
    };
  };
  const close = (): Promise<void> => {
    session.end(closedByCaller());
    return closed;
  };

  try {
    const { waitsForDebugger } = await deadline.race(watchLifecycle(session));
    return { channel: session, url, waitsForDebugger, finishing, hold, close };
  } catch (error) {
    await close();
    throw error;
  }
}
