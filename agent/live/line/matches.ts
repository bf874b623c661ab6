import { isInternal } from '../../../src/source/autoname-code.js';
import type { ListedScript } from '../../../src/source/listed-script.js';
import type { MappedSource } from '../../../src/source/maps/source-map.js';
import { isDependency, isEvaluatedModule, stemOf } from '../../../src/source/paths.js';
import type { Script } from '../../../src/source/script.js';
import { pathOfUrl } from '../../../src/source/source-file.js';
import { isProgramScript } from '../../debugger/scripts.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import type { Place } from './place.js';

/** A script that has the wanted file's code. `source` is that file, unless it is the script itself. */
export interface Match {
  listed: ListedScript;
  script: Script;
  source: MappedSource | undefined;
}

export function pathOf({ source, script }: Match): string {
  return source?.path ?? script.generated.path ?? '';
}

/** Whether only a script's text or map can tell which of the author's lines it has. */
export function isCompiled({ hasMap, url }: ListedScript): boolean {
  return hasMap || isEvaluatedModule(url);
}

/** Whether a bundler made the script. It may then have put the same file into other scripts too. */
export function isBundled({ listed, script, source }: Match): boolean {
  if (!script.map) return false;
  const { sources } = script.map;
  const isOneToOne = sources.length === 1 && stemOf(sources[0]?.path ?? '') === stemOf(pathOfUrl(listed.url));
  return !isOneToOne || (source !== undefined && isEvaluatedModule(listed.url));
}

/**
 * Finds the wanted file among these scripts and their sources. `mapProblems` gets the maps that may have led to it
 * but were no use, each as '<script> is stale' or the like, and the likeliest first.
 */
export async function matchesAmong(
  session: ThreadSession,
  place: Place,
  scripts: readonly ListedScript[],
  mapProblems: Set<string>,
): Promise<Match[]> {
  const isNamed = ({ url }: ListedScript): boolean =>
    !isInternal(url) && !isEvaluatedModule(url) && place.matches(pathOfUrl(url));
  const compiled = scripts.filter(
    (listed) => isCompiled(listed) && (place.namesDependency || isProgramScript(listed)),
  );
  const likely = new Set([
    ...scripts.filter(isNamed),
    ...compiled.filter(({ url }) => pathOfUrl(url).includes(place.stem)),
  ]);
  // An evaluated module is called after its source, so no other can hold the file.
  const others = compiled.filter((listed) => !likely.has(listed) && !isEvaluatedModule(listed.url));

  const matches: Match[] = [];
  for (const group of [[...likely], others]) {
    for (const listed of new Map(group.map((one) => [one.key, one])).values()) {
      if (!isNamed(listed) && !session.thread.scripts.mayHaveSource(listed, place.stem)) continue;
      const script = await session.script(listed.scriptId);
      if (!script) continue;
      const { map, generated } = script;
      const wanted = map?.sources.filter(({ path, file }) => place.matches(path, file?.text)) ?? [];
      const fresh = wanted.filter((source) => !map?.isStale(source));
      matches.push(...fresh.map((source) => ({ listed, script, source })));
      if (wanted.length === 0 && isNamed(listed) && !isStub(place, script))
        matches.push({ listed, script, source: undefined });
      const problem = fresh.length < wanted.length ? 'is stale' : script.mapProblem;
      if (problem) mapProblems.add(`${generated.path ?? 'evaluated code'} ${problem}`);
    }
    // Reading every map of a large program takes seconds, and only a bundle makes that necessary.
    const own = matches.filter((match) => !isDependency(pathOf(match)));
    if (own.length > 0 && !own.some(isBundled)) break;
  }
  return likeliest(place, matches);
}

/** The program's files come before those of dependencies, and what an author wrote before what a bundler did. */
function likeliest(place: Place, matches: readonly Match[]): Match[] {
  const isOutput = (match: Match): boolean =>
    !match.source && isBundled(match) && !place.isExactly(pathOf(match));
  const own = matches.filter((match) => !isDependency(pathOf(match)));
  const preferred = own.length > 0 ? own : [...matches];
  return preferred.some(({ source }) => source) ? preferred.filter((match) => !isOutput(match)) : preferred;
}

/** Turbopack loads each route through a file with the route's own path, under the folder of the build. */
function isStub(place: Place, { generated: { path, text }, map }: Script): boolean {
  return !map && /^var \w+=require\("[^"]*\[turbopack\]_runtime/.test(text) && !place.isExactly(path ?? '');
}
