import { copyFileSync, existsSync, mkdtempSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { attach } from '../../../dist/agent/index.js';
import { codesOf, failure } from '../../support/agent.js';
import { autoname, command, fixture, run } from '../../support/processes.mjs';
import { snapshotWhenReady, textOf, topOf } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'autoname-'));
const [early, late, other] = ['early', 'late', 'other'].map((name) => join(folder, `${name}.heapsnapshot`));

/** Each run is in a folder of its own, and the second has a line more. */
const shop = (orders: number, heading = '') => ({
  'server.cjs': `${heading}const catalogue = Buffer.alloc(5e6);
    const ordersThatHaveBeenPlacedButNotYetPaidFor = Array.from({ length: ${orders} }, () => Buffer.alloc(10_000));
    const shared = Array.from({ length: 9 }, () => ({})), blob = () => Buffer.alloc(3e6);
    const [a, b, c, d, e, f, g, h] = shared.slice(1).fill(blob()).map((one) => [one]);
    setInterval(() => [catalogue, ordersThatHaveBeenPlacedButNotYetPaidFor, a, b, c, d, e, f, g, h], 1e6);
    console.log('ready');`,
});
const LEAK = 'ordersThatHaveBeenPlacedButNotYetPaidFor';

beforeAll(async () => {
  const made = await Promise.all([
    snapshotWhenReady(shop(10)),
    snapshotWhenReady(shop(110, '// A new first line.\n')),
    snapshotWhenReady({
      'server.cjs': "const jobs = [[]]; setInterval(() => jobs, 1e6); console.log('ready');",
    }),
  ]);
  for (const [index, file] of [early, late, other].entries()) {
    copyFileSync(made[index], file);
    utimesSync(file, 1000 + index, 1000 + index);
  }
});
afterAll(() => rmSync(folder, { recursive: true }));

describe.concurrent('two runs', () => {
  test('are joined by holder, whatever their folders and lines', async () => {
    const report = await topOf(late, { since: early });
    expect(textOf(report.rows[0])).toBe(LEAK);
    expect(Math.round(report.rows[0].growthBytes / 1e5)).toBe(10);
    expect(report.rows.find((row) => textOf(row) === 'catalogue')).toMatchObject({ growthBytes: 0 });
    expect(report.rows.find(({ holders }) => holders.length === 6)).toMatchObject({
      bytes: expect.toSatisfy((bytes) => bytes > 3e6),
      growthBytes: 0,
    });
    expect(codesOf(report)).toEqual(['more-holders']);
  });

  test('in the wrong order get a warning', async () => {
    expect(codesOf(await topOf(early, { since: late }))).toContain('snapshot-order');
  });

  test("are ordered by the times in Node's file names before those of the files", async () => {
    const [first, second] = ['090000', '100000'].map((time) =>
      join(folder, `Heap.20260101.${time}.7.0.001.heapsnapshot`),
    );
    copyFileSync(early, second);
    copyFileSync(late, first);
    expect(codesOf(await topOf(second, { since: first }))).not.toContain('snapshot-order');
    expect(codesOf(await topOf(first, { since: second }))).toContain('snapshot-order');
  });

  test('of different programs get a warning, though their files have one name', async () => {
    expect(codesOf(await topOf(other, { since: early }))).toContain('different-programs');
  });
});

describe.concurrent('the command', { timeout: 180_000 }, () => {
  test('prints a table, and warnings on stderr', async () => {
    const { code, stdout, stderr } = await autoname([
      'top',
      '--snapshot',
      late,
      '--since',
      early,
      '--limit',
      '1',
    ]);
    expect(code).toBe(0);
    expect(stderr).toBe('');
    expect(stdout.split('\n').map((line) => line.split(/ {2,}/))).toEqual([
      ['HELD BY', 'SIZE', 'GROWTH', 'OBJECTS', 'DECLARED AT'],
      [LEAK, '1.1 MB', '+1.0 MB', expect.stringMatching(/^\d+$/), expect.stringMatching(/server\.cjs:3$/)],
      ...['(other holders)', 'Code', "Node's own data", "V8's own data", 'total'].map((text) =>
        expect.arrayContaining([text]),
      ),
      [''],
    ]);
  });

  test('prints as JSON what the API gives, and writes the page beside it', async () => {
    const page = join(folder, 'page.html');
    const { stdout, stderr } = await autoname([
      'top',
      '--snapshot',
      late,
      '--json',
      '--limit',
      '3',
      '--html',
      page,
    ]);
    expect(JSON.parse(stdout)).toEqual(await topOf(late, { limit: 3 }));
    expect(stderr).toMatch(/warning: .* more holders.*\n.*Wrote .*page\.html\n$/);
    expect(readFileSync(page, 'utf8')).toContain(LEAK);
  });

  test('fits a terminal, and shows a progress bar that it then clears', async () => {
    const args = [
      '-r',
      fixture('top/terminal.cjs'),
      command,
      'top',
      '--snapshot',
      late,
      '--limit',
      '1',
      '--since',
      early,
    ];
    const { stdout, stderr } = await run(args, { env: { NO_COLOR: '1', TERM: 'xterm' } });
    const statuses = stderr.split('\r\x1b[K');
    expect(statuses).toContainEqual(expect.stringMatching(/^\[#+-+\] +\d+% Measuring the heap$/));
    expect(statuses.at(-1)).toBe('');
    expect(Math.max(...statuses.map(({ length }) => length))).toBeLessThan(56);
    expect(stdout).toMatch(/^orders.*….*PaidFor +1\.1 MB .*cjs:3$/m);
    expect(Math.max(...stdout.split('\n').map(({ length }) => length))).toBeLessThanOrEqual(56);
  });

  test.each([
    [[], /No target/],
    [['--snapshot', late, '--for', '3'], /Nothing grows in a snapshot.*--since/],
    [['-p', '1', '--for', '3', '--since', early], /only one of --since and --for/],
    [['--snapshot', late, '--since', join(folder, 'missing')], /There is no file .*missing/],
    [['--snapshot', late, '--html', join(folder, 'missing/page.html')], /Can't write the page/],
    [['--snapshot', late, '--html', late], /would overwrite the snapshot/],
  ])('refuses %j', async (args, message) => {
    expect(await autoname(['top', ...args])).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
    expect(existsSync(join(folder, 'missing'))).toBe(false);
  });
});

test('the API checks its options, and can be cancelled', async () => {
  const target = await attach({ snapshot: other });
  for (const options of [{ limit: 0 }, { since: 1 }, { forMs: -1 }, { since: early, forMs: 1 }]) {
    await expect(target.top(options as never)).rejects.toThrow(TypeError);
  }
  await expect(target.top({ forMs: 1 })).rejects.toMatchObject(failure('unsupported'));
  const controller = new AbortController();
  const cancelled = target.top({ signal: controller.signal, onProgress: () => controller.abort() });
  await expect(cancelled).rejects.toMatchObject(failure('aborted'));
  await target.close();
  await expect(target.top()).rejects.toMatchObject(failure('closed'));
});
