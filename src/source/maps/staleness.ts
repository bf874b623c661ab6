import { identifierAt } from '../source-file.js';
import type { MappedSource, Origin, SourceMap } from './source-map.js';

/** Mappings that are checked for each source: the first ones, then a thinning sample of the rest. */
const DENSE_SAMPLES = 200;
/** Compilers map a few tokens of their own loosely. A map of other code gets a third or more wrong. */
const TOLERATED_SHARE = 0.08;

const WORD = /[\p{ID_Continue}$]/u;

/**
 * Whether the map describes other code than the script and the sources at hand. A map carries no checksum,
 * so this checks that mappings join the same sort of place on both sides.
 */
export function isStale(map: SourceMap): boolean {
  const tallies = new Map<MappedSource, { seen: number; checked: number; wrong: number }>();
  for (const origin of map.origins()) {
    const tally = tallies.get(origin.source) ?? { seen: 0, checked: 0, wrong: 0 };
    tallies.set(origin.source, tally);
    if (tally.seen++ % Math.ceil(tally.seen / DENSE_SAMPLES) !== 0) continue;
    tally.checked++;
    if (!fits(map.generated.text, origin)) tally.wrong++;
  }
  return [...tallies.values()].some(({ checked, wrong }) => wrong > 1 && wrong > checked * TOLERATED_SHARE);
}

function fits(generated: string, { source: { file }, place, name, from }: Origin): boolean {
  if (from < 0) return false;
  if (!file) return !name || !splitsWord(generated, from);
  const offset = file.lines.offsetOf(place);
  if (offset === undefined || splitsWord(generated, from) !== splitsWord(file.text, offset)) return false;
  const written = identifierAt(file.text, offset);
  const isProperty =
    generated[from - 1] === '.' && file.text[offset - 1] === '.' && file.text[offset - 2] !== '.';
  if (isProperty && written !== identifierAt(generated, from)) return false;
  return !name || !written || name.includes(written) || KEYWORD.test(written);
}

const KEYWORD = /^(async|class|const|constructor|export|function|import|let|new|this|var)$/;

function splitsWord(text: string, offset: number): boolean {
  return WORD.test(text[offset - 1] ?? '') && WORD.test(text[offset] ?? '');
}
