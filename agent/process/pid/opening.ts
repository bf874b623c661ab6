import { AutonameError } from '../../../src/errors.js';
import type { Deadline } from '../../protocol/deadline.js';
import type { ProcessFacts, System } from '../system/system.js';
import { vetWorkers } from './cluster.js';
import { disablesSignal, expectedPort, hidesAddress, opensInspector } from './command-line.js';
import { firstInspector, likelyInspectors, possibleInspectors, type SentSignal } from './inspector-port.js';
import { signalObstacle } from './signal-obstacle.js';

function notSignalled(pid: number, obstacle: string, options: readonly string[]): AutonameError {
  let next = 'Start it with --inspect, which needs no signal.';
  if (disablesSignal(options)) next = 'Change that, and start it again.';
  else if (hidesAddress(options, 'http')) {
    next = 'Start it without that option, or with --inspect and give the URL that it prints.';
  }
  return new AutonameError('signal-ignored', `Process ${pid} was sent no signal. It ${obstacle}. ${next}`);
}

/** Gives the address of an inspector that is open already. If there is none, it sends the signal to open one. */
export async function findOrSignal(
  system: System,
  facts: ProcessFacts,
  options: readonly string[],
  deadline: Deadline,
): Promise<string | SentSignal> {
  const { pid } = facts;
  const port = expectedPort(options);
  const obstacle = await signalObstacle(system, facts, options, deadline);

  const before = await deadline.race(system.listeners(pid));
  const likely = likelyInspectors(before, port);
  const others = possibleInspectors(before).filter((listener) => !likely.includes(listener));
  // Under --inspect=0 the inspector is the first listener that the process opened.
  const surePort = opensInspector(options) ? (likely[0]?.port ?? port) : port;
  const url = await firstInspector(
    obstacle || opensInspector(options) ? [...likely, ...others] : likely,
    [surePort],
    deadline,
  );
  if (url) return url;
  if (obstacle) throw notSignalled(pid, obstacle, options);
  const workers = await deadline.race(vetWorkers(system, facts, deadline));

  deadline.throwIfAborted();
  system.signal(pid);
  return { pid, before, expectedPort: port, workers };
}
