import type { Channel } from '../../protocol/channel.js';
import type { Deadline } from '../../protocol/deadline.js';
import { cgroupFreeBytes, type ReadFiles } from './cgroup.js';
import { type Load, runInTarget } from './run-in-target.js';

export interface FreeMemory {
  bytes: number;
  /** Which of the two has less. */
  limitedBy: 'machine' | 'cgroup';
  /** What the target's process uses now. */
  residentBytes: number;
}

/**
 * How much more memory the target can take, or `undefined` if it can't tell. The target itself is asked, so the
 * answer is right for a process in a container or on another machine.
 */
export async function freeMemoryOf(channel: Channel, deadline: Deadline): Promise<FreeMemory | undefined> {
  const read: ReadFiles = async (paths) => (await runInTarget(channel, deadline, readFiles, paths)) ?? [];
  const machine = await runInTarget(channel, deadline, measureMachine, null);
  if (!machine) return undefined;
  const cgroupBytes = machine.isLinux ? await cgroupFreeBytes(read) : Number.POSITIVE_INFINITY;
  return {
    bytes: Math.min(machine.freeBytes, cgroupBytes),
    limitedBy: cgroupBytes < machine.freeBytes ? 'cgroup' : 'machine',
    residentBytes: machine.residentBytes,
  };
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
