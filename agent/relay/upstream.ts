import { once } from 'node:events';
import { WebSocket } from 'ws';
import { LIMITS } from '../../src/limits.js';
import { frameSafely } from '../protocol/framing.js';
import { gracefulCloseFor } from '../protocol/graceful-close.js';

/** A bare connection to the inspector, whose messages nothing parses unasked. */
export interface Upstream {
  socket: WebSocket;
  close(): Promise<void>;
}

export async function openUpstream(url: string): Promise<Upstream> {
  const socket = new WebSocket(url, {
    handshakeTimeout: LIMITS.discoveryMs,
    maxPayload: 0,
    perMessageDeflate: false,
    skipUTF8Validation: true,
  });
  socket.on('error', () => {});
  const close = gracefulCloseFor(socket);
  frameSafely(socket);
  await once(socket, 'open');
  return { socket, close };
}
