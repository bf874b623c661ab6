import { AutonameError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import type { WaitOptions } from '../api.js';
import { hasCode } from '../protocol/failures.js';
import { findPrimaries } from './members.js';

/**
 * Decides in which order, and for how long, a service's processes are watched for a line. A cluster's primary
 * seldom runs its workers' code. So it comes last, and once they have answered it gets twice the time of the slowest.
 */
export class LineTurns {
  #primaries = new Map<number, number[]>();
  /** How long each process that has answered took, rounded up. */
  readonly #seconds = new Map<number, number>();

  async order(members: readonly number[]): Promise<number[]> {
    const primaries = await findPrimaries(members);
    this.#primaries = primaries;
    return members.toSorted((a, b) => Number(primaries.has(a)) - Number(primaries.has(b)));
  }

  /** Runs `watch` with the time that the process `pid` is to have. */
  async wait<T>(pid: number, options: WaitOptions, watch: (options: WaitOptions) => Promise<T>): Promise<T> {
    const { timeoutMs = LIMITS.defaultTimeoutMs } = options;
    const workers = (this.#primaries.get(pid) ?? []).flatMap((worker) => this.#seconds.get(worker) ?? []);
    const shortMs = Math.max(LIMITS.primaryLineMs, ...workers.map((seconds) => 2 * seconds * 1000));
    const isShortened = workers.length > 0 && shortMs < timeoutMs;
    const start = performance.now();
    try {
      const answer = await watch({ ...options, timeoutMs: isShortened ? shortMs : timeoutMs });
      this.#seconds.set(pid, Math.ceil((performance.now() - start) / 1000));
      return answer;
    } catch (error) {
      if (!isShortened || !hasCode(error, 'timeout', 'no-such-file')) throw error;
      const message = `It is the cluster's primary, and did not run the line within ${shortMs / 1000} s. To wait longer, ask it alone.`;
      throw new AutonameError(error.code, message, { cause: error });
    }
  }
}
