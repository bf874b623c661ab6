import { expect, test } from 'vitest';
import { buildReport } from '../../../agent/report/build-report.js';
import { publicReport } from '../../../agent/report/detailed-report.js';
import { groupByHolder } from '../../../agent/report/holder-groups.js';
import { mergeReports } from '../../../agent/report/merge-reports.js';

const ENTRY = { kind: 'mapValue', index: 0 };
const RARE = { kind: 'property', key: 'rare' };

const path = (name, steps = [], file = '/app.js') => ({ start: { name, file, line: 1, position: 0 }, steps });
const many = (count, held) => Array.from({ length: count }, () => held);

function reportOn(holdings, limit) {
  const describe = async (indexes) =>
    indexes.map((index) => ({
      object: { description: 'Pool' },
      candidates: [],
      paths: [holdings[index]],
      warnings: [],
    }));
  return buildReport([{ holdings, describe, warnings: () => [] }], { inner: false, limit, hasCounts: true });
}

test('counts every object, largest group first, and says that the list was cut', async () => {
  const { groups, warnings } = publicReport(
    await reportOn([path('a'), ...many(1500, path('m', [ENTRY]))], 3),
  );
  expect(groups).toEqual([
    { holder: 'm.get(...)', count: 1500 },
    { holder: 'a', count: 1 },
  ]);
  expect(warnings).toEqual([{ code: 'limit', message: expect.stringContaining('3 of 1,501') }]);
});

test('lists variables, then rare holders, then a share of each huge group', () => {
  const holdings = [
    ...many(50, path('m', [ENTRY])),
    ...many(90, path('conn')),
    null,
    path('o', [RARE]),
    path('main'),
  ];
  const listed = groupByHolder([holdings], 6).listed.map((index) => holdings[index]?.start.name ?? null);
  expect(listed).toEqual(['main', 'o', null, 'conn', 'conn', 'm']);
});

test('lists everything, with no warning, when it just fits', async () => {
  const report = await reportOn(many(3, path('list', [ENTRY])), 3);
  expect(report.results).toHaveLength(3);
  expect(report.warnings).toEqual([]);
  expect(groupByHolder([many(2, null)], Number.POSITIVE_INFINITY).listed).toEqual([0, 1]);
});

test("two files' variables of one name are two groups, which say where they are declared", async () => {
  const holdings = [path('pool', [], '/a.js'), path('pool', [], '/b.js'), path('pool', [], '/b.js')];
  expect(publicReport(await reportOn(holdings, 10)).groups).toEqual([
    { holder: 'pool', count: 2, file: '/b.js', line: 1 },
    { holder: 'pool', count: 1, file: '/a.js', line: 1 },
  ]);
});

test('merged reports add their groups up, and share the limit', async () => {
  const first = await reportOn(many(5, path('a', [RARE])), 4);
  const second = await reportOn([path('a', [RARE]), path('b', [RARE])], 4);
  const { results, total, groups, warnings } = publicReport(mergeReports([first, second], 4));
  expect(results.map(({ paths }) => paths[0])).toEqual(['a.rare', 'a.rare', 'a.rare', 'b.rare']);
  expect({ total, groups }).toEqual({
    total: 7,
    groups: [
      { holder: 'a.rare', count: 6 },
      { holder: 'b.rare', count: 1 },
    ],
  });
  expect(warnings).toEqual([{ code: 'limit', message: expect.stringContaining('4 of 7') }]);
  expect(results[0].warnings).toEqual(warnings);
});
