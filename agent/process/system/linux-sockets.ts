import { closeSync, openSync, readdirSync, readFileSync, readlinkSync, readSync } from 'node:fs';
import { SocketAddress } from 'node:net';
import { endianness } from 'node:os';
import type { Address } from '../../protocol/discovery.js';
import type { Listener } from './system.js';

interface TableRow extends Address {
  inode: string;
}

const LISTEN = '0A';
/** Node 20 to 26 make three event loops at start-up, the main one last. Later ones belong to threads. */
const START_UP_LOOPS = 3;

/** A process, or one of its files, may go at any moment. */
export function unlessGone<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function hostOf(hex: string): string {
  const bytes = Buffer.from(hex, 'hex');
  if (endianness() === 'LE') bytes.swap32();
  if (bytes.length === 4) return bytes.join('.');
  const address = bytes.toString('hex').replace(/.{4}(?!$)/g, '$&:');
  return new SocketAddress({ address, family: 'ipv6' }).address;
}

/** The listening sockets in the text of /proc/net/tcp or tcp6. */
function parseSocketTable(text: string): TableRow[] {
  return text.split('\n').flatMap((line) => {
    const [, local, , state, , , , , , inode] = line.trim().split(/\s+/);
    const [host, port] = local?.split(':') ?? [];
    if (state !== LISTEN || !host || !port || !inode) return [];
    return [{ host: hostOf(host), port: Number.parseInt(port, 16), inode }];
  });
}

/** Listening sockets come first, so a busy host's thousands of connections need not be read. */
function readTableHead(path: string): string {
  const fd = openSync(path, 'r');
  try {
    const chunk = Buffer.allocUnsafe(16_384);
    let text = '';
    for (;;) {
      const part = chunk.toString('latin1', 0, readSync(fd, chunk));
      text += part;
      if (part === '' || /:[\dA-F]{4} 0[^A] /.test(part)) return text.slice(0, text.lastIndexOf('\n'));
    }
  } finally {
    closeSync(fd);
  }
}

/** Every listening socket in the network namespace of the process. */
export function socketTable(pid: number | 'self'): TableRow[] {
  return ['tcp', 'tcp6'].flatMap((table) =>
    parseSocketTable(unlessGone(() => readTableHead(`/proc/${pid}/net/${table}`)) ?? ''),
  );
}

export function listenersOf(pid: number): Listener[] {
  const rows = new Map(socketTable(pid).map((row) => [`socket:[${row.inode}]`, row]));
  const fds = (unlessGone(() => readdirSync(`/proc/${pid}/fd`)) ?? []).map(Number).sort((a, b) => a - b);
  const files = fds.map((fd) => ({
    fd,
    link: unlessGone(() => readlinkSync(`/proc/${pid}/fd/${fd}`)) ?? '',
  }));
  const watchedByThreads = files
    .filter(({ link }) => link === 'anon_inode:[eventpoll]')
    .slice(START_UP_LOOPS)
    .map(({ fd }) => unlessGone(() => readFileSync(`/proc/${pid}/fdinfo/${fd}`, 'latin1')) ?? '')
    .join('');
  return files.flatMap(({ fd, link }): Listener[] => {
    const row = rows.get(link);
    if (!row) return [];
    const onThread = new RegExp(`^tfd:\\s+${fd} `, 'm').test(watchedByThreads);
    return [{ host: row.host, port: row.port, thread: onThread ? 'other' : 'main' }];
  });
}
