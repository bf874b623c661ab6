// This function is sent to the target as text, so it uses nothing from this file.
import type { Cluster } from 'node:cluster';
import type { Context } from './lease-in-target.js';

/**
 * When its inspector opens, a cluster's primary signals each worker that is online, and each other worker once
 * it comes online. This cancels the signals that are still to come. It gives the pids of the workers that may
 * have had theirs, each followed by a space.
 */
export function stopPassingSignal({ host, copyListeners }: Context): string {
  let pids = '';
  try {
    // Loading the module would change a program that does not use it.
    if (!`${host.moduleLoadList}`.includes('internal/cluster/primary')) return pids;
    const cluster = (host.getBuiltinModule?.('cluster') ?? host.mainModule?.require('cluster')) as Cluster;
    for (const id in cluster.workers) {
      const worker = cluster.workers[id];
      if (!worker?.process?.pid) continue;
      const planned = worker.listeners('online').filter((it) => /process\._debugProcess\(/.test(`${it}`));
      if (planned.length > 0) copyListeners(worker, 'online');
      for (const listener of planned) worker.removeListener('online', listener as () => void);
      if (planned.length === 0) pids += `${worker.process.pid} `;
    }
    return pids;
  } catch {
    // The program has replaced a built-in, so any of its children may have had the signal.
    return 'unknown';
  }
}
