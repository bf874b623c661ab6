import { once } from 'node:events';
import { AutonameError, messageOf } from '../../src/errors.js';
import type { Deadline } from './deadline.js';
import { unreachable } from './discovery.js';
import { createInspectorSocket } from './inspector-socket.js';
import { garbled, isRecord, ProtocolSession } from './session.js';

/** A session over a WebSocket of autoname's. */
export interface SocketSession {
  /** Ending it closes the socket. */
  session: ProtocolSession;
  /** Resolves once the socket has closed. */
  closed: Promise<void>;
}

function handshakeFailure(url: string, error: unknown): AutonameError {
  if (error instanceof AutonameError) return error;
  // A host name with several addresses fails with one error for each.
  if (error instanceof AggregateError || (isRecord(error) && typeof error.syscall === 'string'))
    return unreachable(new URL(url).host, error);
  return new AutonameError(
    'not-an-inspector',
    `No inspector accepted ${url} (${messageOf(error)}). The address changes each time an inspector opens: use the current one, or give the port.`,
    { cause: error },
  );
}

/** Opens a session with the inspector at `url`. `explainLoss` gives the reason if the other side closes it. */
export async function openSocketSession(
  url: string,
  deadline: Deadline,
  explainLoss: () => AutonameError,
): Promise<SocketSession> {
  deadline.throwIfAborted();
  const { socket, close } = createInspectorSocket(url);
  const session = new ProtocolSession((command) => socket.send(JSON.stringify(command)));
  socket.on('message', (data: Buffer) => session.receiveJson(data));
  socket.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code?.startsWith('WS_ERR')) session.end(garbled(error));
  });
  // The session ends a turn later, so that whoever awaits the last messages sees them first.
  socket.on('close', () => setImmediate(() => session.end(explainLoss())));
  try {
    await deadline.race(once(socket, 'open'));
  } catch (error) {
    socket.terminate();
    throw handshakeFailure(url, error);
  }
  return { session, closed: session.ended.then(close) };
}
