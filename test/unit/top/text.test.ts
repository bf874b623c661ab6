import { expect, test } from 'vitest';
import { pageJson } from '../../../agent/render/html/page-data.js';
import { progressBar } from '../../../agent/render/progress-bar.js';
import { pairFiles } from '../../../agent/top/same-files.js';
import { sizeText } from '../../../agent/top/size-text.js';

test('sizes have two or three digits', () => {
  const sizes = [0, 999, 1000, 9949, 9950, 999_499, 999_500, 412e6, 1.5e9, -1234];
  expect(sizes.map((bytes) => sizeText(bytes)).join(', ')).toBe(
    '0 B, 999 B, 1.0 kB, 9.9 kB, 10 kB, 999 kB, 1.0 MB, 412 MB, 1.5 GB, -1.2 kB',
  );
  expect([96e6, 0, -5].map((bytes) => sizeText(bytes, { signed: true }))).toEqual(['+96 MB', '0 B', '-5 B']);
});

test('a progress bar fits its width, and never passes its end', () => {
  expect(progressBar('Reading', 1, 2, 30)).toBe('[#####-----]  50% Reading');
  expect(progressBar('Reading a long file name', 3, 2, 30)).toBe('[##########] 100% Readi…e name');
});

test('files are paired by the longest ending that only they have', () => {
  const earlier = ['/lib/same.js', '/v1/a/index.js', '/v1/b/index.js', '/v1/index.js', '/v1/old.js'];
  const later = [
    '/lib/same.js',
    'C:\\v2\\b\\index.js',
    'C:\\v2\\a\\index.js',
    'C:\\v2\\index.js',
    'C:\\v2\\new.js',
  ];
  const pairs = pairFiles(new Set(earlier), new Set(later));
  expect(later.map((file) => pairs.get(file))).toEqual([
    earlier[0],
    earlier[2],
    earlier[1],
    earlier[3],
    undefined,
  ]);
});

test("the page's data stays under its limit with the longest names, and still adds up", () => {
  const text = '<'.repeat(5000);
  const holder = { text, variable: text, file: text, line: 1 };
  const portion = { name: text, bytes: 1, count: 1 };
  const row = {
    kind: 'holder' as const,
    holders: Array(6).fill(holder),
    chains: Array(6).fill(Array(9).fill(holder)),
    portions: Array(2).fill({ ...portion, portions: Array(9).fill(portion) }),
    bytes: 10,
    count: 1,
  };
  const warnings = Array(100).fill({ code: 'limit', message: text });
  const json = pageJson({ rows: Array(40).fill(row), totalBytes: 400, warnings });
  expect(Buffer.byteLength(json)).toBeLessThan(1_900_000);
  expect(json).not.toContain('<');
  const { rows } = JSON.parse(json);
  expect([rows[0].kind, rows.at(-1).kind]).toEqual(['holder', 'rest']);
  expect(rows.reduce((sum, { bytes }) => sum + bytes, 0)).toBe(400);
});
