import { constants } from 'node:os';
import { basename } from 'node:path';
import { noSuchProcess, pidExists, sendSignal } from './access.js';
import { hasNodeEntryPoint, hasNodeName, versionOf } from './executable.js';
import type { Listener, ProcessEntry, ProcessFacts, System } from './system.js';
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

/**
 * What `ps -E -o args=` shows of how a process was started. It joins the arguments and the variables with
 * spaces, so a variable is taken to end where the next `NAME=` begins.
 */
export function parseStart(
  text: string,
  args: string[],
  executable: string,
): Pick<ProcessFacts, 'startArgs' | 'nodeOptions' | 'folders' | 'isClusterWorker'> {
  const variable = (name: string): string | undefined =>
    new RegExp(` ${name}=(.*?)(?= [A-Za-z_]\\w*=|$)`).exec(text.trimEnd())?.[1];
  // The executable's path may have spaces too. If no argument names it, a title has replaced them all.
  const start = args.findIndex((arg) => hasNodeName(arg) || basename(arg) === basename(executable));
  const folder = variable('PWD');
  return {
    startArgs: start < 0 ? null : args.slice(start),
    nodeOptions: variable('NODE_OPTIONS') ?? '',
    folders: folder ? [folder] : [],
    isClusterWorker: variable('NODE_UNIQUE_ID') !== undefined || (start < 0 ? null : false),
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

  async children(pid) {
    const parents = parseColumn(await runTool(PS, ['-ax', '-o', 'pid=,ppid=']));
    return [...parents].filter(([, parent]) => Number(parent) === pid).map(([child]) => child);
  },

  async describe(pid) {
    sendSignal(pid, 0);
    const selection = ['-p', `${pid}`];
    const [[entry], executable, state, start] = await Promise.all([
      entries(selection),
      executableOf(pid),
      runTool(PS, [...selection, '-o', 'state=,sigcatch=']),
      runTool(PS, ['-ww', '-E', ...selection, '-o', 'args=']),
    ]);
    const { exited, stopped, catchesSignal } = parseState(
      state || (await runTool(PS, [...selection, '-o', 'state='])),
    );
    if (!entry || exited) throw noSuchProcess(pid);
    return {
      ...entry,
      ...parseStart(start, entry.args, executable),
      // Bun can run under the name `node`, and has Node's version in it.
      isNode: hasNodeEntryPoint(executable, 'darwin') === true,
      executable,
      stopped,
      catchesSignal,
      userIds: null,
      mayBeStarting: false,
      sharesNetwork: true,
      innerPid: pid,
    };
  },

  nodeVersion: async (pid) => versionOf(await executableOf(pid)),
  listeners: (pid) => listening(['-p', `${pid}`, '-iTCP']),
  isPortInUse: async (port) => (await listening([`-iTCP:${port}`])).length > 0,
  isIdle: () => false,
  hasHandledSignals: () => null,
  isRunning: pidExists,
  signal: (pid) => sendSignal(pid, 'SIGUSR1'),
};
