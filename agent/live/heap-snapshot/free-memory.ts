import { AUTONAME_SOURCE_URL } from '../../debugger/injected-calls.js';
import type { Channel } from '../../protocol/channel.js';
import type { Deadline } from '../../protocol/deadline.js';
import { cgroupFreeBytes, type ReadFiles } from './cgroup.js';

export interface FreeMemory {
  bytes: number;
  /** Which of the two has less. */
  limitedBy: 'machine' | 'cgroup';
  /** What the target's process uses now. */
  residentBytes: number;
}

type Load = typeof process.getBuiltinModule;

/**
 * How much more memory the target can take, or `undefined` if it can't tell. The target itself is asked, so the
 * answer is right for a process in a container or on another machine.
 */
export async function freeMemoryOf(channel: Channel, deadline: Deadline): Promise<FreeMemory | undefined> {
  const read: ReadFiles = async (paths) => (await runIn(channel, deadline, readFiles, paths)) ?? [];
  const machine = await runIn(channel, deadline, measureMachine, null);
  if (!machine) return undefined;
  const cgroupBytes = machine.isLinux ? await cgroupFreeBytes(read) : Number.POSITIVE_INFINITY;
  return {
    bytes: Math.min(machine.freeBytes, cgroupBytes),
    limitedBy: cgroupBytes < machine.freeBytes ? 'cgroup' : 'machine',
    residentBytes: machine.residentBytes,
  };
}

/** Sends a function to the target as text, and gives its result, or `undefined` if it threw there. */
async function runIn<Input, Output>(
  channel: Channel,
  deadline: Deadline,
  code: (load: Load, input: Input) => Output,
  input: Input,
): Promise<Output | undefined> {
  // Before Node 20.16 and 22.3 only the console's `require` loads a module.
  for (const loader of ['process.getBuiltinModule', 'require']) {
    const { result, exceptionDetails } = await deadline.race(
      channel.send('Runtime.evaluate', {
        expression: `(${code})(${loader}, ${JSON.stringify(input)})${AUTONAME_SOURCE_URL}`,
        includeCommandLineAPI: loader === 'require',
        returnByValue: true,
        disableBreaks: true,
        silent: true,
      }),
    );
    if (!exceptionDetails) return result.value as Output;
  }
  return undefined;
}

/** Runs in the target. */
function measureMachine(load: Load): { isLinux: boolean; freeBytes: number; residentBytes: number } {
  const [os, { platform, memoryUsage }] = [load('node:os'), load('node:process')];
  const residentBytes = memoryUsage.rss();
  // macOS keeps almost no page free, and makes room on demand. On Linux `freemem` includes the page cache.
  const freeBytes = platform === 'darwin' ? os.totalmem() - residentBytes : os.freemem();
  return { isLinux: platform === 'linux', freeBytes, residentBytes };
}

/** Runs in the target. */
function readFiles(load: Load, paths: string[]): (string | null)[] {
  const fs = load('node:fs');
  return paths.map((path) => {
    try {
      return fs.readFileSync(path, 'utf8');
    } catch {
      return null;
    }
  });
}
