import { AutonameError } from '../../../src/errors.js';
import { LIMITS } from '../../../src/limits.js';
import { type Site, siteOf } from '../../../src/resolve/stack.js';
import { declarationNamed } from '../../../src/resolve/visible.js';
import type { ListedScript } from '../../../src/source/listed-script.js';
import { codeOfLine } from '../../../src/source/maps/line-code.js';
import { contains, type Range, scopeAt } from '../../../src/source/outline/model.js';
import type { Position } from '../../../src/source/source-file.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import { hasCode } from '../../protocol/failures.js';
import { type Match, pathOf } from './matches.js';
import type { Place } from './place.js';
import { stopsIn } from './stops.js';

/** Where a breakpoint goes. */
export interface BreakpointSite {
  listed: ListedScript;
  site: Site;
  path: string;
  /** In the wanted file, from 0. A later one than was asked for if that has no code. */
  line: number;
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

function unmappedLine(place: Place, { script }: Match): AutonameError {
  return new AutonameError(
    'no-such-line',
    `The source map of ${script.generated.path ?? 'the evaluated code'} gives no place to stop at for ${place.label}. The compiler may have removed that code, or merged it with other code. Choose another line.`,
  );
}

/**
 * The first stopping place of each function on the line, or on the next line that has any. `names` are the
 * variables that will be read there. A bundle may have a part of the file only, so it is enough that one match has the line.
 */
export async function breakpointSitesIn(
  session: ThreadSession,
  place: Place,
  matches: readonly Match[],
  names: readonly string[],
): Promise<BreakpointSite[]> {
  const found: BreakpointSite[] = [];
  const failures: unknown[] = [];
  for (const match of matches) {
    try {
      found.push(...(await sitesOfMatch(session, place, match, names)));
    } catch (error) {
      if (!hasCode(error, 'no-such-line')) throw error;
      failures.push(error);
    }
  }
  if (found.length === 0) throw failures[0];
  // A framework may list a file of its own making under the same path as the author's.
  return [...new Set(found.map(({ path }) => path))].flatMap((path) => {
    const copies = found.filter((one) => one.path === path);
    const onLine = copies.filter(({ line }) => line === place.line);
    return whereDeclared(onLine.length > 0 ? onLine : copies, names);
  });
}

async function sitesOfMatch(
  session: ThreadSession,
  place: Place,
  match: Match,
  names: readonly string[],
): Promise<BreakpointSite[]> {
  const { listed, script, source } = match;
  const path = pathOf(match);
  const file = source ? source.file : script.generated;
  const lineCount = file ? file.lines.count - (file.text.endsWith('\n') ? 1 : 0) : Number.POSITIVE_INFINITY;
  for (let line = place.line; line <= Math.min(place.line + LIMITS.lineSlack, lineCount - 1); line++) {
    const sites = await sitesOn(session, match, line, line === place.line ? place.column : undefined);
    const all = sites.map((site) => ({ listed, site, path, line }));
    const chosen = place.column === undefined ? whereDeclared(all, names) : all.slice(0, 1);
    const site = chosen[0]?.site;
    if (!site) continue;
    if (!source) checkSlide(place, { file: script.generated, offset: site.offset });
    else if (line > place.line && site.written.file === file && leavesFunction(place, site.written))
      throw unmappedLine(place, match);
    if (chosen.length <= LIMITS.breakpointsPerLine) return chosen;
    throw new AutonameError(
      'no-such-line',
      `${place.label} has ${chosen.length} functions that could be meant, and at most ${LIMITS.breakpointsPerLine} are watched at once. Add the column, as in ${place.label}:120.`,
    );
  }
  throw source && place.line < lineCount ? unmappedLine(place, match) : noSuchLine(place, path, lineCount);
}

/**
 * Throws unless a position may stand for the line that was asked for. V8 has no stopping places in a function that
 * nothing refers to, and the next one is then in unrelated code.
 */
export function checkSlide(place: Place, position: Position): void {
  const { file, offset } = position;
  const line = file.lines.placeOf(offset).line;
  if (line <= place.line) return;
  if (line - place.line > LIMITS.lineSlack) throw noSuchLine(place, file.path ?? place.file, undefined);
  if (!leavesFunction(place, position)) return;
  throw new AutonameError(
    'no-such-line',
    `${place.label} can never run: its function has no code from there on, or nothing uses that function. Choose another line.`,
  );
}

/** Whether the way from the wanted line to a position passes through a function that the position is not in. */
function leavesFunction(place: Place, { file: { lines, outline, text }, offset: to }: Position): boolean {
  const from = lines.offsetOf({ line: place.line, column: 0 }) ?? to;
  return [...text.slice(from, to).matchAll(/\S+/g)].some(({ index }) => {
    const routine = outline && scopeAt(outline, from + index).owner;
    return routine && routine.kind !== 'top' && !contains(routine, to);
  });
}

function rangesOf({ script, source }: Match, line: number): Range[] {
  if (source) return script.map ? codeOfLine(script.map, source, line) : [];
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
      // The last mapping of a file also covers whatever unmapped code follows it.
      const isUnmapped = source && script.isUnmappedFunctionAt(offset);
      const site = columnOf(offset) >= column && !isUnmapped ? siteOf(script, offset) : null;
      if (site && !byFunction.has(site.running?.owner)) byFunction.set(site.running?.owner, site);
    }
  }
  return [...byFunction.values()];
}

/** On the line `app.get('/', (req) => use(req))`, someone who asks about `req` means the arrow function. */
function whereDeclared(candidates: readonly BreakpointSite[], names: readonly string[]): BreakpointSite[] {
  const scores = candidates.map(({ site }) => names.filter((name) => declarationNamed(site, name)).length);
  const best = scores.reduce((most, score) => Math.max(most, score), 0);
  return candidates.filter((_, index) => scores[index] === best);
}
