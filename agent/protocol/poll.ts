import { setTimeout as delay } from 'node:timers/promises';
import type { AutonameError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import type { Deadline } from './deadline.js';

/** Repeats `look`, ever less often, until it gives something. Use it only for a state that sends no event. */
export async function poll<T>(
  deadline: Deadline,
  look: () => Promise<T | undefined>,
  onTimeout?: () => AutonameError,
): Promise<T> {
  for (let gapMs: number = LIMITS.pollMs; ; gapMs = Math.min(gapMs * 2, LIMITS.slowestPollMs)) {
    const found = await deadline.race(look(), onTimeout);
    if (found !== undefined) return found;
    await deadline.race(delay(gapMs), onTimeout);
  }
}
