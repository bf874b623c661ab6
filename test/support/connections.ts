import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { expect, vi } from 'vitest';
import { connect } from '../../dist/agent/process/connect.js';
import { currentSystem } from '../../dist/agent/process/system/current.js';
import type { Channel, Connection } from '../../dist/agent/protocol/channel.js';
import { Deadline } from '../../dist/agent/protocol/deadline.js';
import { fixture, onCleanUp } from './processes.mjs';

export const obedient: string = fixture('connect/obedient.cjs');

export async function connected(target, timeoutMs = 20_000): Promise<Connection> {
  const connection = await connect(target, new Deadline(timeoutMs));
  onCleanUp(() => connection.close());
  return connection;
}

export async function evaluate(channel: Channel, expression: string): Promise<unknown> {
  return (await channel.send('Runtime.evaluate', { expression, returnByValue: true })).result.value;
}

/** Starts `server` on loopback until the test ends, and gives its port. */
export async function listening(server: Server, port = 0): Promise<number> {
  const sockets: Socket[] = [];
  server.on('connection', (socket) => sockets.push(socket.on('error', () => {})));
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onCleanUp(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return (server.address() as AddressInfo).port;
}

export async function freePort(): Promise<number> {
  const server = createServer();
  const port = await listening(server);
  await once(server.close(), 'close');
  return port;
}

const handedOut = new Set<number>();

/** The first of `count` ports in a row that nothing listens on, below those that the system hands out. */
export async function freePorts(count: number): Promise<number> {
  for (;;) {
    const first = 10_000 + count * randomInt(Math.floor(20_000 / count));
    const ports = Array.from({ length: count }, (_, index) => first + index);
    const taken = await Promise.all(ports.map((port) => currentSystem().isPortInUse(port)));
    if (!taken.includes(true) && !handedOut.has(first)) {
      handedOut.add(first);
      return first;
    }
  }
}

/** Code that prints a line, and then blocks the main thread in a system call until a file exists. */
export const blockedUntil = (file: string): string =>
  `require("child_process").execSync('echo blocked; until [ -e ${file} ] || ! kill -0 $PPID; do sleep 0.05; done', { stdio: ["ignore", 1, "ignore"] }), "free"`;

/** The ports that a process listens on. */
export async function portsOf(pid: number): Promise<number[]> {
  return (await currentSystem().listeners(pid)).map(({ port }) => port);
}

export const isStopped = (pid: number): Promise<boolean> =>
  currentSystem()
    .describe(pid)
    .then(
      ({ stopped }) => stopped,
      () => false,
    );

/** Ends a process that a test started through another one. */
export function endLater(pid: number): number {
  onCleanUp(() => {
    if (currentSystem().isRunning(pid)) process.kill(pid, 'SIGKILL');
  });
  return pid;
}

/** For states that send no event. */
export const SOON = { timeout: 20_000, interval: 20 };

/** As `expect.poll`, which does not work in concurrent tests. */
export const expectSoon = (read: () => unknown, value: unknown): Promise<void> =>
  vi.waitFor(async () => expect(await read()).toEqual(value), SOON);
