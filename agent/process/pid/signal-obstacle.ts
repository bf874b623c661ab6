import { LIMITS } from '../../../src/limits.js';
import { Deadline } from '../../protocol/deadline.js';
import { hasCode } from '../../protocol/failures.js';
import { poll } from '../../protocol/poll.js';
import type { ProcessFacts, System } from '../system/system.js';
import { disablesSignal, hidesAddress } from './command-line.js';

/** Node installs its handler while it starts, so this waits for a process that may be starting. */
async function onceStarted(system: System, facts: ProcessFacts, deadline: Deadline): Promise<ProcessFacts> {
  const isUnclear = ({ catchesSignal, mayBeStarting }: ProcessFacts): boolean =>
    catchesSignal === false && mayBeStarting;
  if (!isUnclear(facts)) return facts;
  const startUp = new Deadline(Math.min(LIMITS.signalHandlerMs, deadline.remainingMs / 2), deadline.signal);
  const look = async (): Promise<ProcessFacts | undefined> => {
    const latest = await system.describe(facts.pid);
    return isUnclear(latest) ? undefined : latest;
  };
  return poll(startUp, look).catch((error: unknown) => {
    if (hasCode(error, 'timeout')) return facts;
    throw error;
  });
}

/** Why SIGUSR1 must not reach this process, in words that follow "It". `undefined` if it may. */
export async function signalObstacle(
  system: System,
  facts: ProcessFacts,
  options: readonly string[],
  deadline: Deadline,
): Promise<string | undefined> {
  const [disabling, hiding] = [disablesSignal(options), hidesAddress(options, 'http')];
  if (disabling) {
    const exception = disabling.endsWith('permission') ? ' and without --allow-inspector' : '';
    return `was started with ${disabling}${exception}, so SIGUSR1 can't open its inspector`;
  }
  if (hiding) return `was started with ${hiding}, so its inspector could be neither found nor closed`;
  if (facts.catchesSignal === null && facts.startArgs === null) {
    return 'has a title in place of its command line, so nothing shows that SIGUSR1 is safe for it';
  }
  const { catchesSignal, mayBeStarting } = await onceStarted(system, facts, deadline);
  if (catchesSignal !== false) return undefined;
  if (mayBeStarting)
    return 'does not handle SIGUSR1, because it is still starting or has the signal turned off';
  return 'does not handle SIGUSR1, as after a listener for it was removed, and would die of it';
}
