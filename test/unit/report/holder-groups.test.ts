import { expect, test } from 'vitest';
import { groupByHolder } from '../../../agent/report/holder-groups.js';

const many = (count: number, holder: string | null, named = false) =>
  Array.from({ length: count }, () => ({ holder, named }));

function listedHolders(holdings: ReturnType<typeof many>, limit: number): (string | null | undefined)[] {
  return groupByHolder(holdings, limit).listed.map((index) => holdings[index]?.holder);
}

test('counts every object, largest group first, and says that the list was cut', () => {
  const { groups, warnings } = groupByHolder([...many(1, 'a', true), ...many(1500, 'm.get(...)')], 3);
  expect(groups).toEqual([
    { holder: 'm.get(...)', count: 1500 },
    { holder: 'a', count: 1 },
  ]);
  expect(warnings).toEqual([{ code: 'limit', message: expect.stringContaining('3 of 1,501') }]);
});

test('lists variables, then rare holders, then a share of each huge group', () => {
  const holdings = [
    ...many(50, 'm.get(...)'),
    ...many(90, 'conn', true),
    ...many(1, null),
    ...many(1, 'o.rare'),
    ...many(1, 'main', true),
  ];
  expect(listedHolders(holdings, 6)).toEqual(['main', 'o.rare', null, 'conn', 'conn', 'm.get(...)']);
});

test('lists everything, with no warning, when it just fits', () => {
  expect(groupByHolder(many(3, 'list[...]'), 3)).toMatchObject({ listed: [0, 1, 2], warnings: [] });
  expect(groupByHolder(many(2, null), Number.POSITIVE_INFINITY).listed).toEqual([0, 1]);
});
