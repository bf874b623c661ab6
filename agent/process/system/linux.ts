import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { constants } from 'node:os';
import { accessFailure, errnoOf, noSuchProcess, sendSignal } from './access.js';
import { hasNodeEntryPoint, hasNodeName, versionOf } from './executable.js';
import { overwrittenArguments } from './linux-arguments.js';
import { listenersOf, socketTable, unlessGone } from './linux-sockets.js';
import type { ProcessEntry, ProcessFacts, System } from './system.js';

const read = (pid: number, file: string): string => readFileSync(`/proc/${pid}/${file}`, 'utf8');
const link = (pid: number | 'self', file: string): string => readlinkSync(`/proc/${pid}/${file}`);

function field(status: string, name: string): string {
  return new RegExp(`^${name}:\\s*(.*)$`, 'm').exec(status)?.[1] ?? '';
}

function hasSignal(status: string, mask: 'SigCgt' | 'SigBlk' | 'ShdPnd'): boolean {
  return ((BigInt(`0x0${field(status, mask)}`) >> BigInt(constants.signals.SIGUSR1 - 1)) & 1n) === 1n;
}

/** The value that a variable had when the process started. */
function variable(environment: string, name: string): string | undefined {
  return new RegExp(`(?:^|\0)${name}=([^\0]*)`).exec(environment)?.[1];
}

const environmentOf = (pid: number): string => unlessGone(() => read(pid, 'environ')) ?? '';
const isClusterWorker = (environment: string): boolean =>
  variable(environment, 'NODE_UNIQUE_ID') !== undefined;
const allPids = (): number[] => readdirSync('/proc').map(Number).filter(Number.isInteger);

function childrenOf(pid: number): number[] {
  const listed = unlessGone(() => read(pid, `task/${pid}/children`));
  if (listed !== undefined) return listed.split(' ').filter(Boolean).map(Number);
  // Some kernels are built without that file.
  return allPids().filter((other) => unlessGone(() => field(read(other, 'status'), 'PPid')) === `${pid}`);
}

/** `execSync` waits in epoll too, on a loop of its own, so any child but a cluster's worker leaves doubt. */
function isIdle(pid: number): boolean {
  const waitsForEvents = /epoll|ep_poll/.test(unlessGone(() => read(pid, 'wchan')) ?? '');
  return waitsForEvents && childrenOf(pid).every((child) => isClusterWorker(environmentOf(child)));
}

/** SIGUSR1 goes from the kernel to the main thread, on to another thread and back. This checks in that order. */
function hasHandledSignals(pid: number): boolean {
  const isAsleep = (thread: string): boolean => /\) S [^)]*$/.test(read(pid, `task/${thread}/stat`));
  return (
    !hasSignal(read(pid, 'status'), 'ShdPnd') &&
    isIdle(pid) &&
    readdirSync(`/proc/${pid}/task`).every(isAsleep) &&
    isAsleep(`${pid}`) &&
    isIdle(pid)
  );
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
    isNode: executable !== '' && (hasNodeEntryPoint(`/proc/${pid}/exe`, 'linux') ?? hasNodeName(executable)),
  };
}

function factsOf(pid: number): ProcessFacts | null {
  const status = read(pid, 'status');
  const state = field(status, 'State');
  // Threads have entries too, under ids that look like pids.
  if (/^[ZX]/.test(state) || Number(field(status, 'Tgid')) !== pid) return null;
  const executable = executableOf(pid);
  if (executable === '' && field(status, 'Kthread') === '0') return null;
  const entry = entryOf(pid, status, executable);
  // A title is a single argument.
  const mayHaveTitle = entry.isNode && entry.args.length <= 1;
  const environment = environmentOf(pid);
  const startFolder = variable(environment, 'PWD');
  const [real = 0, effective = 0, saved = 0] = field(status, 'Uid').split(/\s+/).map(Number);
  const network = (of: number | 'self'): string | undefined => unlessGone(() => link(of, 'ns/net'));
  return {
    ...entry,
    executable,
    startArgs: mayHaveTitle ? (unlessGone(() => overwrittenArguments(pid)) ?? null) : entry.args,
    nodeOptions: variable(environment, 'NODE_OPTIONS') ?? '',
    folders: [`/proc/${pid}/cwd`, ...(startFolder ? [startFolder] : [])],
    isClusterWorker: isClusterWorker(environment),
    userIds: { real, effective, saved },
    stopped: state.startsWith('T'),
    catchesSignal: hasSignal(status, 'SigCgt'),
    // Node blocks the signal before it starts any thread, and unblocks it once it has the handler.
    mayBeStarting: field(status, 'Threads') === '1' || hasSignal(status, 'SigBlk'),
    sharesNetwork: network(pid) === network('self'),
    innerPid: Number(field(status, 'NSpid').split(/\s+/).at(-1) || pid),
  };
}

export const linux: System = {
  async processes() {
    return allPids().flatMap(
      (pid) =>
        unlessGone(() => entryOf(pid, read(pid, 'status'), unlessGone(() => executableOf(pid)) ?? '')) ?? [],
    );
  },

  children: async (pid) => childrenOf(pid),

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
  isIdle,
  hasHandledSignals: (pid) => unlessGone(() => hasHandledSignals(pid)) ?? false,

  // The link goes before a dying process's sockets are closed.
  isRunning: (pid) => unlessGone(() => link(pid, 'exe')) !== undefined,
  signal: (pid) => sendSignal(pid, 'SIGUSR1'),
};
