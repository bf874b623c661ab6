import { once } from 'node:events';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { openUpstream } from '../../dist/agent/relay/upstream.js';
import { answers, attached, only, serving, written } from '../support/agent.js';
import { endLater, portsOf } from '../support/connections.js';
import { AT, expectUnharmed, LONG, startTicking } from '../support/faults.js';
import {
  autoname,
  fixture,
  marked,
  onCleanUp,
  project,
  root,
  start,
  startReady,
} from '../support/processes.mjs';
import { runBody } from '../support/programs.js';

const ANY_PORT = '--inspect-port=0';
/** For a heavy look-up, which shares the cores with the tests beside it. */
const UNHURRIED = { timeoutMs: 150_000 };

// The longest tests come first, so that the others run beside them.
test.concurrent('500 cycles of attach, look-up and close grow neither side', LONG, async () => {
  const program = await startReady([ANY_PORT, '--expose-gc', fixture('serve-only.cjs')]);
  const heapUsed = '(gc(), gc(), process.memoryUsage().heapUsed)';
  const cycles = (count) => `for (let n = 0; n < ${count}; n++) {
    const target = await attach({ pid: ${program.pid} });
    if ((await target.lookup({ expression: 'globalThis.kept' })).results[0].name !== 'kept') throw new Error('No name');
    await target.close();
  }`;
  const ours = start([
    '--expose-gc',
    '--input-type=module',
    '-e',
    `
    import { once } from 'node:events';
    import { attach } from 'autoname/agent';
    const measure = () => (console.log(${heapUsed}, process.getActiveResourcesInfo().length), once(process.stdin, 'data'));
    ${cycles(50)} await measure(); ${cycles(500)} await measure();`,
  ]);
  const measure = async () => {
    const [, heap] = await ours.waitFor(/^(\d+) \d+\n/m);
    const sizes = [Number(heap), Number(await program.ask(heapUsed))];
    ours.child.stdin.write('\n');
    return sizes;
  };
  const [before, after] = [await measure(), await measure()];
  expect(after[0] - before[0]).toBeLessThan(1.5e6);
  expect(after[1] - before[1]).toBeLessThan(1.5e6);
  expect(await portsOf(program.pid)).toEqual([]);
});

test.concurrent('a server under load loses no request through 200 look-ups', LONG, async () => {
  const express = fixture('servers/express.cjs');
  const server = await startReady([ANY_PORT, express]);
  const load = await startReady([fixture('load.cjs'), server.ready]);
  const target = await attached({ pid: server.pid });
  for (let count = 0; count < 200; count++) {
    expect(only(await target.lookup({ expression: 'conn' }, { at: marked(express, 'query') })).name).toBe(
      'primaryPool',
    );
  }
  const { answered, failed } = JSON.parse(await load.ask('report'));
  expect(answered).toBeGreaterThanOrEqual(200);
  expect(failed).toBe(0);
  await load.stop();
});

test.concurrent("the helpers' cache of scripts is bounded", LONG, async () => {
  const { printed } = await runBody(
    'cjs',
    `
    const fill = (from) => { for (let n = from; n < from + 2500; n++) new Function('nameOf', 'const v = {}; nameOf(v); //' + n + ' '.repeat(2000))(nameOf); };
    const heap = () => new Promise((resolve) => setTimeout(() => { gc(); gc(); resolve(process.memoryUsage().heapUsed); }));
    (async () => { fill(0); const before = await heap(); fill(2500); fill(5000); out(await heap() - before); })();`,
    { flags: ['--expose-gc', '--no-compilation-cache'] },
  );
  expect(printed[0]).toBeLessThan(5e6);
});

test.concurrent.each([
  ['a variable', 'given', {}],
  ['an expression', '[given][0]', {}],
  ['a condition', 'given', { if: 'given' }],
])('the resume is sent with no reply to wait for (%s)', async (_, expression, options) => {
  const upstream = await openUpstream((await startTicking()).url);
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  onCleanUp(() => server.close());
  server.on('connection', (client) => {
    // From the pause on, the client hears nothing until it has sent the resume.
    let withheld: string[] | undefined;
    upstream.socket.on('message', (data) => {
      if (withheld) return withheld.push(`${data}`);
      client.send(`${data}`);
      if (data.includes('"method":"Debugger.paused"')) withheld = [];
    });
    client.on('message', (data) => {
      upstream.socket.send(`${data}`);
      if (!data.includes('"Debugger.resume"')) return;
      for (const message of withheld ?? []) client.send(message);
      withheld = undefined;
    });
  });
  await once(server, 'listening');
  const target = await attached({ url: `ws://127.0.0.1:${server.address().port}/` });
  expect(only(await target.lookup({ expression }, { at: AT, ...options })).name).toBe('job');
});

test.concurrent("no timer is set or cleared in the middle of the program's code, which may be Node's timers", {
  tags: ['runtime'],
}, async () => {
  const { atMark, program } = await serving(`
    const timers = require('node:timers'), calls = [], mine = {};
    let isRunning = false;
    for (const name of ['setTimeout', 'clearTimeout']) {
      const original = timers[name];
      timers[name] = (...args) => (calls.push(isRunning), original(...args));
    }
    function use(given) {
      isRunning = true;
      isRunning = !given; // @use
    }
    serve({ run: () => use(mine), calls: () => [...new Set(calls)] });`);
  expect(only(await atMark('given', 'use')).name).toBe('mine');
  expect(await program.ask('calls')).toBe('false');
});

test.concurrent('concurrent look-ups on one connection each get their own answer', async () => {
  const program = await startTicking();
  const target = await attached({ url: program.url });
  const kinds = [
    [{ expression: 'given' }, { at: AT }, 'job'],
    [{ expression: '[given][0]' }, { at: AT, inner: true, if: 'made.length % 3 === 0' }, 'given'],
    [{ expression: 'made' }, {}, 'made'],
    [{ expression: 'missing' }, { at: AT }, 'bad-expression'],
    [{ expression: 'given' }, { at: AT, if: 'false', timeoutMs: 2000 }, 'timeout'],
    [{ expression: 'timer' }, { deep: true, ...UNHURRIED }, 'timer'],
  ];
  const all = [...kinds, ...kinds];
  const outcomes = all.map(([subject, options]) =>
    target.lookup(subject, options).then(
      (report) => only(report).name,
      ({ code }) => code,
    ),
  );
  expect(await Promise.all(outcomes)).toEqual(all.map(([, , expected]) => expected));
  await expectUnharmed(program);
});

describe.concurrent('an odd but ordinary target', () => {
  const USE = `
    class Pool {}
    const pools = new Map([['a', new Pool()]]), mine = {};
    function use(given) {
      return typeof given; // @use
    }`;

  test.each([
    [
      'has changed its built-ins',
      [],
      `
      for (const [owner, key] of [[Object, 'is'], [Object, 'keys'], [Object, 'getOwnPropertyDescriptor'], [JSON, 'stringify'], [Map.prototype, 'entries'], [Array.prototype, 'map'], [Function.prototype, 'toString'], [globalThis, 'Promise'], [globalThis, 'Date']]) owner[key] = () => { throw new Error('changed'); };
      Object.prototype.toJSON = () => 'changed'; Error.stackTraceLimit = 0;`,
    ],
    ['has frozen them', ['--frozen-intrinsics'], 'Object.freeze(globalThis);'],
    ['forbids eval', ['--disallow-code-generation-from-strings'], ''],
    ['has a Node from before process.getBuiltinModule', [], 'delete process.getBuiltinModule;'],
  ])('that %s', { tags: ['runtime'] }, async (_, flags, change) => {
    const { target, atMark } = await serving(
      `${USE} serve({ run: () => use(mine), keep: () => pools }); ${change}`,
      flags,
    );
    expect(only(await atMark('[given][0]', 'use')).name).toBe('mine');
    expect(answers(await target.lookup({ instancesOf: 'Pool' }))).toEqual(['pools.get("a")']);
    expect(answers(await target.lookup({ expression: 'pools.get("a")' }))).toEqual(['pools.get("a")']);
  });

  test('with 5,000 frames, a 100 MB Buffer and a million keys in scope', LONG, async () => {
    const { atMark } = await serving(`${USE}
      const buffer = Buffer.alloc(1e8), wide = Object.fromEntries(Array.from({ length: 1e6 }, (_, n) => ['k' + n, n]));
      wide.last = {};
      const down = (value, n) => (n === 0 ? use(value, buffer, wide) : down(value, n - 1));
      serve({ run: () => down(mine, 5000) });`);
    const deep = only(await atMark('given', 'use', UNHURRIED));
    expect([deep.name, deep.bindings.length]).toEqual(['mine', 5003]);
    expect(only(await atMark('buffer', 'use', UNHURRIED))).toMatchObject({
      name: 'buffer',
      object: { description: 'Buffer(100000000)' },
    });
    expect(answers(await atMark('wide.last', 'use', UNHURRIED))).toEqual(['wide.last']);
  });

  const expectNamed = async (pid) => {
    expect(await autoname(['name', 'kept', '--pid', `${pid}`])).toMatchObject({ code: 0, stdout: 'kept\n' });
    expect(await portsOf(pid)).toEqual([]);
  };
  const APP =
    "const kept = {}; setInterval(() => kept, 1e6); process.debugPort = 0; console.log('pid', process.pid);";

  test('in a cluster', async () => {
    const { main } = written(`const cluster = require('node:cluster');
      if (cluster.isPrimary) return [cluster.fork(), cluster.fork()];
      ${APP}`);
    const primary = start([main]);
    const pids = [await primary.waitFor(/pid (\d+)\n/), await primary.waitFor(/pid (\d+)\n/)].map(([, pid]) =>
      endLater(Number(pid)),
    );
    await Promise.all(pids.map(expectNamed));
  });

  test.each([
    ['node --watch', ['--watch', 'app.cjs']],
    ['tsx', [join(root, 'node_modules/tsx/dist/cli.mjs'), 'app.cjs']],
    ['npm start', ['start'], { executable: 'npm' }],
  ])('under %s: the wrapper points to its child, which is served', async (_, args, options) => {
    const cwd = project({ 'app.cjs': APP, 'package.json': '{ "scripts": { "start": "node app.cjs" } }' });
    const wrapper = start(args, { cwd, ...options });
    const pid = endLater(Number((await wrapper.waitFor(/pid (\d+)\n/))[1]));
    expect(await autoname(['name', 'kept', '--pid', `${wrapper.pid}`])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(`: ${pid} (`),
    });
    await expectNamed(pid);
  });

  test.each([[[]], [['-i', '1']]])('under pm2 %j', async (mode) => {
    const cwd = project({ 'app.cjs': APP, 'pm2/touch': '' });
    // That file and these settings keep pm2 from asking the network for its latest version.
    const env = { PM2_HOME: join(cwd, 'pm2'), PM2_DISABLE_VERSION_CHECK: 'true', PM2_DISCRETE_MODE: 'true' };
    const pm2 = start([join(root, 'node_modules/pm2/bin/pm2-runtime'), 'start', 'app.cjs', ...mode], {
      cwd,
      env,
    });
    const pid = endLater(Number((await pm2.waitFor(/pid (\d+)\n/))[1]));
    await expectNamed(pid);
    await pm2.stop();
  });
});

test.concurrent('look-ups with no line, on one connection and on two, never freeze a program that is busy now and then', {
  ...LONG,
  tags: ['runtime'],
}, async () => {
  const { program, target } = await serving(`globalThis.kept = {};
    setInterval(() => { for (const end = performance.now() + 3; performance.now() < end; ); }, 6);
    serve();`);
  const repeat = async (attachment) => {
    for (let count = 0; count < 60; count++)
      expect(only(await attachment.lookup({ expression: 'globalThis.kept' })).name).toBe('kept');
  };
  await Promise.all([target, target, await attached({ url: program.url })].map(repeat));
  expect(await program.ask('1 + 1')).toBe('2');
  await program.stop();
});
