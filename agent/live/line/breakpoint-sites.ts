import { AutonameError } from '../../../src/errors.js';
import { LIMITS } from '../../../src/limits.js';
import { isDependency } from '../../../src/resolve/naming-rule.js';
import { type Site, siteOf } from '../../../src/resolve/stack.js';
import { declarationNamed } from '../../../src/resolve/visible.js';
import { isInternal } from '../../../src/source/autoname-code.js';
import type { ListedScript } from '../../../src/source/listed-script.js';
import type { MappedSource } from '../../../src/source/maps/source-map.js';
import { contains, type Range, scopeAt } from '../../../src/source/outline/model.js';
import type { Script } from '../../../src/source/script.js';
import { type Position, pathOfUrl } from '../../../src/source/source-file.js';
import { isProgramScript } from '../../debugger/scripts.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import type { Place } from './place.js';
import { stopsIn } from './stops.js';

/** A script that has the wanted file's code. `source` is that file, unless it is the script itself. */
export interface Match {
  listed: ListedScript;
  script: Script;
  source: MappedSource | undefined;
}

/** Where a breakpoint goes. */
export interface BreakpointSite {
  listed: ListedScript;
  site: Site;
  path: string;
  /** In the wanted file, from 0. A later one than was asked for if that has no code. */
  line: number;
}

/** Finds the wanted file among these scripts and their sources. `mapProblems` gets the maps that were no use. */
export async function matchesAmong(
  session: ThreadSession,
  place: Place,
  scripts: readonly ListedScript[],
  mapProblems: Set<string>,
): Promise<Match[]> {
  const isNamed = ({ url }: ListedScript): boolean => !isInternal(url) && place.matches(pathOfUrl(url));
  const mapped = scripts.filter(
    (listed) => listed.hasMap && (place.namesDependency || isProgramScript(listed)),
  );
  const likely = [
    ...new Set([
      ...scripts.filter(isNamed),
      ...mapped.filter(({ url }) => pathOfUrl(url).includes(place.stem)),
    ]),
  ];
  const matches: Match[] = [];
  // Reading every map of a large program takes seconds, and only a bundle makes that necessary.
  for (const group of [likely, mapped.filter((listed) => !likely.includes(listed))]) {
    for (const listed of new Map(group.map((one) => [one.key, one])).values()) {
      const script = await session.script(listed.scriptId);
      if (!script) continue;
      const sources = script.map?.sources.filter(({ path }) => place.matches(path)) ?? [];
      matches.push(...sources.map((source) => ({ listed, script, source })));
      if (sources.length === 0 && isNamed(listed)) matches.push({ listed, script, source: undefined });
      if (script.mapProblem) mapProblems.add(`${script.generated.path} ${script.mapProblem}`);
    }
    const own = matches.filter((match) => !isDependency(pathOf(match)));
    if (own.length > 0) return own;
  }
  return matches;
}

function pathOf({ source, script }: Match): string {
  return source?.path ?? script.generated.path ?? '';
}

export function noSuchLine(place: Place, path: string, lines: number | undefined): AutonameError {
  const why =
    lines !== undefined && lines <= place.line
      ? `has only ${lines} lines`
      : `has no code at or just after line ${place.line + 1}`;
  return new AutonameError(
    'no-such-line',
    `${path} ${why}. Check the line against the version that is running.`,
  );
}

/** The first stopping place of each function on the line, or on the next line that has any. */
export async function breakpointSitesIn(
  session: ThreadSession,
  place: Place,
  matches: readonly Match[],
  names: readonly string[],
): Promise<BreakpointSite[]> {
  const breakpointSites: BreakpointSite[] = [];
  for (const match of matches) {
    const last = Math.min(place.line + LIMITS.lineSlack, (lineCount(match) ?? Number.POSITIVE_INFINITY) - 1);
    for (let line = place.line; line <= last; line++) {
      const sites = await sitesOn(session, match, line, line === place.line ? place.column : undefined);
      const chosen = place.column === undefined ? whereDeclared(sites, names) : sites.slice(0, 1);
      const [site] = chosen;
      if (!site) continue;
      if (!match.source) checkSlide(place, { file: match.script.generated, offset: site.offset });
      else if (site.written.file === match.source.file) checkSlide(place, site.written);
      breakpointSites.push(
        ...chosen.map((site) => ({ listed: match.listed, site, path: pathOf(match), line })),
      );
      break;
    }
  }
  const [first] = matches;
  if (first && breakpointSites.length === 0) throw noSuchLine(place, pathOf(first), lineCount(first));
  return breakpointSites;
}

/**
 * Throws unless a position may stand for the line that was asked for. V8 has no stopping places in a function that
 * nothing refers to, and the next one is then in unrelated code.
 */
export function checkSlide(place: Place, { file, offset: to }: Position): void {
  const line = file.lines.placeOf(to).line;
  if (line <= place.line) return;
  if (line - place.line > LIMITS.lineSlack) throw noSuchLine(place, file.path ?? place.file, undefined);
  const { lines, outline, text } = file;
  const from = lines.offsetOf({ line: place.line, column: 0 }) ?? to;
  for (const { index } of text.slice(from, to).matchAll(/\S+/g)) {
    const routine = outline && scopeAt(outline, from + index).owner;
    if (!routine || routine.kind === 'top' || contains(routine, to)) continue;
    throw new AutonameError(
      'no-such-line',
      `${place.label} can never run: it is in a function that nothing uses. Choose another line.`,
    );
  }
}

function lineCount({ source, script }: Match): number | undefined {
  const file = source ? source.file : script.generated;
  return file ? file.lines.count - (file.text.endsWith('\n') ? 1 : 0) : undefined;
}

function rangesOf({ script, source }: Match, line: number): Range[] {
  if (source) return script.map?.rangesOf(source, line) ?? [];
  const { lines, text } = script.generated;
  const [start = text.length, end = text.length] = [line, line + 1].map((at) =>
    lines.offsetOf({ line: at, column: 0 }),
  );
  return [{ start, end }];
}

async function sitesOn(session: ThreadSession, match: Match, line: number, column = 0): Promise<Site[]> {
  const { script, listed, source } = match;
  const columnOf = (offset: number): number =>
    (source ? script.map?.originOf(offset)?.place : script.generated.lines.placeOf(offset))?.column ?? 0;
  const byFunction = new Map<unknown, Site>();
  for (const { start, end } of rangesOf(match, line)) {
    const from = source ? start : Math.min(start + column, end);
    for (const offset of await stopsIn(session, listed.scriptId, script, { start: from, end })) {
      const site = columnOf(offset) >= column ? siteOf(script, offset) : null;
      if (site && !byFunction.has(site.running?.owner)) byFunction.set(site.running?.owner, site);
    }
  }
  return [...byFunction.values()];
}

/** On the line `app.get('/', (req) => use(req))`, someone who asks about `req` means the arrow function. */
function whereDeclared(sites: readonly Site[], names: readonly string[]): Site[] {
  const scores = sites.map((site) => names.filter((name) => declarationNamed(site, name)).length);
  const best = Math.max(...scores);
  return sites.filter((_, index) => scores[index] === best).slice(0, LIMITS.breakpointsPerLine);
}
