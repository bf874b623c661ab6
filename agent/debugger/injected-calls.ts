import type { Protocol } from 'devtools-protocol';
import { AutonameError } from '../../src/errors.js';
import { AUTONAME_SCHEME } from '../../src/source/autoname-code.js';
import { ignored } from '../../src/trace.js';
import type { Channel } from '../protocol/channel.js';
import { meansFinished, targetExited } from '../protocol/failures.js';

/** Ends each piece of code that we evaluate, so that its frames and its script are known to be ours. */
export const AUTONAME_SOURCE_URL = `\n//# sourceURL=${AUTONAME_SCHEME}agent\n`;

/** For an exception from our own code. */
export function failureInTarget(details: Protocol.Runtime.ExceptionDetails): AutonameError {
  if (meansFinished(details)) return targetExited();
  const [what] = (details.exception?.description ?? details.text).split('\n');
  return new AutonameError(
    'protocol-error',
    `autoname's code failed in the target (${what}). Try again, and report it if it happens again.`,
    { cause: details },
  );
}

/** Of a call to our own code. */
export async function resultOf(
  reply: Promise<Protocol.Runtime.CallFunctionOnResponse>,
): Promise<Protocol.Runtime.RemoteObject> {
  const { result, exceptionDetails } = await reply;
  if (exceptionDetails) throw failureInTarget(exceptionDetails);
  return result;
}

/**
 * Node freezes for good if it pauses inside an evaluation during which a message has arrived, and
 * `Runtime.callFunctionOn` has no `disableBreaks`. So it is used only where handles make it necessary, and:
 *
 * - An evaluation that has that option goes first, and uses up any request to pause that is on its way to
 *   becoming one. Whoever asked, asks again. This holds in a pause too, which somebody may have ended.
 * - The code calls none of Node's JavaScript. A request that met the program as it entered a function has become
 *   a breakpoint in that function, which fires for whoever gets there first.
 */
export function callAutonameCode(
  channel: Channel,
  params: Protocol.Runtime.CallFunctionOnRequest,
): Promise<Protocol.Runtime.CallFunctionOnResponse> {
  channel
    .send('Runtime.evaluate', { expression: `0${AUTONAME_SOURCE_URL}`, disableBreaks: true })
    .catch(ignored('using up a request to pause'));
  return channel.send('Runtime.callFunctionOn', params);
}
