import type { AttachTarget } from '../api.js';
import { borrowClient } from '../protocol/borrowed-connection.js';
import type { Connection } from '../protocol/channel.js';
import type { Client } from '../protocol/client-session.js';
import type { Deadline } from '../protocol/deadline.js';
import { discoverPort } from '../protocol/discovery.js';
import { isRecord } from '../protocol/session.js';
import { connectToUrl } from '../protocol/url-connection.js';

const MAX_PID = 2 ** 31 - 1;
const MAX_PORT = 65_535;

function checkedInteger(name: string, value: unknown, max: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= max) return value;
  throw new TypeError(`The ${name} must be a whole number from 1 to ${max}.`);
}

export const checkedPid = (pid: unknown): number => checkedInteger('pid', pid, MAX_PID);

function checkedHost(host: unknown): string | undefined {
  if (host === undefined || (typeof host === 'string' && /^[\w.:%[\]-]+$/.test(host))) return host;
  throw new TypeError('The host must be a host name or an IP address.');
}

function checkedUrl(url: unknown): string {
  if (typeof url === 'string' && /^wss?:\/\//i.test(url) && URL.canParse(url)) return url;
  throw new TypeError('The url must be like ws://127.0.0.1:9229/<id>, as Node prints it.');
}

function checkedClient(client: unknown): Client {
  const methods = ['send', 'on', 'removeListener'];
  if (isRecord(client) && methods.every((method) => typeof client[method] === 'function')) {
    return client as unknown as Client;
  }
  throw new TypeError('The client must be a connected chrome-remote-interface client.');
}

/** Opens a session with the main thread of a running program. A program that waits is not started. */
export async function connect(target: AttachTarget, deadline: Deadline): Promise<Connection> {
  const { pid, port, host, url, client }: Record<string, unknown> = target;
  if (pid !== undefined) {
    // It is loaded only now, since the other ways have no use for its many files.
    const { connectToPid } = require('./pid/connection.js') as typeof import('./pid/connection.js');
    return connectToPid(checkedPid(pid), deadline);
  }
  if (client !== undefined) return borrowClient(checkedClient(client), deadline);
  if (url !== undefined) return connectToUrl(checkedUrl(url), deadline);
  const found = await discoverPort(checkedInteger('port', port, MAX_PORT), checkedHost(host), deadline);
  return connectToUrl(found, deadline);
}
