import { get } from 'node:http';
import { AutonameError, messageOf } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import { Deadline } from './deadline.js';
import { hasCode } from './failures.js';
import { isRecord } from './session.js';

export interface Address {
  host: string;
  port: number;
}

export function addressText({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

export function addressOf(url: string): Address {
  const { hostname, port } = new URL(url);
  return { host: hostname.replace(/[[\]]/g, ''), port: Number(port) };
}

export function unreachable(address: string, cause: unknown): AutonameError {
  const code = isRecord(cause) && typeof cause.code === 'string' ? cause.code : messageOf(cause);
  const what = code === 'ECONNREFUSED' ? `Nothing listens on ${address}` : `Can't reach ${address} (${code})`;
  return new AutonameError(
    'connection-refused',
    `${what}. Check the address, start the program with --inspect, or attach by pid.`,
    { cause },
  );
}

function notAnInspector(address: Address, why: string): AutonameError {
  return new AutonameError(
    'not-an-inspector',
    `What listens on ${addressText(address)} is not a Node.js inspector: ${why}. Give the inspector's port (9229 by default), or attach by pid.`,
  );
}

export function fetchText(address: Address, path: string, signal: AbortSignal): Promise<string> {
  // Node refuses a Host header that is not an IP address or localhost, such as a container's name.
  const headers = { host: `localhost:${address.port}` };
  return new Promise((resolve, reject) => {
    get({ ...address, path, headers, agent: false, signal }, (response) => {
      if (response.statusCode !== 200) reject(notAnInspector(address, `it answered ${response.statusCode}`));
      let body = '';
      response.setEncoding('utf8').on('data', (text: string) => {
        body += text;
        if (body.length > LIMITS.discoveryBytes) reject(notAnInspector(address, 'its answer has no end'));
      });
      response.on('end', () => resolve(body));
      response.on('error', () => reject(notAnInspector(address, 'its answer broke off')));
    }).on('error', (error: NodeJS.ErrnoException) => {
      const connected = error.code === 'ECONNRESET' || error.code?.startsWith('HPE_');
      reject(
        connected
          ? notAnInspector(address, 'it gave no HTTP answer')
          : unreachable(addressText(address), error),
      );
    });
  });
}

function socketPath(body: string): string | null {
  try {
    const [{ webSocketDebuggerUrl }] = JSON.parse(body) as [{ webSocketDebuggerUrl: string }];
    const { protocol, pathname } = new URL(webSocketDebuggerUrl);
    return protocol === 'ws:' ? pathname : null;
  } catch {
    return null;
  }
}

/** The WebSocket address of the inspector at `address`. Only the path is taken from what it answers. */
export async function discover(
  address: Address,
  deadline: Deadline,
  maxWaitMs: number = LIMITS.discoveryMs,
): Promise<string> {
  deadline.throwIfAborted();
  const request = new AbortController();
  const wait = new Deadline(Math.min(Math.ceil(deadline.remainingMs), maxWaitMs), deadline.signal);
  const silent = (): AutonameError =>
    new AutonameError(
      'timeout',
      `${addressText(address)} did not answer within ${wait.label}. Check that it is an inspector's port, and that the process is not stopped.`,
    );
  try {
    const path = socketPath(await wait.race(fetchText(address, '/json/list', request.signal), silent));
    if (path === null) throw notAnInspector(address, 'it lists nothing to debug');
    return `ws://${addressText(address)}${path}`;
  } finally {
    request.abort();
  }
}

/** As `discover`. With no host it tries both loopback addresses. */
export async function discoverPort(
  port: number,
  host: string | undefined,
  deadline: Deadline,
): Promise<string> {
  if (host !== undefined) return discover({ host: host.replace(/^\[(.*)\]$/, '$1'), port }, deadline);
  try {
    return await discover({ host: '127.0.0.1', port }, deadline);
  } catch (error) {
    if (!hasCode(error, 'connection-refused')) throw error;
    return discover({ host: '::1', port }, deadline).catch((second: unknown) => {
      throw hasCode(second, 'connection-refused') ? error : second;
    });
  }
}
