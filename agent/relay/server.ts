import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import { AutonameError } from '../../src/errors.js';
import { ignored } from '../../src/trace.js';
import type { LiveTarget } from '../live/live-target.js';
import { errnoOf } from '../process/system/access.js';
import { describeTarget, discoveryAnswer } from './discovery.js';
import { RelayedDebugger } from './relayed-debugger.js';
import { openUpstream } from './upstream.js';

export interface Relay {
  url: string;
  port: number;
  /** Disconnects every debugger. Bounded in time. */
  close(): Promise<void>;
}

const LOOPBACK_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i;
/** DevTools' own pages. Editors and scripts send no origin at all. */
const DEBUGGER_ORIGIN = /^(devtools|chrome-devtools|vscode-file):\/\//;

/**
 * Whoever connects can run code in the target. A web page can reach a loopback port too, directly or through a
 * host name that it has pointed there, but it can forge neither of these headers.
 */
function isTrusted({ headers: { host = '', origin } }: IncomingMessage): boolean {
  return LOOPBACK_HOST.test(host) && (origin === undefined || DEBUGGER_ORIGIN.test(origin));
}

/** Serves debuggers on a loopback port. Each gets a connection of its own to `inspectorUrl`. */
export async function startRelay(target: LiveTarget, inspectorUrl: string, port: number): Promise<Relay> {
  const id = randomUUID();
  const description = await describeTarget(target, inspectorUrl);
  const debuggers = new Set<RelayedDebugger>();
  const sockets = new WebSocketServer({ noServer: true, maxPayload: 0, skipUTF8Validation: true });
  let isClosed = false;

  const server = createServer((request, response) => {
    const answer = isTrusted(request) ? discoveryAnswer(request, id, description) : null;
    response.statusCode = answer ? 200 : answer === null ? 403 : 404;
    response.setHeader('content-type', 'application/json; charset=UTF-8');
    response.end(answer ? JSON.stringify(answer, null, 2) : '');
  });
  server.on('upgrade', async (request, socket, head) => {
    const refuse = (status: string): void =>
      void socket.end(`HTTP/1.1 ${status}\r\nconnection: close\r\n\r\n`);
    socket.on('error', ignored("a debugger's handshake"));
    if (!isTrusted(request)) return refuse('403 Forbidden');
    if (request.url !== `/${id}`) return refuse('404 Not Found');
    const upstream = await openUpstream(inspectorUrl).catch(ignored('connecting a debugger to the target'));
    if (!upstream) return refuse('502 Bad Gateway');
    let relayed: RelayedDebugger | undefined;
    if (!isClosed) {
      sockets.handleUpgrade(request, socket, head, (client) => {
        relayed = new RelayedDebugger(client, upstream, target);
      });
    }
    // The debugger has gone meanwhile, or its handshake was no good.
    if (!relayed) {
      socket.destroy();
      return upstream.close();
    }
    debuggers.add(relayed);
    await relayed.closed;
    debuggers.delete(relayed);
  });

  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error: unknown) => {
    throw new AutonameError(
      'port-taken',
      `The relay can't listen on port ${port} (${errnoOf(error)}). Choose another with --listen, where 0 picks a free one.`,
      { cause: error },
    );
  });
  const bound = (server.address() as AddressInfo).port;
  return {
    url: `ws://127.0.0.1:${bound}/${id}`,
    port: bound,
    async close() {
      isClosed = true;
      server.close();
      server.closeAllConnections();
      await Promise.all([...debuggers].map((relayed) => relayed.close()));
    },
  };
}
