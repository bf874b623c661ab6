import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createFingerprints } from '../../../agent/injected/fingerprints.js';
import { FunctionFinder } from '../../../agent/live/wide/function-finder.js';

const fingerprints = createFingerprints();

function offsetsOf(part, text) {
  const offsets = [];
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + 1)) offsets.push(at);
  return offsets;
}

test('every occurrence of every text is found, whatever its length and characters', () => {
  const script = fc.string({ unit: fc.constantFrom('a', ' ', '}', 'é', '😀'), minLength: 4, size: 'large' });
  const cuts = fc.array(fc.tuple(fc.nat(), fc.integer({ min: 4, max: 90 })), { minLength: 1 });
  fc.assert(
    fc.property(script, cuts, (text, ranges) => {
      const parts = ranges.map(([start, length]) => text.slice(start % (text.length - 3)).slice(0, length));
      const found = new FunctionFinder(parts.map(fingerprints.of)).occurrencesIn(text);
      for (const [index, part] of parts.entries()) {
        const offsets = found.filter(({ group }) => group === index).map(({ offset }) => offset);
        expect(offsets).toEqual(expect.arrayContaining(offsetsOf(part, text)));
      }
    }),
    { seed: 1, numRuns: 100 },
  );
});

test("another script's functions are not found", () => {
  const texts = ['() => pool', '() => poll', 'function get(key) { return cache.get(key); }'];
  const finder = new FunctionFinder(texts.map(fingerprints.of));
  expect(finder.occurrencesIn('f(() => pool); function get(key) { return store.get(key); }')).toEqual([
    { group: 0, offset: 2 },
  ]);
});
