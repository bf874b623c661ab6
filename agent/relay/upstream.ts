import { once } from 'node:events';
import type { Writable } from 'node:stream';
import { WebSocket } from 'ws';
import { LIMITS } from '../../src/limits.js';
import { shut } from '../connect/socket.js';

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
  let stream: Writable | undefined;
  socket.on('error', () => {});
  socket.once('upgrade', (response) => {
    stream = response.socket;
  });
  await once(socket, 'open');
  return { socket, close: () => shut(socket, stream) };
}
