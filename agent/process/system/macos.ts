import { constants } from 'node:os';
import { noSuchProcess, pidExists, sendSignal } from './access.js';
import { hasNodeName, versionOf } from './executable.js';
import type { Listener, ProcessEntry, System } from './system.js';
import { runTool } from './tool.js';

const PS = '/bin/ps';
const LSOF = '/usr/sbin/lsof';

/** Lines of `ps -o pid=,<column>=`. Only the last column of a line can hold spaces. */
function parseColumn(text: string): Map<number, string> {
  const rows = [...text.matchAll(/^ *(\d+) +(.*?) *$/gm)];
  return new Map(rows.map(([, pid, value]) => [Number(pid), value ?? '']));
}

/** Joins `ps -o pid=,ppid=,args=` with `ps -o pid=,ucomm=`. A title changes `args` and `comm`, not `ucomm`. */
export function parseProcesses(commands: string, names: string): ProcessEntry[] {
  const nameOf = parseColumn(names);
  return [...parseColumn(commands)].map(([pid, rest]) => {
    const [parentPid, ...args] = rest.split(/ +/);
    return { pid, parentPid: Number(parentPid), args, isNode: hasNodeName(nameOf.get(pid) ?? '') };
  });
}

/** The output of `lsof -F tn` for listening sockets. */
export function parseListeners(text: string): Listener[] {
  return [...text.matchAll(/^tIPv([46])\nn\[?(.+?)\]?:(\d+)$/gm)].map(([, family, host = '', port]) => ({
    host: host === '*' ? (family === '4' ? '0.0.0.0' : '::') : host,
    port: Number(port),
    thread: 'unknown',
  }));
}

/** The first file in the output of `lsof -d txt -F n` is the executable; libraries follow. */
export function parseExecutable(text: string): string {
  return /^n(.+)$/m.exec(text)?.[1] ?? '';
}

/** The output of `ps -o state=,sigcatch=`, or of `ps -o state=` where that keyword is unknown. */
export function parseState(text: string): {
  exited: boolean;
  stopped: boolean;
  catchesSignal: boolean | null;
} {
  const [state = '', mask = ''] = text.trim().split(/\s+/);
  const bit = 1n << BigInt(constants.signals.SIGUSR1 - 1);
  return {
    exited: state === '' || state.startsWith('Z'),
    stopped: state.startsWith('T'),
    catchesSignal: /^[\da-f]+$/i.test(mask) ? (BigInt(`0x${mask}`) & bit) !== 0n : null,
  };
}

async function entries(selection: string[]): Promise<ProcessEntry[]> {
  const ps = (columns: string): Promise<string> => runTool(PS, ['-ww', ...selection, '-o', columns]);
  return parseProcesses(...(await Promise.all([ps('pid=,ppid=,args='), ps('pid=,ucomm=')])));
}

async function executableOf(pid: number): Promise<string> {
  return parseExecutable(await runTool(LSOF, ['-a', '-p', `${pid}`, '-d', 'txt', '-F', 'n']));
}

async function listening(selection: string[]): Promise<Listener[]> {
  return parseListeners(await runTool(LSOF, ['-nP', '-a', ...selection, '-sTCP:LISTEN', '-F', 'tn']));
}

export const macos: System = {
  processes: () => entries(['-ax']),

  async describe(pid) {
    sendSignal(pid, 0);
    const selection = ['-p', `${pid}`];
    const [[entry], executable, state] = await Promise.all([
      entries(selection),
      executableOf(pid),
      runTool(PS, [...selection, '-o', 'state=,sigcatch=']),
    ]);
    const { exited, stopped, catchesSignal } = parseState(
      state || (await runTool(PS, [...selection, '-o', 'state='])),
    );
    if (!entry || exited) throw noSuchProcess(pid);
    const isNode = entry.isNode || versionOf(executable) !== null;
    return {
      ...entry,
      isNode,
      executable,
      stopped,
      catchesSignal,
      nodeOptions: '',
      sharesNetwork: true,
      innerPid: pid,
    };
  },

  nodeVersion: async (pid) => versionOf(await executableOf(pid)),
  listeners: (pid) => listening(['-p', `${pid}`, '-iTCP']),
  isPortInUse: async (port) => (await listening([`-iTCP:${port}`])).length > 0,
  isIdle: () => false,
  isRunning: pidExists,
  signal: (pid) => sendSignal(pid, 'SIGUSR1'),
};
