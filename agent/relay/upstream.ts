import { once } from 'node:events';
import { LIMITS } from '../../src/limits.js';
import { createInspectorSocket, type InspectorSocket } from '../protocol/inspector-socket.js';

/** Opens the connection to the inspector that carries one debugger's messages. Nothing parses them unasked. */
export async function openUpstream(url: string): Promise<InspectorSocket> {
  const upstream = createInspectorSocket(url, LIMITS.discoveryMs);
  await once(upstream.socket, 'open');
  return upstream;
}
