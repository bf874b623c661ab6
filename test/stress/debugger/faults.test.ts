import { readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { attach } from '../../../dist/agent/index.js';
import {
  AT_LINE,
  atEachStep,
  expectUnharmed,
  LONG,
  lookUpOnce,
  startTicking,
  stepsAtLine,
  stepsOfWideSearch,
  WIDE,
} from '../../support/faults.js';

const GONE = ['target-exited', 'disconnected'];
const SOON = { timeout: 20_000, interval: 5 };

/**
 * Looks up once for each step, with a fault at that step. The look-up must give the name or fail with one of
 * `codes`, and then `after` checks the program. If that says that it is unharmed, it serves a later step too.
 */
async function withFault({ fault, codes, after, lookUp = AT_LINE, steps }) {
  const outcomes = new Set();
  const spare = [];
  const tryStep = async (faultyProxy, attempt) => {
    const program = spare.pop() ?? (await startTicking());
    let faulting: unknown;
    const proxy = await faultyProxy(program.url, (faults) => {
      faulting = fault(program, faults, proxy);
      return faulting;
    });
    const timeoutMs = codes.includes('timeout') ? 1000 * 2 ** attempt : undefined;
    const outcome = await lookUpOnce(proxy.url, timeoutMs, lookUp);
    expect([lookUp.name, ...codes], outcome.stack).toContain(outcome.code ?? outcome);
    // The proxy may still hold commands, and the fault's may be among them.
    await Promise.race([proxy.disconnected(), proxy.fired]);
    if (!proxy.hasFired) return program.stop();
    outcomes.add(outcome.code ?? outcome);
    await faulting;
    if ((await after(program)) === 'unharmed') spare.push(program);
    else await program.stop();
  };
  await atEachStep(tryStep, { overlapsWaits: true, steps });
  await Promise.all(spare.map((program) => program.stop()));
  expect(
    codes.filter((code) => outcomes.has(code)),
    'the failures that the fault caused',
  ).not.toEqual([]);
}

/** Resolves once the program obeys. A paused program can do so only after the commands that the fault holds up. */
const tell = (line) => (program, _, proxy) => {
  program.child.stdin.write(`${line}\n`);
  return Promise.race([program.waitFor(/faulting\n/), proxy.paused()]);
};

const unharmed = (program) => expectUnharmed(program).then(() => 'unharmed');

const KILLED = { fault: (program) => program.stop(), codes: GONE, after: ({ finished }) => finished };
const LOST = { fault: (_, { lose }) => lose(), codes: ['timeout'], after: unharmed };

/** Cancels a connection's first look-up at each step, and then looks up again on that connection. */
async function cancelAtEachStep({ subject, options, name }, steps) {
  const programs = [await startTicking(), await startTicking()];
  let aborted = 0;
  await atEachStep(
    async (faultyProxy) => {
      const program = programs.pop();
      const cancelling = new AbortController();
      const proxy = await faultyProxy(program.url, () => cancelling.abort());
      const target = await attach({ url: proxy.url });
      const look = (signal) => target.lookup(subject, { ...options, signal });
      await look(cancelling.signal).catch(({ code }) => {
        expect(code).toBe('aborted');
        aborted++;
      });
      // Whatever the first had yet to send goes out before the debugger is on again.
      for (let count = 0; count < 8; count++) await target.send('Runtime.getIsolateId');
      expect(cancelling.signal.aborted, 'the cancellation came during the first look-up').toBe(true);
      expect((await look()).results[0].name).toBe(name);
      await target.close();
      programs.push(program);
    },
    { steps },
  );
  // The last steps only clean up, and by then the answer stands.
  expect(aborted).toBeGreaterThan((await steps).length / 2);
  await Promise.all(programs.map(expectUnharmed));
}

describe('at each step of a look-up at a line', LONG, () => {
  const endsBy = (line, code) =>
    withFault({
      fault: tell(line),
      codes: GONE,
      after: async ({ finished }) => expect((await finished).code).toBe(code),
    });

  test('the target may exit, and is not kept from it', () => endsBy('exit', 0));
  test('the target may finish, and is not kept from it', { tags: ['runtime'] }, () => endsBy('finish', 0));
  test('the target may crash, and is not kept from it', () => endsBy('crash', 1));

  test('the target may be killed', () => withFault(KILLED));

  test('the target may be stopped, and runs on when it is continued', { tags: ['runtime'] }, () =>
    withFault({
      fault({ child, pid }) {
        child.kill('SIGSTOP');
        return vi.waitFor(() => expect(readFileSync(`/proc/${pid}/stat`, 'utf8')).toMatch(/\) T /), SOON);
      },
      codes: ['timeout'],
      after: (program) => program.child.kill('SIGCONT') && unharmed(program),
    }),
  );

  test('the target may block in a synchronous call, and runs on when that returns', () =>
    withFault({
      fault: tell('block'),
      codes: ['timeout'],
      async after(program) {
        program.child.stdio[3].write('x');
        await program.waitFor(/unblocked\n/);
        return unharmed(program);
      },
    }));

  test('the target may spin, and can then be paused where it is', () =>
    withFault({
      fault: tell('spin'),
      codes: ['timeout'],
      async after({ url }) {
        const target = await attach({ url });
        // This takes a pause of its own, which it would not need if the first look-up had left the target paused.
        const pausedMs = async () => (await target.lookup({ expression: 'globalThis' })).pausedMs;
        await vi.waitFor(async () => expect(await pausedMs()).toBeGreaterThan(0), SOON);
        await target.close();
      },
    }));

  test('the link may start to lose everything', () => withFault(LOST));

  test('a first look-up may be cancelled, and the connection is fit for the next', () =>
    cancelAtEachStep(AT_LINE, stepsAtLine()));
});

describe('at each kind of step that a search of the closures adds', LONG, () => {
  test.each([
    ['the target may be killed', KILLED],
    ['the link may be cut', { fault: (_, { cut }) => cut(), codes: ['disconnected'], after: unharmed }],
  ])('%s', (_, scenario) => withFault({ ...scenario, lookUp: WIDE, steps: stepsOfWideSearch() }));

  test('a first look-up may be cancelled, and the connection is fit for the next', () =>
    cancelAtEachStep(WIDE, stepsOfWideSearch()));
});
