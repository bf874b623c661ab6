import { AutonameError } from '../../../src/errors.js';
import { hasCode } from '../../protocol/failures.js';

export function errnoOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function noSuchProcess(pid: number): AutonameError {
  return new AutonameError(
    'no-such-process',
    `No running process has pid ${pid}. \`autoname ps\` lists the Node.js processes.`,
  );
}

/** What a failure to read or to signal a process means. */
export function accessFailure(pid: number, cause: unknown): AutonameError {
  if (errnoOf(cause) === 'ENOENT' || errnoOf(cause) === 'ESRCH') return noSuchProcess(pid);
  return new AutonameError(
    'permission-denied',
    `No permission to inspect process ${pid}. Run autoname as the user who owns it, or as an administrator.`,
    { cause },
  );
}

/** A handler for a rejection, where a process that has gone or is another user's is simply left out. */
export function unlessOutOfReach(error: unknown): undefined {
  if (hasCode(error, 'no-such-process', 'permission-denied')) return undefined;
  throw error;
}

/** Signal 0 only checks, and sends nothing. */
export function sendSignal(pid: number, signal: 'SIGUSR1' | 0): void {
  try {
    process.kill(pid, signal);
  } catch (error) {
    throw accessFailure(pid, error);
  }
}

export function pidExists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errnoOf(error) === 'EPERM';
  }
}
