import type { Protocol } from 'devtools-protocol';
import { AutonameError, type ErrorCode } from '../../src/errors.js';

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is AutonameError {
  return error instanceof AutonameError && codes.includes(error.code);
}

export function connectionLost(): AutonameError {
  return new AutonameError(
    'disconnected',
    'The connection to the target was lost. Check that it still runs, and try again.',
  );
}

export function targetExited(): AutonameError {
  return new AutonameError(
    'target-exited',
    'The target exited before there was an answer. Start it again, or launch it with `autoname name ... -- node app.js`.',
  );
}

export function closedByCaller(): AutonameError {
  return new AutonameError('closed', 'The connection to the target has been closed. Attach again.');
}

/** Whether this is what Node throws into any evaluation once the program's event loop has run dry. */
export function meansFinished({ exception }: Protocol.Runtime.ExceptionDetails): boolean {
  return exception?.value === 'illegal access';
}
