import { OTHER_CONTEXT_WARNING } from '../../../src/resolve/context-transfer.js';
import { isInternal } from '../../../src/source/autoname-code.js';
import type { CapturedThread } from '../captured-thread.js';
import { mentionsAny } from './mentions.js';

/**
 * Warns that `vm` contexts are not searched, if one could change the answer: it has functions or variables, and
 * either mentions one of the `names` that were asked for or may have the variable that an object still lacks.
 * Frameworks make contexts just to read a manifest, and those are not worth a warning.
 */
export async function warnOfOtherContexts(
  { session, warnings }: CapturedThread,
  names: readonly string[],
  lacksVariable: boolean,
): Promise<void> {
  for (const { scriptId, contextId, url } of [...session.thread.scripts.listed.values()]) {
    if (contextId === session.remote.contextId || contextId <= 0 || isInternal(url)) continue;
    const script = await session.script(scriptId);
    if (!script || !(lacksVariable || mentionsAny(script, names))) continue;
    const top = script.generated.outline?.top;
    if (top && top.children.length === 0 && !top.variables) continue;
    warnings.push(OTHER_CONTEXT_WARNING);
    return;
  }
}
