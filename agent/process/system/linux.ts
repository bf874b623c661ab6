import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { constants } from 'node:os';
import { accessFailure, errnoOf, noSuchProcess, sendSignal } from './access.js';
import { hasNodeEntryPoint, hasNodeName, versionOf } from './executable.js';
import { listenersOf, socketTable, unlessGone } from './linux-sockets.js';
import type { ProcessEntry, ProcessFacts, System } from './system.js';

const read = (pid: number, file: string): string => readFileSync(`/proc/${pid}/${file}`, 'utf8');
const link = (pid: number | 'self', file: string): string => readlinkSync(`/proc/${pid}/${file}`);

function field(status: string, name: string): string {
  return new RegExp(`^${name}:\\s*(.*)$`, 'm').exec(status)?.[1] ?? '';
}

/** Empty for a kernel thread, and for a process that is exiting. */
function executableOf(pid: number): string {
  try {
    return link(pid, 'exe');
  } catch (error) {
    if (errnoOf(error) === 'ENOENT') return '';
    throw error;
  }
}

function entryOf(pid: number, status: string, executable: string): ProcessEntry {
  return {
    pid,
    parentPid: Number(field(status, 'PPid')),
    args: read(pid, 'cmdline').split('\0').filter(Boolean),
    // The link in /proc still opens a file that has been deleted or replaced.
    isNode: executable !== '' && (hasNodeEntryPoint(`/proc/${pid}/exe`) ?? hasNodeName(executable)),
  };
}

function factsOf(pid: number): ProcessFacts | null {
  const status = read(pid, 'status');
  const state = field(status, 'State');
  // Threads have entries too, under ids that look like pids.
  if (/^[ZX]/.test(state) || Number(field(status, 'Tgid')) !== pid) return null;
  const executable = executableOf(pid);
  if (executable === '' && field(status, 'Kthread') === '0') return null;
  const caught = BigInt(`0x0${field(status, 'SigCgt')}`);
  const environment = unlessGone(() => read(pid, 'environ')) ?? '';
  const network = (of: number | 'self'): string | undefined => unlessGone(() => link(of, 'ns/net'));
  return {
    ...entryOf(pid, status, executable),
    executable,
    nodeOptions: /(?:^|\0)NODE_OPTIONS=([^\0]*)/.exec(environment)?.[1] ?? '',
    stopped: state.startsWith('T'),
    catchesSignal: ((caught >> BigInt(constants.signals.SIGUSR1 - 1)) & 1n) === 1n,
    sharesNetwork: network(pid) === network('self'),
    innerPid: Number(field(status, 'NSpid').split(/\s+/).at(-1) || pid),
  };
}

export const linux: System = {
  async processes() {
    const pids = readdirSync('/proc').map(Number).filter(Number.isInteger);
    return pids.flatMap(
      (pid) =>
        unlessGone(() => entryOf(pid, read(pid, 'status'), unlessGone(() => executableOf(pid)) ?? '')) ?? [],
    );
  },

  async describe(pid) {
    let facts: ProcessFacts | null;
    try {
      facts = factsOf(pid);
    } catch (error) {
      throw accessFailure(pid, error);
    }
    if (!facts) throw noSuchProcess(pid);
    return facts;
  },

  nodeVersion: async (pid) => versionOf(`/proc/${pid}/exe`),
  listeners: async (pid) => listenersOf(pid),
  isPortInUse: async (port) => socketTable('self').some((row) => row.port === port),

  // `execSync` waits in epoll too, on a loop of its own, so a process with children proves nothing.
  isIdle: (pid) =>
    unlessGone(() => /epoll|ep_poll/.test(read(pid, 'wchan')) && read(pid, `task/${pid}/children`) === '') ??
    false,

  // The link goes before a dying process's sockets are closed.
  isRunning: (pid) => unlessGone(() => link(pid, 'exe')) !== undefined,
  signal: (pid) => sendSignal(pid, 'SIGUSR1'),
};
