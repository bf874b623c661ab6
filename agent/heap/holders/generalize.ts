import { LIMITS } from '../../../src/limits.js';
import type { Meaning, Outline, Outlines } from './outlines.js';
import { type Atom, covers, isLoop, type Token } from './patterns.js';
import { isDataKey } from './steps.js';

/** Keys with digits or punctuation, like `user17`, are taken for data when there are this many. */
const DATA_KEYS = 3;

/**
 * Finds the outlines that are special cases of others, which only the outlines of many objects together can show.
 * `counts` has the number of objects of each. The result gives the outline to write in place of each.
 */
export function generalize(
  counts: ReadonlyMap<Outline, number>,
  outlines: Outlines,
  anyKey: Atom<Meaning>,
): Map<Outline, Outline> {
  const general = new Map([...counts.keys()].map((outline) => [outline, outline]));
  const replace = (replacements: ReadonlyMap<Outline, Outline>): void => {
    for (const [outline, current] of general) general.set(outline, replacements.get(current) ?? current);
  };
  for (let level = 0; level < LIMITS.dictionaryLevels; level++) {
    const replacements = withoutDataKeys(new Set(general.values()), outlines, anyKey);
    if (replacements.size === 0) break;
    replace(replacements);
  }
  const totals = new Map<Outline, number>();
  for (const [outline, current] of general)
    totals.set(current, (totals.get(current) ?? 0) + (counts.get(outline) ?? 0));
  replace(intoLoops(totals));
  return general;
}

/** Outlines that differ in one key only, in many ways, are those of a dictionary too small to be known for one. */
function withoutDataKeys(
  all: ReadonlySet<Outline>,
  outlines: Outlines,
  anyKey: Atom<Meaning>,
): Map<Outline, Outline> {
  const families = new Map<Outline, { members: Outline[]; keys: string[] }>();
  for (const outline of all) {
    const { tokens } = outline.pattern;
    for (const [at, token] of tokens.entries()) {
      const key = keyOf(token);
      if (key === undefined) continue;
      const elided = outlines.of(outline.origin, outlines.patterns.of(tokens.with(at, anyKey)));
      const family = families.get(elided) ?? { members: [], keys: [] };
      families.set(elided, family);
      family.members.push(outline);
      family.keys.push(key);
    }
  }
  const replacements = new Map<Outline, Outline>();
  const largestFirst = [...families].sort(([, a], [, b]) => b.members.length - a.members.length);
  for (const [elided, { members, keys }] of largestFirst) {
    const dataKeys = keys.filter(isDataKey).length;
    const isData =
      keys.length > LIMITS.namedKeys || dataKeys >= DATA_KEYS || (all.has(elided) && dataKeys > 0);
    if (!isData) continue;
    for (const member of members) if (!replacements.has(member)) replacements.set(member, elided);
  }
  return replacements;
}

function keyOf(token: Token<Meaning>): string | undefined {
  const detail = isLoop(token) ? undefined : token.meaning.step.detail;
  return detail?.kind === 'plain' && detail.step.kind === 'property' ? detail.step.key : undefined;
}

/** The first links of a list are reached in no round of the loop, or in one, and belong with the rest. */
function intoLoops(totals: ReadonlyMap<Outline, number>): Map<Outline, Outline> {
  const looped = [...totals.keys()]
    .filter(({ pattern }) => pattern.tokens.some(isLoop))
    .sort((a, b) => (totals.get(b) ?? 0) - (totals.get(a) ?? 0))
    .slice(0, LIMITS.generalPatterns);
  const isCovered = (special: Outline, general: Outline): boolean =>
    general !== special && general.origin === special.origin && covers(general.pattern, special.pattern);
  const widest: Outline[] = [];
  for (const outline of looped) {
    if (widest.some((general) => isCovered(outline, general))) continue;
    widest.splice(0, widest.length, ...widest.filter((special) => !isCovered(special, outline)), outline);
  }
  const replacements = new Map<Outline, Outline>();
  for (const outline of totals.keys()) {
    const general = widest.find((candidate) => isCovered(outline, candidate));
    if (general) replacements.set(outline, general);
  }
  return replacements;
}
