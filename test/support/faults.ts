import { expect } from 'vitest';
import { attach } from '../../dist/agent/index.js';
import { fixture, marked, startInspected } from './processes.mjs';
import { proxyTo } from './proxy.js';

export const ticking = fixture('ticking.cjs');
export const AT = marked(ticking, 'work');
export const LONG = { timeout: 300_000 };

export const startTicking = (env) => startInspected(['--expose-gc', ticking], { env });

/** A whole visit: attach, look up, leave. Gives the name or the error. */
export async function visit(url, timeoutMs) {
  try {
    const target = await attach({ url, timeoutMs });
    const looking = target.lookup({ expression: 'given' }, { at: AT, timeoutMs });
    return (await looking.finally(() => target.close())).results[0].name;
  } catch (error) {
    return error;
  }
}

/** The numbers of the protocol steps of a visit that goes well. */
export async function allSteps() {
  const proxy = await proxyTo((await startTicking()).url, () => {});
  expect(await visit(proxy.url)).toBe('job');
  expect(proxy.methods).toEqual(expect.arrayContaining(['Debugger.setBreakpointByUrl', 'Debugger.resume']));
  return proxy.methods.map((_, index) => index + 1);
}

/** It runs the line without stopping, and nothing holds the objects that it had there. */
export async function expectUnharmed(program) {
  await expect.poll(() => program.ask('alive'), { timeout: 20_000 }).toBe('0');
}

/** Runs `work` on each item, a few at a time. */
export async function inBatches(items, size, work) {
  const left = [...items];
  await Promise.all(
    Array.from({ length: size }, async () => {
      while (left.length > 0) await work(left.shift());
    }),
  );
}
