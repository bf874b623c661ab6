import { EventEmitter, once } from 'node:events';
import type { WebSocket } from 'ws';
import { AutonameError, messageOf } from '../../src/errors.js';
import { ignored } from '../../src/trace.js';
import { type Client, clientSession } from './client-session.js';
import type { Deadline } from './deadline.js';
import { unreachable } from './discovery.js';
import { frameSafely } from './framing.js';
import { gracefulCloseFor } from './graceful-close.js';
import { garbled, isRecord, type Session } from './session.js';

/**
 * A client of our own. Its private socket is the only way to abandon a handshake, to leave a target that
 * has stopped, and to survive a message that is not JSON.
 */
interface SocketClient extends Client {
  _ws?: WebSocket;
}

type ClientClass = new (
  options: { target: string; local: true; protocol: { domains: [] } },
  notifier: EventEmitter,
) => SocketClient;

export interface Socket {
  /** Ending it closes the socket. */
  session: Session;
  closed: Promise<void>;
}

function guardMessages(socket: WebSocket, session: Session): void {
  const [handle] = socket.listeners('message');
  socket.removeAllListeners('message');
  socket.on('message', (data) => {
    try {
      handle?.call(socket, data);
    } catch (error) {
      session.end(garbled(error));
    }
  });
  socket.on('error', (error) => {
    // Errors in the framing have a code like this. Others are followed by 'close'.
    if (error instanceof RangeError || String((error as NodeJS.ErrnoException).code).startsWith('WS_ERR')) {
      session.end(garbled(error));
    }
  });
}

function handshakeFailure(url: string, error: unknown): AutonameError {
  if (error instanceof AutonameError) return error;
  if (isRecord(error) && typeof error.syscall === 'string') return unreachable(new URL(url).host, error);
  return new AutonameError(
    'not-an-inspector',
    `No inspector accepted ${url} (${messageOf(error)}). The address changes each time an inspector opens: use the current one, or give the port.`,
    { cause: error },
  );
}

/** Opens a WebSocket to an inspector. `explainLoss` gives the reason if the other side closes it. */
export async function openSocket(
  url: string,
  deadline: Deadline,
  explainLoss: () => AutonameError,
): Promise<Socket> {
  deadline.throwIfAborted();
  // Not the package's entry file, which sets the whole process's DNS order and hides the client until it
  // has connected. With no domains, it also spares reading a megabyte of protocol description.
  const Chrome: ClientClass = require('chrome-remote-interface/lib/chrome.js');
  const notifier = new EventEmitter().on('error', () => {});
  const client = new Chrome({ target: url, local: true, protocol: { domains: [] } }, notifier);
  const session = clientSession(client, explainLoss);
  const connected = once(notifier, 'connect');
  connected.catch(ignored('a handshake that nothing awaits yet'));
  // The client makes its socket a few promise steps later, and no message can arrive within this turn.
  await new Promise(setImmediate);
  const socket = client._ws;
  const shut = socket && gracefulCloseFor(socket);
  if (socket) {
    guardMessages(socket, session);
    frameSafely(socket);
  }
  try {
    await deadline.race(connected);
  } catch (error) {
    socket?.terminate();
    throw handshakeFailure(url, error);
  }
  return { session, closed: session.ended.then(() => shut?.()) };
}
