import { AutonameError } from '../../../src/errors.js';
import { LIMITS } from '../../../src/limits.js';
import { Deadline } from '../../protocol/deadline.js';
import { hasCode } from '../../protocol/failures.js';
import { poll } from '../../protocol/poll.js';
import type { ProcessFacts, System } from '../system/system.js';
import { expectedPort, opensInspector, optionsOf } from './command-line.js';
import { firstInspector, likelyInspectors, possibleInspectors, type Request } from './inspector-port.js';

/** Options under which a signal would do nothing, or open an inspector that we could not find or close. */
const BLOCKS_SIGNAL = /^--(disable-sigusr1|(experimental-)?permission|inspect-publish-uid=stderr)$/;

function signalUnavailable(pid: number, option: string | undefined): AutonameError {
  const why = option ? `was started with ${option}` : 'does not handle SIGUSR1';
  return new AutonameError(
    'signal-ignored',
    `Process ${pid} ${why}, so its inspector can't be opened from outside. Start it ${option ? 'without that option, or ' : ''}with --inspect and attach by URL.`,
  );
}

/** Node installs its handler while it starts. With none, as after a listener was removed, the signal kills. */
async function catchesSignal(system: System, facts: ProcessFacts, deadline: Deadline): Promise<boolean> {
  if (facts.catchesSignal !== false) return true;
  const startUp = new Deadline(Math.min(LIMITS.startUpMs, deadline.remainingMs), deadline.signal);
  return poll(startUp, async () => (await system.describe(facts.pid)).catchesSignal || undefined).catch(
    (error: unknown) => {
      if (hasCode(error, 'timeout')) return false;
      throw error;
    },
  );
}

/** The address of an inspector that is open already, or else the request that was made to open one. */
export async function findOrRequest(
  system: System,
  facts: ProcessFacts,
  deadline: Deadline,
): Promise<string | Request> {
  const { pid } = facts;
  const options = optionsOf(facts);
  const port = expectedPort(options);
  const obstacle = options.find((option) => BLOCKS_SIGNAL.test(option));
  const canSignal = obstacle === undefined && (await catchesSignal(system, facts, deadline));

  const before = await deadline.race(system.listeners(pid));
  const likely = likelyInspectors(before, port);
  const others = possibleInspectors(before).filter((listener) => !likely.includes(listener));
  const url = await firstInspector(
    !canSignal || opensInspector(options) ? [...likely, ...others] : likely,
    deadline,
  );
  if (url) return url;
  if (!canSignal) throw signalUnavailable(pid, obstacle);

  deadline.throwIfAborted();
  system.signal(pid);
  return { pid, before, expectedPort: port };
}
