// @module-tag runtime
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { attached, codesOf } from '../../support/agent.js';
import { autoname, project, startInspected } from '../../support/processes.mjs';
import { snapshotWhenReady } from './support.js';

const SOURCE = `const bus = new (require('node:events'))().setMaxListeners(0);
const sessions = new Map(), plain = [];
class Session { cart = Buffer.alloc(20_000); }
class Quote {
  lines = Buffer.alloc(40_000);
  follow() {
    const refresh = function () { return this; };
    bus.on('change', refresh.bind(this));
  }
}
for (let id = 0; id < 100; id++) {
  new Quote().follow();
  sessions.set(id, new Session());
  plain.push({ data: Buffer.alloc(10_000) }, id === 0 ? new Session() : null);
}
setInterval(() => [bus, sessions, plain, Quote, Session], 1e6);
console.log('ready');`;

const minified = transformSync(SOURCE, {
  format: 'cjs',
  minify: true,
  sourcemap: 'inline',
  sourcefile: 'app.js',
});

test.each([
  ['as it was written', { 'app.js': SOURCE }],
  ['minified', { 'out.js': minified.code }],
])('the leading rows say what they hold their memory through, %s', async (_, files) => {
  const { stderr } = await autoname(['top', '--snapshot', await snapshotWhenReady(files)]);
  expect(stderr.replace(/ at \S*app\.js/, ' at app.js').match(/Most of .*/g)).toEqual([
    'Most of bus._events.change is held through 100 copies of refresh() at app.js:7 and 100 Quote objects.',
    'Most of sessions is held through 100 Session objects.',
  ]);
});

test.each([
  ['top', (target) => target.top()],
  ['a deep look-up', (target) => target.lookup({ expression: 'kept' }, { deep: true })],
])('%s says so only if the program has ended since its snapshot began', async (_, ask) => {
  const main = `const kept = {}; setInterval(() => kept, 1e6);
    process.stdin.on('data', () => { console.log('ending'); throw new Error('A connection timed out.'); });
    console.log('ready');`;
  const program = await startInspected([join(project({ 'app.js': main }), 'app.js')]);
  const target = await attached({ url: program.url });
  expect(codesOf(await ask(target))).not.toContain('target-ended');
  const onProgress = ({ done }) => done !== undefined && program.child.stdin.write('end\n');
  const ending = {
    top: () => target.top({ onProgress }),
    lookup: (subject, options) => target.lookup(subject, { ...options, onProgress }),
  };
  expect(codesOf(await ask(ending))).toContain('target-ended');
});

test('a program whose event loop runs dry during --for gets an answer or a reason, and keeps its exit status', async () => {
  const main = "const kept = []; process.stdin.on('data', () => kept).resume(); console.log('ready');";
  const program = await startInspected([join(project({ 'app.js': main }), 'app.js')]);
  const target = await attached({ url: program.url });
  const onProgress = ({ stage }) => stage === 'waiting' && program.child.stdin.end();
  const outcome = await target.top({ forMs: 600_000, onProgress }).then(codesOf, ({ code }) => code);
  expect(outcome).toEqual(process.versions.node.startsWith('20.') ? ['wait-cut'] : 'target-exited');
  expect(await program.finished).toMatchObject({ code: 0 });
});
