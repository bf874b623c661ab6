// Node passes SIGUSR1 on from a cluster's primary to all its workers, and nothing can prevent that from outside.
import { AutonameError } from '../../../src/errors.js';
import type { Channel } from '../../protocol/channel.js';
import type { Deadline } from '../../protocol/deadline.js';
import { unlessOutOfReach } from '../system/access.js';
import type { ProcessFacts, System } from '../system/system.js';
import { stopPassingSignal } from './cluster-in-target.js';
import { disablesSignal, expectedPort, opensInspector } from './command-line.js';
import { firstInspector, likelyInspectors, type SentSignal } from './inspector-port.js';
import { callInTarget } from './lease.js';
import { optionsOf } from './node-options.js';
import { signalObstacle } from './signal-obstacle.js';

/** The children of `pid` that are a cluster's workers, or may be. */
export async function workersOf(system: System, pid: number): Promise<ProcessFacts[]> {
  const pids = await system.children(pid);
  const children = await Promise.all(pids.map((child) => system.describe(child).catch(unlessOutOfReach)));
  return children.flatMap((child) => (child?.isNode && child.isClusterWorker !== false ? child : []));
}

/** The kernel's rule. A primary that is refused throws from inside Node, which ends it. */
function maySignal({ userIds: from }: ProcessFacts, { userIds: to }: ProcessFacts): boolean {
  if (!from || !to || from.effective === 0) return true;
  return [from.real, from.effective].some((id) => id === to.real || id === to.saved);
}

async function vetWorker(
  system: System,
  primary: ProcessFacts,
  worker: ProcessFacts,
  deadline: Deadline,
): Promise<SentSignal[]> {
  const { pid } = worker;
  const options = optionsOf(worker);
  const isUnaffected = disablesSignal(options) !== undefined;
  let obstacle = isUnaffected ? undefined : await signalObstacle(system, worker, options, deadline);
  if (!maySignal(primary, worker))
    obstacle = 'belongs to another user, so passing it on would end the primary';
  if (obstacle) {
    throw new AutonameError(
      'signal-ignored',
      `Process ${primary.pid} was sent no signal. As a cluster's primary it would pass SIGUSR1 on to its worker ${pid}, which ${obstacle}. Start the program with --inspect, which needs no signal.`,
    );
  }
  if (isUnaffected) return [];
  const [before, port] = [await system.listeners(pid), expectedPort(options)];
  const earlierUrl = await firstInspector(likelyInspectors(before, port), [port], deadline);
  return [{ pid, before, expectedPort: port, earlierUrl }];
}

/** Throws if a signal to `primary` would harm one of its workers. Otherwise gives their state before it. */
export async function vetWorkers(
  system: System,
  primary: ProcessFacts,
  deadline: Deadline,
): Promise<SentSignal[]> {
  const workers = await workersOf(system, primary.pid);
  const vetted = workers.map((worker) =>
    vetWorker(system, primary, worker, deadline).catch(unlessOutOfReach),
  );
  return (await Promise.all(vetted)).flatMap((signals) => signals ?? []);
}

/**
 * Call it once `sent` has opened an inspector, to which `channel` leads. It stops the signal from going to any
 * more workers, and gives those that it has gone to, also one that was forked after `vetWorkers`.
 */
export async function signalledWorkers(
  system: System,
  sent: SentSignal,
  channel: Channel,
): Promise<SentSignal[]> {
  const answer = await callInTarget(channel, stopPassingSignal, null);
  if (answer === '') return [];
  const innerPids = answer.split(' ').map(Number);
  return (await workersOf(system, sent.pid))
    .filter(({ innerPid }) => answer === 'unknown' || innerPids.includes(innerPid))
    .flatMap((worker) => {
      const known = sent.workers?.find(({ pid }) => pid === worker.pid);
      if (known) return known;
      const options = optionsOf(worker);
      if (disablesSignal(options) || opensInspector(options)) return [];
      return { pid: worker.pid, before: [], expectedPort: expectedPort(options) };
    });
}
