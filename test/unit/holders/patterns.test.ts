import { expect, test } from 'vitest';
import { covers, isLoop, type Pattern, Patterns } from '../../../agent/heap/holders/patterns.js';

const patterns = new Patterns<string>();

/** Each letter is a step. A capital leads to an object of the same class, and `_` is an entry with no name. */
function patternOf(steps: Iterable<string>): Pattern<string> {
  let pattern = patterns.empty;
  for (const step of steps) {
    const meaning = step.toLowerCase();
    const id = meaning.codePointAt(0) as number;
    pattern = patterns.append(pattern, { id, meaning, isNamed: step !== '_', isRecursive: step !== meaning });
  }
  return pattern;
}

function textOf({ tokens }: Pattern<string>): string {
  const groupText = (group: readonly { meaning: string }[]): string =>
    group.map(({ meaning }) => meaning).join('');
  return tokens
    .map((token) => (isLoop(token) ? `(${token.alternatives.map(groupText).join('|')})` : token.meaning))
    .join('');
}

test.for([
  ['hNNd', 'h(n)d'],
  ['hnnd', 'hnnd'],
  ['hnnnnnd', 'h(n)d'],
  ['tLRRLv', 't(l|r)v'],
  ['tc_c_c_c_v', 't(c_)v'],
  ['g___', 'g___'],
  ['g______', 'g(_)'],
  ['hNNvv', 'h(n)vv'],
  ['aNNbPPc', 'a(n)b(p)c'],
])('%s is written %s', ([steps, text]) => {
  expect(textOf(patternOf(steps as string))).toBe(text);
});

test('lists of any length share one pattern', () => {
  expect(patternOf(`h${'N'.repeat(100_000)}d`)).toBe(patternOf('hNNd'));
});

test('a long chain that never repeats keeps its two ends', () => {
  const steps = Array.from({ length: 1000 }, (_, at) => String.fromCodePoint(0x4e00 + at));
  expect(textOf(patternOf(steps))).toBe(`${steps.slice(0, 8).join('')}()${steps.slice(-4).join('')}`);
});

test('a loop covers no rounds and one round of it, and no other steps', () => {
  const fits = (general: string, special: string): boolean => covers(patternOf(general), patternOf(special));
  expect(['hd', 'hNd', 'hnnd'].filter((special) => !fits('hNNd', special))).toEqual([]);
  expect(['hpd', 'hNN', 'hNPd'].filter((special) => fits('hNNd', special))).toEqual([]);
  expect(fits('tLRv', 'tLLv')).toBe(true);
});
