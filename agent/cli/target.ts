import { messageOf } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import type { AttachTarget } from '../api.js';
import type { Launched } from '../process/launch.js';
import { Deadline } from '../protocol/deadline.js';
import type { Interruption } from './interruption.js';
import { note } from './terminal.js';

export interface TargetFlags {
  pid?: number | number[];
  children?: boolean;
  port?: number;
  host?: string;
  url?: string;
  snapshot?: string;
  build?: string;
  timeout?: number;
  kill?: boolean;
}

export function timeoutMsOf({ timeout }: TargetFlags): number {
  return timeout === undefined ? LIMITS.defaultTimeoutMs : timeout * 1000;
}

/** Throws unless the flags, or the command after `--`, name exactly one target. */
export function checkTarget(flags: TargetFlags, command: readonly string[], choices: string): void {
  const { pid, children, port, host, url, snapshot, build, kill } = flags;
  const given = [pid, port, url, snapshot, command[0]].filter((way) => way !== undefined).length;
  if (given === 0)
    throw new TypeError(`No target. Give ${choices}, or \`-- node app.js\`. \`autoname ps\` lists the pids.`);
  if (given > 1)
    throw new TypeError(`More than one target. Give only one of ${choices} and a command after --.`);
  if (host !== undefined && port === undefined) throw new TypeError('--host needs --port.');
  if (children && pid === undefined)
    throw new TypeError(
      '--children needs --pid. Start the program yourself, and give the pid of its first process.',
    );
  if (build !== undefined && snapshot === undefined) throw new TypeError('--build needs --snapshot.');
  if (kill && command.length === 0)
    throw new TypeError('--kill ends only a program that was launched with `-- node app.js`.');
}

/**
 * Runs `work` on the target. A launched program then runs to its end, or is ended for `--kill` or with us.
 * A failure is reported at once, since that may be a long time.
 */
export async function withTarget<T>(
  flags: TargetFlags,
  command: readonly string[],
  interruption: Interruption,
  work: (target: AttachTarget, launched?: Launched) => Promise<T>,
): Promise<T | undefined> {
  let launched: Launched | undefined;
  try {
    if (command.length === 0) return await work(flags as AttachTarget);
    const { launch } = require('../process/launch.js') as typeof import('../process/launch.js');
    launched = await launch(command, new Deadline(timeoutMsOf(flags), interruption.signal));
    return await work({ url: launched.url }, launched);
  } catch (error) {
    // The second line, if any, says what is left to clean up.
    const message = interruption.signal.aborted ? messageOf(error).replace(/.*\n?/, '') : messageOf(error);
    if (message !== '') note(message);
    return undefined;
  } finally {
    if (launched) await finishLaunched(launched, flags.kill === true, interruption);
  }
}

async function finishLaunched(launched: Launched, kill: boolean, interruption: Interruption): Promise<void> {
  if (!kill && !interruption.signal.aborted) {
    await launched.release();
    await Promise.race([launched.ended, interruption.came]);
  }
  await launched.kill(interruption.cause);
}

/** Leaves the target. An inspector that stays open does not undo the answer, so that is only a warning. */
export async function leave(target: { close(): Promise<void> }): Promise<void> {
  await target.close().catch((error: unknown) => note(`warning: ${messageOf(error)}`));
}
