import type { Mapping, Mappings } from './mappings.js';
import type { MappedSource } from './sources.js';
import { isProperty, isSpellingOf, KEYWORD, splitsWord, wordAt } from './words.js';

/** Mappings are judged in runs of this many, because an edit moves everything after it and nothing before it. */
const RUN_LENGTH = 24;
/** The runs that are checked in a long source, evenly spread. */
const RUNS_CHECKED = 100;
/** Compilers map a few stretches of their own loosely. A map of other code gets far more wrong. */
const TOLERATED_SHARE = 0.08;
/** A minifier's names are shorter than this, so a longer word that both sides have is no accident. */
const TELLING_LENGTH = 3;

interface Tally {
  agreements: number;
  conflicts: number;
}

/**
 * Whether a map describes other code than the script has for one source, or another version of that source. A map
 * carries no checksum, so this compares the tokens that its mappings join.
 */
export function isStale(
  generated: string,
  mappings: Mappings,
  sources: readonly (MappedSource | null)[],
  sourceIndex: number,
): boolean {
  const tally = (indexes: readonly number[]): Tally => tallyOf(generated, mappings, sources, indexes);
  const indexes = mappings.ofSource(sourceIndex);
  const [first, last] = [indexes[0], indexes.at(-1)];
  if (first === undefined || last === undefined) return false;

  const runs = runsOf(indexes).map(tally);
  const conflicts = runs.reduce((sum, run) => sum + run.conflicts, 0);
  // A source that is read from the disk may have been edited in any small way since the build.
  const isOnDisk = sources[sourceIndex]?.file && !sources[sourceIndex].isEmbedded;
  const checked = runs.length * Math.min(RUN_LENGTH, indexes.length);
  if (isOnDisk && conflicts > 1 && conflicts > checked * TOLERATED_SHARE) return true;

  const final = runs.at(-1) as Tally;
  if (isWrong(final) || runs.filter((run) => isWrong(run)).length > runs.length * TOLERATED_SHARE)
    return true;
  if (indexes.length >= RUN_LENGTH || final.agreements > final.conflicts + 1) return false;
  // A short source proves little by itself, so the mappings on both sides of it count too.
  const neighbours = Array.from({ length: RUN_LENGTH / 2 }, (_, step) => [first - step - 1, last + step + 1]);
  return isWrong(tally([...indexes, ...neighbours.flat()]), 2);
}

function isWrong({ agreements, conflicts }: Tally, leastConflicts = 3): boolean {
  return conflicts >= leastConflicts && conflicts > 2 * agreements;
}

/** The last run ends at the source's last mapping. */
function runsOf(indexes: readonly number[]): (readonly number[])[] {
  const room = Math.max(0, indexes.length - RUN_LENGTH);
  const steps = Math.min(RUNS_CHECKED - 1, Math.ceil((2 * room) / RUN_LENGTH));
  return Array.from({ length: steps + 1 }, (_, step) => {
    const start = Math.round((room * step) / Math.max(1, steps));
    return indexes.slice(start, start + RUN_LENGTH);
  });
}

function compare(
  generated: string,
  mapping: Mapping,
  { file, isEmbedded }: MappedSource,
): 'agrees' | 'conflicts' | undefined {
  const { start, name } = mapping;
  const offset = file?.lines.offsetOf(mapping);
  if (mapping.isOutside || (file && offset === undefined)) return 'conflicts';
  const running = wordAt(generated, start);
  const isTelling = running.length >= TELLING_LENGTH;
  const isSplit = splitsWord(generated, start);
  if (!file || offset === undefined) {
    if (isSplit) return name === undefined ? undefined : 'conflicts';
    return isTelling && (running === name || KEYWORD.test(running)) ? 'agrees' : undefined;
  }

  const written = wordAt(file.text, offset);
  const isSourceSplit = splitsWord(file.text, offset);
  // Maps that were joined from several put a few mappings for the ends of statements anywhere.
  const startsToken = written !== '' || (name !== undefined && /\s/.test(file.text[offset] ?? ''));
  if (isSplit !== isSourceSplit) return isSourceSplit || startsToken ? 'conflicts' : undefined;
  const isRenamed =
    name && written && !name.includes(written) && !KEYWORD.test(written) && name !== 'exports';
  if (isRenamed && !isEmbedded) return 'conflicts';
  if (isTelling && (isSpellingOf(running, written) || (isEmbedded && running === name))) return 'agrees';
  // A property keeps its name, unless a bundler has given an export a short one.
  const isKeptProperty = isProperty(file.text, offset) && written.length >= TELLING_LENGTH && !isSplit;
  return isKeptProperty && (isProperty(generated, start) ? isTelling : running !== '')
    ? 'conflicts'
    : undefined;
}

/**
 * Whether the mappings just around one are wrong. An edit near the end of a source moves too few for `isStale`, so
 * this is asked of each mapping that gives a variable its name.
 */
export function isWrongAround(
  generated: string,
  mappings: Mappings,
  sources: readonly (MappedSource | null)[],
  index: number,
): boolean {
  const own = mappings.at(index)?.source;
  const near = Array.from({ length: RUN_LENGTH / 2 }, (_, step) => index - 2 + step);
  const indexes = near.filter((one) => mappings.at(one)?.source === own);
  return isWrong(tallyOf(generated, mappings, sources, indexes), 2);
}

function tallyOf(
  generated: string,
  mappings: Mappings,
  sources: readonly (MappedSource | null)[],
  indexes: readonly number[],
): Tally {
  const verdicts = indexes.map((index) => {
    const mapping = mappings.at(index);
    const source = mapping && sources[mapping.source];
    return source ? compare(generated, mapping, source) : undefined;
  });
  const count = (wanted: string): number => verdicts.filter((verdict) => verdict === wanted).length;
  return { agreements: count('agrees'), conflicts: count('conflicts') };
}
