import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { answers, attached, only, serving } from '../../support/agent.js';
import { fixture, startInspected } from '../../support/processes.mjs';

test('a server that has loaded TypeScript is answered in full', async () => {
  const typescript = fileURLToPath(import.meta.resolve('typescript'));
  const program = await startInspected(['--require', typescript, fixture('servers/fastify.mjs')]);
  const target = await attached({ url: program.url });
  const options = { timeoutMs: 120_000 };
  expect(only(await target.lookup({ expression: 'primaryPool' }))).toMatchObject({
    name: 'primaryPool',
    warnings: [],
  });
  // Only a suspended function holds the last, so every dependency is searched for it.
  const report = await target.lookup({ instancesOf: 'Pool' }, options);
  expect(answers(report)).toEqual(['primaryPool', 'reportsPool', 'tenants.get("acme").pool', null]);
  expect(report.warnings.filter(({ message }) => /closures unread/.test(message))).toEqual([]);
});

test('paths get past a collection of millions, to the instances of two classes of one name', async () => {
  const { target } = await serving(`
    const P = () => new (class Pool {})();
    const root = { big: Array.from({ length: 2.2e6 }, () => ({})), small: { a: { b: { c: P() } } }, near: P() };
    serve({ keep: () => root });`);
  const report = await target.lookup({ instancesOf: 'Pool' }, { timeoutMs: 150_000 });
  expect([answers(report).sort(), report.warnings]).toEqual([['root.near', 'root.small.a.b.c'], []]);
});

test('a program that spins is paused anew for each of 100 look-ups', async () => {
  const { target, program } = await serving(`
    function spin(job) { require('fs').writeSync(1, 'spinning\\n'); for (;;); }
    serve({ run() { const urgent = {}; spin(urgent); } });`);
  await program.ask('run');
  for (let count = 0; count < 100; count++) {
    const report = await target.lookup({ expression: 'job' });
    expect([only(report).name, report.pausedMs > 0]).toEqual(['urgent', true]);
  }
});

test('100,000 instances are all counted and grouped', async () => {
  const { target } = await serving(`
    class Session {}
    const current = new Session();
    const sessions = new Map(Array.from({ length: 99999 }, (_, index) => ['s' + index, new Session()]));
    serve({ keep: () => [current, sessions] });`);
  const report = await target.lookup({ instancesOf: 'Session' }, { limit: 1 });
  expect([report.total, answers(report)]).toEqual([100_000, ['current']]);
  expect(report.groups).toEqual([
    { holder: 'sessions.get(...)', count: 99_999 },
    { holder: 'current', count: 1 },
  ]);
});
