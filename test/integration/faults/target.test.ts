import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { attach } from '../../../dist/agent/index.js';
import { allSteps, expectUnharmed, inBatches, LONG, startTicking, visit } from '../../support/faults.js';
import { project } from '../../support/processes.mjs';
import { proxyTo } from '../../support/proxy.js';

/** Visits a new target once for each protocol step, with a fault at that step. */
async function atEachStep({ fault, codes, timeoutMs, after }) {
  const folder = project();
  const outcomes = new Set();
  await inBatches(await allSteps(), 6, async (step) => {
    const unblock = join(folder, `${step}`);
    const program = await startTicking({ UNBLOCK: unblock });
    let isStruck = false;
    const strike = (faults) => {
      if (!isStruck) fault(program, faults);
      isStruck = true;
    };
    const proxy = await proxyTo(program.url, (number, faults) => number === step && strike(faults));
    const outcome = await visit(proxy.url, timeoutMs);
    strike({ lose() {} });
    outcomes.add(outcome.code ?? outcome);
    expect(['job', ...codes], `step ${step}: ${outcome.stack}`).toContain(outcome.code ?? outcome);
    await after(program, unblock);
    await program.stop();
  });
  expect(outcomes.size).toBeGreaterThan(1);
}

const tell = (line) => (program) => program.child.stdin.write(`${line}\n`);
const GONE = ['target-exited', 'disconnected'];

describe('at each protocol step', LONG, () => {
  test.each([
    ['exit', 0],
    ['finish', 0],
    ['crash', 1],
  ])('the target may %s, and is not kept from it', (line, code) =>
    atEachStep({
      fault: tell(line),
      codes: GONE,
      after: async ({ finished }) => expect((await finished).code).toBe(code),
    }),
  );

  test('the target may be killed', () =>
    atEachStep({
      fault: ({ child }) => child.kill('SIGKILL'),
      codes: GONE,
      after: ({ finished }) => finished,
    }));

  test('the target may be stopped, and runs on when it is continued', () =>
    atEachStep({
      fault: ({ child }) => child.kill('SIGSTOP'),
      codes: ['timeout'],
      timeoutMs: 1500,
      after: (program) => program.child.kill('SIGCONT') && expectUnharmed(program),
    }));

  test('the target may block in a synchronous call, and runs on when that returns', () =>
    atEachStep({
      fault: tell('block'),
      codes: ['timeout'],
      timeoutMs: 1500,
      async after(program, unblock) {
        writeFileSync(unblock, '');
        await program.waitFor(/unblocked\n/);
        await expectUnharmed(program);
      },
    }));

  test('the target may spin, and can then be paused where it is', () =>
    atEachStep({
      fault: tell('spin'),
      codes: ['timeout'],
      timeoutMs: 1500,
      async after({ url }) {
        const target = await attach({ url });
        // Its own pause, which it would not need if the first visit had left the target paused.
        const pausedMs = async () => (await target.lookup({ expression: 'globalThis' })).pausedMs;
        await expect.poll(pausedMs, { timeout: 20_000 }).toBeGreaterThan(0);
        await target.close();
      },
    }));

  test('the link may start to lose everything', () =>
    atEachStep({
      fault: (_, { lose }) => lose(),
      codes: ['timeout'],
      timeoutMs: 1500,
      after: expectUnharmed,
    }));
});
