import { LIMITS } from '../../src/limits.js';
import type { Progress } from '../api.js';
import { Deadline } from '../protocol/deadline.js';

/**
 * Waits until `forMs` have passed since `startTime`, a reading of `performance.now()`. Gives `false` if `cutShort`
 * resolved before that.
 */
export async function waitForGrowth(
  startTime: number,
  forMs: number,
  {
    signal,
    onProgress,
  }: { signal?: AbortSignal | undefined; onProgress?: ((progress: Progress) => void) | undefined },
  cutShort: Promise<unknown> = new Promise(() => {}),
): Promise<boolean> {
  const message = `Waiting ${forMs / 1000} s for the second snapshot`;
  onProgress?.({ stage: 'waiting', message });
  const waitedMs = (): number => Math.min(forMs, performance.now() - startTime);
  const timers: NodeJS.Timeout[] = [];
  const elapsed = new Promise<boolean>((resolve, reject) => {
    const tick = (): void => {
      try {
        onProgress?.({ stage: 'waiting', message, done: waitedMs(), total: forMs });
      } catch (error) {
        reject(error);
      }
    };
    timers.push(setTimeout(resolve, forMs - waitedMs(), true), setInterval(tick, LIMITS.waitProgressMs));
  });
  try {
    return await new Deadline(Number.POSITIVE_INFINITY, signal).race(
      Promise.race([elapsed, cutShort.then(() => false)]),
    );
  } finally {
    for (const timer of timers) clearTimeout(timer);
  }
}
