// @module-tag runtime
// A minifier gives one name to variables in many modules of a bundle.
import { expect, test } from 'vitest';
import { snapshotWhenReady, topOf } from './support.js';

/** Module `n` holds `n` megabytes in its own `e`, and is on line `n`. Those in `loaded` run, in that order. */
const bundle = (loaded: number[], { gapBefore = 0, grown = 0 } = {}) => {
  const modules = [1, 2, 3, 4].map(
    (n) =>
      `${n === gapBefore ? '\n'.repeat(10) : ''}m[${n}] = [() => { const e = [Buffer.alloc(${n === grown ? n + 5 : n}e6)]; return () => e; }];`,
  );
  return snapshotWhenReady({
    'out.js': `const m = []; ${modules.join('\n')}
      const kept = ${JSON.stringify(loaded)}.map((n) => m[n][0]());
      setInterval(() => kept, 1e6);
      console.log('ready');`,
  });
};

/** Each row that changed by half a megabyte or more, as its line and its growth in megabytes. */
async function changes(earlier: Promise<string>, later: Promise<string>) {
  const [since, snapshot] = await Promise.all([earlier, later]);
  const { rows } = await topOf(snapshot, { since, limit: 1000 });
  return rows
    .filter(({ growthBytes }) => Math.abs(growthBytes) > 5e5)
    .map(({ holders, growthBytes }) => [holders[0]?.line, Math.round(growthBytes / 1e6)]);
}

test('each is compared with itself, whatever the order in which they were made', async () => {
  expect(await changes(bundle([1, 2, 3, 4]), bundle([4, 2, 3, 1], { grown: 2 }))).toEqual([[2, 5]]);
});

test('one that comes and one that goes leave the others as they were', async () => {
  const changed = await changes(bundle([2, 3]), bundle([1, 2, 3]));
  expect(changed).toEqual([[1, 1]]);
  expect(await changes(bundle([1, 3, 4]), bundle([3, 4]))).toEqual([[1, -1]]);
  expect(await changes(bundle([1, 3]), bundle([3, 4]))).toEqual([
    [4, 4],
    [1, -1],
  ]);
});

test.each([1, 3])(
  'in a build with new lines before module %i, they are paired in order',
  async (gapBefore) => {
    const later = bundle([4, 3, 2, 1], { gapBefore, grown: 3 });
    expect(await changes(bundle([1, 2, 3, 4]), later)).toEqual([[13, 5]]);
  },
);
