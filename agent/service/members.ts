import { isOurHelper } from '../process/detached.js';
import { workersOf } from '../process/pid/cluster.js';
import { isWrapper } from '../process/pid/command-line.js';
import { descendantsOf } from '../process/pid/descendants.js';
import { currentSystem } from '../process/system/current.js';

/** The pids to ask, each once: those given, and with `children` their Node descendants but no launchers. */
export async function findMembers(pids: readonly number[], children: boolean): Promise<number[]> {
  if (!children) return [...new Set(pids)];
  const all = await currentSystem().processes();
  const members = pids.flatMap((pid) => {
    const programs = [...all.filter((entry) => entry.pid === pid), ...descendantsOf(pid, all)].filter(
      (entry) => entry.isNode && !isWrapper(entry) && !isOurHelper(entry.args),
    );
    // Attaching to it then says what is wrong with it.
    return programs.length > 0 ? programs.map((entry) => entry.pid) : pid;
  });
  return [...new Set(members)];
}

/** The members that are a cluster's primary, each with those of its workers that are members too. */
export async function findPrimaries(members: readonly number[]): Promise<Map<number, number[]>> {
  const primaries = new Map<number, number[]>();
  for (const pid of members) {
    const workers = (await workersOf(currentSystem(), pid)).filter(
      (worker) => worker.isClusterWorker && members.includes(worker.pid),
    );
    if (workers.length > 0)
      primaries.set(
        pid,
        workers.map((worker) => worker.pid),
      );
  }
  return primaries;
}
