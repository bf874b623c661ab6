import { AUTONAME_SOURCE_URL } from '../../debugger/injected-calls.js';
import type { Channel } from '../../protocol/channel.js';
import type { Deadline } from '../../protocol/deadline.js';
import { meansFinished } from '../../protocol/failures.js';

export type Load = typeof process.getBuiltinModule;

/**
 * Sends a function to the target as text, and gives its result, or `undefined` if it threw there. Unlike the injected
 * code, it leaves nothing for a later snapshot to find. `helper` is a second function, which is sent along for it.
 */
export async function runInTarget<Input, Output, Helper = undefined>(
  channel: Channel,
  deadline: Deadline,
  code: (load: Load, input: Input, helper: Helper) => Output,
  input: Input,
  helper?: Helper,
): Promise<Output | undefined> {
  // Before Node 20.16 and 22.3 only the console's `require` loads a module.
  for (const loader of ['process.getBuiltinModule', 'require']) {
    const { result, exceptionDetails } = await deadline.race(
      channel.send('Runtime.evaluate', {
        expression: `(${code})(${loader}, ${JSON.stringify(input)}, ${helper})${AUTONAME_SOURCE_URL}`,
        includeCommandLineAPI: loader === 'require',
        returnByValue: true,
        disableBreaks: true,
        silent: true,
      }),
    );
    if (!exceptionDetails) return result.value as Output;
    // Node 20 crashes if it is asked for the console's functions once the program has finished.
    if (meansFinished(exceptionDetails)) break;
  }
  return undefined;
}
