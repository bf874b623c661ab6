import type { ProcessEntry } from '../system/system.js';

/** The processes below `pid` other than ours, each before its own. The search ends at one that `isLeaf`. */
export function descendantsOf(
  pid: number,
  all: readonly ProcessEntry[],
  isLeaf: (entry: ProcessEntry) => boolean = () => false,
): ProcessEntry[] {
  // Windows reuses the pids of dead parents, so the tree may have cycles.
  const others = all.filter((entry) => entry.pid !== pid && entry.pid !== process.pid);
  return others
    .filter(({ parentPid }) => parentPid === pid)
    .sort((a, b) => a.pid - b.pid)
    .flatMap((child) => [child, ...(isLeaf(child) ? [] : descendantsOf(child.pid, others, isLeaf))]);
}
