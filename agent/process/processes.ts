import { expectedPort, isWrapper } from './pid/command-line.js';
import { likelyInspectors } from './pid/inspector-port.js';
import { optionsOf } from './pid/node-options.js';
import { unlessOutOfReach } from './system/access.js';
import { currentSystem } from './system/current.js';
import type { ProcessEntry, System } from './system/system.js';

export interface NodeProcess {
  pid: number;
  parentPid: number;
  version: string | null;
  /** Judged from its sockets and options, without connecting. */
  inspectorPort: number | null;
  /** A tool such as npm or `node --watch`, whose child is the program. */
  launcher: boolean;
  command: string;
}

async function described(system: System, entry: ProcessEntry): Promise<NodeProcess[]> {
  const { pid, parentPid, args } = entry;
  try {
    const [facts, listeners, version] = await Promise.all([
      system.describe(pid),
      system.listeners(pid),
      system.nodeVersion(pid),
    ]);
    if (!facts.isNode) return [];
    const inspectorPort = likelyInspectors(listeners, expectedPort(optionsOf(facts)))[0]?.port ?? null;
    return [{ pid, parentPid, version, inspectorPort, launcher: isWrapper(entry), command: args.join(' ') }];
  } catch (error) {
    return unlessOutOfReach(error) ?? [];
  }
}

/** The other Node processes that we may inspect, by pid. None of them is signalled or connected to. */
export async function listNodeProcesses(): Promise<NodeProcess[]> {
  const system = currentSystem();
  const entries = (await system.processes()).filter(({ pid, isNode }) => isNode && pid !== process.pid);
  const found = await Promise.all(entries.map((entry) => described(system, entry)));
  return found.flat().sort((a, b) => a.pid - b.pid);
}
