// @module-tag runtime
import { describe, expect, test } from 'vitest';
import { watchWorkers } from '../../../dist/agent/protocol/workers.js';
import { attached, failure, only, written } from '../../support/agent.js';
import { connected } from '../../support/connections.js';
import { autoname, start } from '../../support/processes.mjs';

const has = (flag) => process.allowedNodeEnvironmentFlags.has(flag);
const PERMISSION = has('--permission') ? '--permission' : '--experimental-permission';
const PROGRAM = `const first = {};
  const use = (x) => {
    console.log(JSON.stringify([process.execArgv, process.env.NODE_OPTIONS ?? ''])); // @here
  };
  use(first);`;

function launch(flags, NODE_OPTIONS = '') {
  const { main, at } = written(PROGRAM);
  return autoname(['name', 'x', '--at', at('here'), '--', process.execPath, ...flags, main], {
    env: { NODE_OPTIONS },
  });
}

describe.concurrent('a launched program answers, and has only its own options', () => {
  test.each([
    [[], '--inspect-publish-uid=http'],
    [['--inspect-publish-uid=http'], ''],
    [['--inspect-publish-uid=stderr'], ''],
    ...(has('--allow-inspector') ? [[[PERMISSION, '--allow-inspector', '--allow-fs-read=*'], '']] : []),
  ])('with the flags %j and NODE_OPTIONS %j', async (flags, nodeOptions) => {
    const ran = await launch(flags, nodeOptions);
    expect(ran).toMatchObject({ code: 0, stdout: 'first\n' });
    expect(ran.stderr).toContain(JSON.stringify([flags, nodeOptions]));
    expect(ran.stderr).not.toMatch(/Debugger/);
  });
});

test('a program that would have no inspector under the permission model is not started', async () => {
  expect(await launch([PERMISSION, '--allow-fs-read=*'])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(
      `^autoname: Under ${PERMISSION} .* not started. Add --allow-inspector.*\n$`,
    ),
  });
});

describe.concurrent('a Node with no start-up snapshot, which waits before it has made `process`', () => {
  const FLAG = '--no-node-snapshot';
  const KEYS = 'Object.getOwnPropertySymbols(globalThis).map(String).filter((key) => /autoname/.test(key))';

  test.each(['the main thread', 'a worker'])('is caught on its only run of a line in %s', async (where) => {
    const { main, at } = written({
      'app.cjs':
        where === 'a worker'
          ? "new (require('node:worker_threads').Worker)(__dirname + '/once.cjs');"
          : "require('./once.cjs');",
      'once.cjs': `const first = {};\nconst second = first;\nconsole.log(typeof second, ${KEYS}); // @here`,
    });
    const ran = await autoname([
      'name',
      'second',
      '--at',
      at('here', 'once.cjs'),
      '--',
      process.execPath,
      FLAG,
      main,
    ]);
    expect(ran).toMatchObject({ code: 0, stdout: 'first\n', stderr: expect.stringContaining('object []') });
  });

  test('is asked once it is idle', async () => {
    const { main } = written('class Pool {} const pool = new Pool(); setInterval(() => pool, 1e6);');
    const ran = await autoname(['name', '--instances', 'Pool', '--kill', '--', process.execPath, FLAG, main]);
    expect(ran).toMatchObject({ code: 0, stdout: 'pool\n' });
  });

  test('under --inspect-brk is left waiting, until a line is asked for', async () => {
    const { main, at } = written(PROGRAM);
    const program = start([FLAG, '--inspect-brk=0', main]);
    await program.waitFor(/ws:/, 'stderr');
    const target = await attached({ pid: program.pid });
    await expect(target.lookup({ expression: 'first' })).rejects.toMatchObject(
      failure('target-waiting', /--at/),
    );
    expect(only(await target.lookup({ expression: 'x' }, { at: at('here') })).name).toBe('first');
    await target.close();
    expect(await program.finished).toMatchObject({ code: 0 });
  });
});

test('a program that finishes while we leave keeps its exit status', async () => {
  const { main } = written(PROGRAM);
  const program = start(['--inspect-brk=0', main]);
  const [url] = await program.waitFor(/ws:\S+/, 'stderr');
  const connection = await connected({ url });
  const watch = await watchWorkers(connection.channel, { holdNewWorkers: true }, () => {});
  const release = connection.hold();
  await connection.channel.send('Runtime.runIfWaitingForDebugger');
  await connection.finishing;
  await watch.close();
  release();
  expect(await program.finished).toMatchObject({ code: 0 });
});
