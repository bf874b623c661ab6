import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { attached, only, written } from '../support/agent.js';
import { expectUnharmed, LONG, lookUpOnce, startTicking } from '../support/faults.js';
import { startInspected } from '../support/processes.mjs';
import { proxyTo } from '../support/proxy.js';

const BOXES = `
  class Pool {}
  class Box { #it; constructor(it) { this.#it = it; } }
  const boxes = Array.from({ length: 2000 }, (_, index) => new Box(index === 1999 ? new Pool() : {}));
  serve({ count: () => boxes.length });`;

const startBoxes = () => startInspected([written(BOXES).main]);

test.concurrent('a slow link gives the same answer', async () => {
  const program = await startTicking();
  const proxy = await proxyTo(program.url, () => delay(15));
  expect(await lookUpOnce(proxy.url)).toBe('job');
  await expectUnharmed(program);
});

test.concurrent(
  'a distant target has its closures and private fields read many at a time',
  LONG,
  async () => {
    const proxy = await proxyTo((await startBoxes()).url, () => {}, { lagMs: 20 });
    const target = await attached({ url: proxy.url });
    const report = await target.lookup({ instancesOf: 'Pool' }, { timeoutMs: 120_000 });
    expect([only(report).paths, report.warnings]).toEqual([['boxes[1999].#it'], []]);

    // Each batch ends with the release of its handles.
    const count = (name) => proxy.methods.filter((method) => method === name).length;
    expect(count('Runtime.getProperties') / count('Runtime.releaseObjectGroup')).toBeGreaterThan(5);
  },
);

test.concurrent('a longer time-out gives the search longer', LONG, async () => {
  let holdUp: Promise<void> | undefined;
  const proxy = await proxyTo((await startBoxes()).url, (step) => {
    // Longer than a stage of the search may take by default.
    if (proxy.methods[step - 1] === 'Runtime.getProperties') holdUp ??= delay(15_000);
    return holdUp;
  });
  const target = await attached({ url: proxy.url });
  const report = await target.lookup({ expression: 'boxes' }, { timeoutMs: 200_000 });
  expect([only(report).name, report.warnings]).toEqual(['boxes', []]);
});
