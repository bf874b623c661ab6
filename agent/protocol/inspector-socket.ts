import { WebSocket } from 'ws';
import { ignored } from '../../src/trace.js';
import { frameSafely } from './framing.js';
import { gracefulCloseFor } from './graceful-close.js';

/** A WebSocket to an inspector that writes, and closes, in the ways that do not crash Node. */
export interface InspectorSocket {
  socket: WebSocket;
  /** Use this instead of `socket.close`. It is bounded in time. */
  close(): Promise<void>;
}

/** Starts the handshake. The socket emits 'open' or 'error' when that is over. */
export function createInspectorSocket(url: string, handshakeTimeoutMs?: number): InspectorSocket {
  const socket = new WebSocket(url, {
    followRedirects: true,
    handshakeTimeout: handshakeTimeoutMs,
    maxPayload: 0,
    perMessageDeflate: false,
    skipUTF8Validation: true,
  });
  // Every error is followed by 'close', which is what the socket's users act on.
  socket.on('error', ignored("the inspector's socket"));
  const close = gracefulCloseFor(socket);
  frameSafely(socket);
  return { socket, close };
}
