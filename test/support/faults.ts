import { expect, vi } from 'vitest';
import { attach } from '../../dist/agent/index.js';
import { fixture, marked, startInspected } from './processes.mjs';
import { proxyTo } from './proxy.js';

export const ticking = fixture('ticking.cjs');
export const AT = marked(ticking, 'work');
export const LONG = { timeout: 300_000 };

export const startTicking = () =>
  startInspected(['--expose-gc', ticking], { stdio: ['pipe', 'pipe', 'pipe', 'pipe'] });

/** Two look-ups in that program: one waits for a line, and the other searches the closures. */
export const AT_LINE = { subject: { expression: 'given' }, options: { at: AT }, name: 'job' };
export const WIDE = { subject: { instancesOf: 'Schedule' }, options: {}, name: 'schedule' };

/** Attaches, looks up and leaves. Gives the name or the error. */
export async function lookUpOnce(url, timeoutMs, { subject, options } = AT_LINE) {
  try {
    const target = await attach({ url, timeoutMs });
    const looking = target.lookup(subject, { ...options, timeoutMs });
    return (await looking.finally(() => target.close())).results[0].name;
  } catch (error) {
    return error;
  }
}

/** A step is a command, told from others of its method by a count: 'Runtime.evaluate 3'. */
function stepAt(methods, index) {
  return `${methods[index]} ${methods.slice(0, index + 1).filter((one) => one === methods[index]).length}`;
}

async function recordSteps(lookUp) {
  const program = await startTicking();
  const proxy = await proxyTo(program.url, () => {});
  expect(await lookUpOnce(proxy.url, undefined, lookUp)).toBe(lookUp.name);
  await program.stop();
  return proxy.methods.map((_, index) => stepAt(proxy.methods, index));
}

let lineSteps: Promise<string[]> | undefined;

/** Every command of `AT_LINE`, from the first to the last. */
export async function stepsAtLine() {
  lineSteps ??= recordSteps(AT_LINE);
  expect(await lineSteps).toEqual(
    expect.arrayContaining(['Debugger.setBreakpointByUrl 1', 'Debugger.resume 1']),
  );
  return lineSteps;
}

/** `WIDE` has hundreds of commands, and their number varies. These are the first three of each method that it adds. */
export async function stepsOfWideSearch() {
  const known = await stepsAtLine();
  const steps = (await recordSteps(WIDE)).filter((step) => / [123]$/.test(step) && !known.includes(step));
  expect(steps).toContain('Runtime.queryObjects 1');
  // A program that happens to be running is paused first, and one that is idle is not.
  return steps.filter((step) => /^Runtime\.(?!getIsolateId)/.test(step));
}

/** A look-up that times out before it gets to its step is tried again, with more time. */
const ATTEMPTS = 5;

/**
 * Calls `tryStep(faultyProxy, attempt)` for each step, and asserts that the fault of each has fired.
 * `faultyProxy(url, fault)` gives a proxy that calls `fault(faults)`, and waits for it, before it passes that
 * step's command on. Its `fired` and `hasFired` tell when it does. With `overlapsWaits`, a step no longer counts towards `concurrency` once its fault has fired.
 */
export async function atEachStep(tryStep, { concurrency = 2, overlapsWaits = false, steps } = {}) {
  const fired = new Set();
  const tryUntilFired = async (step, onFired) => {
    const faultyProxy = async (url, fault) => {
      const proxy = await proxyTo(url, (number, faults) => {
        if (stepAt(proxy.methods, number - 1) !== step) return;
        fired.add(step);
        proxy.hasFired = true;
        announce();
        onFired();
        return fault(faults);
      });
      let announce = () => {};
      proxy.fired = new Promise((resolve) => {
        announce = resolve;
      });
      return proxy;
    };
    for (let attempt = 0; attempt < ATTEMPTS && !fired.has(step); attempt++) {
      await tryStep(faultyProxy, attempt).catch((error) => {
        throw new Error(`With a fault at ${step}: ${error.message}`, { cause: error });
      });
    }
  };
  const all = await (steps ?? stepsAtLine());
  const tries = [];
  await inBatches(all, concurrency, (step) => {
    return new Promise((next, fail) => {
      const trying = tryUntilFired(step, () => overlapsWaits && next());
      tries.push(trying);
      trying.then(next, fail);
    });
  });
  await Promise.all(tries);
  expect(
    all.filter((step) => !fired.has(step)),
    'the steps whose fault never fired',
  ).toEqual([]);
}

/** It runs the line without stopping, and nothing holds the objects that it had there. */
export async function expectUnharmed(program) {
  await vi.waitFor(async () => expect(await program.ask('alive')).toBe('0'), { timeout: 20_000 });
}

/** Runs `work` on each item, a few at a time. */
async function inBatches(items, size, work) {
  const left = [...items];
  await Promise.all(
    Array.from({ length: size }, async () => {
      while (left.length > 0) await work(left.shift());
    }),
  );
}
