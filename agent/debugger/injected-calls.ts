import type { Protocol } from 'devtools-protocol';
import { AutonameError } from '../../src/errors.js';
import { AUTONAME_SCHEME } from '../../src/source/autoname-code.js';
import { ignored } from '../../src/trace.js';
import type { Channel } from '../protocol/channel.js';
import { meansFinished, targetExited } from '../protocol/failures.js';

/** Ends each piece of code that we evaluate, so that its frames and its script are known to be ours. */
export const AUTONAME_SOURCE_URL = `\n//# sourceURL=${AUTONAME_SCHEME}agent\n`;

/** The error for an exception that autoname's code threw in the target. */
export function failureInTarget(details: Protocol.Runtime.ExceptionDetails): AutonameError {
  if (meansFinished(details)) return targetExited();
  const [what] = (details.exception?.description ?? details.text).split('\n');
  return new AutonameError(
    'protocol-error',
    `autoname's code failed in the target (${what}). Try again, and report it if it happens again.`,
    { cause: details },
  );
}

/** The result of a call to autoname's code in the target. An exception there becomes a rejection. */
export async function resultOf(
  reply: Promise<Protocol.Runtime.CallFunctionOnResponse>,
): Promise<Protocol.Runtime.RemoteObject> {
  const { result, exceptionDetails } = await reply;
  if (exceptionDetails) throw failureInTarget(exceptionDetails);
  return result;
}

/**
 * Sends `Runtime.callFunctionOn` in a way that keeps the program from pausing inside the call.
 *
 * Node freezes for good if it pauses inside an evaluation during which a message has arrived. `Runtime.evaluate`
 * can forbid a pause, but this command cannot. So use it only where handles must be passed. Two things make it
 * safe:
 *
 * - An evaluation that forbids pauses goes first. It uses up any pending request to pause, and whoever asked then
 *   asks again. It is sent in a pause too, since somebody may have ended that.
 * - The function must call none of Node's JavaScript. V8 turns a request that meets the program at a function's
 *   entry into a breakpoint in that function, which fires for whoever calls it next.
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
