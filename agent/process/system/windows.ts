import { AutonameError, messageOf } from '../../../src/errors.js';
import { accessFailure, noSuchProcess, pidExists, sendSignal } from './access.js';
import { hasNodeEntryPoint, hasNodeName, versionOf } from './executable.js';
import type { Listener, ProcessEntry, System } from './system.js';
import { runTool } from './tool.js';

interface CimProcess {
  ProcessId: number;
  ParentProcessId: number;
  ExecutablePath: string | null;
  CommandLine: string | null;
}

type Entry = ProcessEntry & { executable: string };

/** `ConvertTo-Json` gives nothing for no process, an object for one and an array for more. */
export function parseProcesses(json: string): Entry[] {
  const rows = [JSON.parse(json.trim() || '[]') as CimProcess | CimProcess[]].flat();
  return rows.map(({ ProcessId, ParentProcessId, ExecutablePath, CommandLine }) => ({
    pid: ProcessId,
    parentPid: ParentProcessId,
    args: (CommandLine?.match(/(?:"[^"]*"|[^\s"])+/g) ?? []).map((arg) => arg.replaceAll('"', '')),
    executable: ExecutablePath ?? '',
    isNode: hasNodeName(ExecutablePath ?? ''),
  }));
}

/** The output of `netstat -ano`. The word for the state is translated, so a listener is known by its peer's port 0. */
export function parseListeners(text: string): (Listener & { pid: number })[] {
  const rows = [...text.matchAll(/^ *TCP +\[?(\S+?)\]?:(\d+) +\S+:0 +.*?(\d+)\s*?$/gm)];
  return rows.map(([, host = '', port, pid]) => ({
    host,
    port: Number(port),
    thread: 'unknown',
    pid: Number(pid),
  }));
}

async function query(filter: string): Promise<Entry[]> {
  const script = [
    '[Console]::OutputEncoding = [Text.Encoding]::UTF8;',
    `Get-CimInstance Win32_Process ${filter}`,
    '| Select-Object ProcessId, ParentProcessId, ExecutablePath, CommandLine | ConvertTo-Json -Compress',
  ].join(' ');
  return parseProcesses(
    await runTool('powershell.exe', ['-NoProfile', '-NonInteractive', '-Command', script]),
  );
}

const entryOf = async (pid: number): Promise<Entry | undefined> =>
  (await query(`-Filter 'ProcessId = ${pid}'`))[0];
const allListeners = async (): Promise<ReturnType<typeof parseListeners>> =>
  parseListeners(await runTool('netstat.exe', ['-ano']));

export const windows: System = {
  processes: () => query(''),
  children: async (pid) => (await query(`-Filter 'ParentProcessId = ${pid}'`)).map((child) => child.pid),

  async describe(pid) {
    sendSignal(pid, 0);
    const entry = await entryOf(pid);
    if (!entry) throw noSuchProcess(pid);
    if (entry.executable === '') throw accessFailure(pid, undefined);
    return {
      ...entry,
      // Bun can run under the name `node`, and has Node's version in it.
      isNode: hasNodeEntryPoint(entry.executable, 'win32') === true,
      startArgs: entry.args,
      nodeOptions: '',
      folders: [],
      isClusterWorker: null,
      userIds: null,
      mayBeStarting: false,
      stopped: false,
      catchesSignal: null,
      sharesNetwork: true,
      innerPid: pid,
    };
  },

  nodeVersion: async (pid) => versionOf((await entryOf(pid))?.executable ?? ''),
  listeners: async (pid) => (await allListeners()).filter((listener) => listener.pid === pid),
  isPortInUse: async (port) => (await allListeners()).some((listener) => listener.port === port),
  isIdle: () => false,
  hasHandledSignals: () => null,
  isRunning: pidExists,

  // This calls a handler that Node has published, so it fails without effect where that is turned off.
  signal(pid) {
    try {
      (process as unknown as { _debugProcess(pid: number): void })._debugProcess(pid);
    } catch (cause) {
      throw new AutonameError(
        'signal-ignored',
        `Process ${pid} could not be asked to open its inspector (${messageOf(cause)}). Run autoname as the same user, or start the program with --inspect.`,
        { cause },
      );
    }
  },
};
