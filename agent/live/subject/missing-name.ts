import { scriptWarning } from '../../../src/resolve/gaps.js';
import type { Warning } from '../../../src/results.js';
import { isDependency } from '../../../src/source/paths.js';
import type { Script } from '../../../src/source/script.js';
import { isProgramScript } from '../../debugger/scripts.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import { printable } from '../../report/path-text.js';
import type { CapturedThread } from '../captured-thread.js';
import { forEachScript } from '../wide/live-functions.js';
import { hasWord } from '../wide/mentions.js';

/** What we know of why a name was found nowhere, to follow "<name> is not defined". */
export async function whyNotDefined(
  { session, capture, warnings }: CapturedThread,
  name: string,
): Promise<string> {
  const moved = warnings.find(({ code }) => code === 'line-moved');
  if (moved) return `there. ${moved.message} Choose a line where it is in scope.`;
  if (warnings.some(({ code }) => code === 'search-cut')) {
    return 'in the modules that there was time to search. Allow more time, or use --at with a line where it is in scope.';
  }
  const declared = await declarationInSources(session, name);
  if (declared) {
    return `anywhere that we can read, though ${printable(declared)} declares it. A bundler may have inlined it, its source map may not say where it went, or no function may use it, in which case V8 drops it. Use --instances, or --at with a line that uses it.`;
  }
  const [mapWarning] = await mapWarnings(session);
  if (mapWarning) return `under that name in the running code. ${mapWarning.message}`;
  return (capture?.layout.frames.length ?? 0) > 0
    ? 'in the paused frame, or in any module. Check its spelling, and use --at with a line where it is in scope.'
    : 'in any module. An idle process shows only the top-level variables that some function uses: for any other, use --at or --instances.';
}

/** Says so if a map of the program's can't be used, since an author's name may then be unknown to us. */
export async function mapWarnings(session: ThreadSession): Promise<Warning[]> {
  for (const script of await compiledScripts(session)) {
    const { map, mapProblem } = script;
    const isStale = map?.sources.some((source) => !isDependency(source.path) && map.isStale(source)) ?? false;
    const warning = (mapProblem !== null || isStale) && scriptWarning(script, isStale);
    if (warning) return [warning];
  }
  return [];
}

/** The `file:line` at which a source of the program declares a top-level variable of that name. */
async function declarationInSources(session: ThreadSession, name: string): Promise<string | undefined> {
  for (const { map } of await compiledScripts(session)) {
    for (const source of map?.sources ?? []) {
      const file = isDependency(source.path) ? null : source.file;
      const variable = file && hasWord(file.text, [name]) && file.outline?.top.variables?.get(name);
      if (file && variable && variable.kind !== 'import' && !map?.isStale(source))
        return `${file.path}:${file.lines.numberOf(variable.start)}`;
    }
  }
  return undefined;
}

async function compiledScripts(session: ThreadSession): Promise<Script[]> {
  const listed = [...session.thread.scripts.listed.values()].filter((it) => it.hasMap && isProgramScript(it));
  const scripts = await forEachScript(listed, ({ scriptId }) => session.script(scriptId));
  return scripts.filter((script) => script !== null);
}
