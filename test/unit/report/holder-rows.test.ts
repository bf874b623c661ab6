import { expect, test } from 'vitest';
import type { Chain, ChainStep } from '../../../agent/report/chain.js';
import { chainPieces, holderOf } from '../../../agent/report/chain-text.js';
import type { DetailedReport } from '../../../agent/report/detailed-report.js';
import { mergeReports } from '../../../agent/report/merge-reports.js';

const from = (name: string, line: number, ...steps: ChainStep[]): Chain => ({
  start: { kind: 'variable', name, file: '/app.js', line },
  steps,
});
const inMap: ChainStep = { kind: 'someEntry', of: 'mapValue' };
const closure = (file: string, line: number): ChainStep => ({ kind: 'function', name: null, file, line });

test('keys and event names cannot move the cursor', () => {
  const { text } = holderOf(
    from('a', 1, { kind: 'mapValue', index: 0, key: '\x1b[2J' }, { kind: 'listener', event: '\n' }),
  );
  expect(text).toBe(String.raw`a.get("\u001b[2J") → '\u000a' listener`);
});

test('a chain through a WeakMap is written from the map, and says where its key is', () => {
  const chain = from(
    'users',
    3,
    inMap,
    { kind: 'weakValue', map: from('details', 7) },
    { kind: 'property', key: 'log' },
  );
  expect(holderOf(chain)).toEqual({
    text: 'details.get(users.get(...)).log',
    variable: 'details',
    file: '/app.js',
    line: 7,
    via: [{ text: 'users', file: '/app.js', line: 3 }],
  });
  expect(chainPieces(chain).map(({ text }) => text)).toEqual(['details', '.get(users.get(...))', '.log']);
});

test("a handle takes the place of the program's first function, and not of a dependency's", () => {
  const start = { kind: 'handle', name: 'open pipe', file: null, line: null } as const;
  const steps = [closure('/node_modules/ws/index.js', 90), closure('/app.js', 12)];
  expect(holderOf({ start, steps })).toEqual({
    text: 'open pipe',
    variable: null,
    file: '/app.js',
    line: 12,
  });
});

test('the rows of several processes add up, unless their variables differ', () => {
  const reportWith = (...rows: [number, ...Chain[]][]): DetailedReport => ({
    results: [],
    pausedMs: 0,
    total: 0,
    groups: [],
    hasCounts: true,
    warnings: [],
    heldBy: rows.map(([count, ...chains]) => ({ count, holders: chains.map(holderOf) })),
  });
  const [byId, byMail, other] = [from('byId', 1, inMap), from('byMail', 2, inMap), from('byId', 9, inMap)];
  const { heldBy = [] } = mergeReports(
    [reportWith([4, other], [3, byId, byMail]), reportWith([2, byMail, byId], [1, byId])],
    10,
  );
  expect(heldBy.map(({ count, holders }) => [count, ...holders.map(({ line }) => line)])).toEqual([
    [5, 1, 2],
    [4, 9],
    [1, 1],
  ]);
});
