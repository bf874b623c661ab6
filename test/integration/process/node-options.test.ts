// @module-tag runtime
import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { failure } from '../../support/agent.js';
import { connected, evaluate, obedient, portsOf } from '../../support/connections.js';
import { project, startReady } from '../../support/processes.mjs';

const ANY_PORT = '--inspect-port=0';
const HIDE = '--inspect-publish-uid=stderr';
const has = (flag) => process.allowedNodeEnvironmentFlags.has(flag);
const PERMISSION = [has('--permission') ? '--permission' : '--experimental-permission', '--allow-fs-read=*'];
const hasConfigFile = spawnSync(process.execPath, ['--help']).stdout.includes('--experimental-config-file');

function start(flags, NODE_OPTIONS = '') {
  const cwd = project({
    '.env': `A=1\nNODE_OPTIONS="--no-warnings ${HIDE}"\n`,
    'config.json': JSON.stringify({ nodeOptions: { 'inspect-publish-uid': 'stderr' } }),
    'a b.cjs': '',
  });
  // An empty variable would override the one in an --env-file.
  return startReady([ANY_PORT, ...flags, obedient], {
    cwd,
    env: { NODE_OPTIONS: NODE_OPTIONS || undefined },
  });
}

async function expectRefused(program, words) {
  await expect(connected({ pid: program.pid })).rejects.toMatchObject(failure('signal-ignored', words));
  expect(await program.ask('1')).toBe('1');
  expect(await portsOf(program.pid)).toEqual([]);
}

async function expectServed({ pid }) {
  const connection = await connected({ pid });
  expect(await evaluate(connection.channel, 'process.pid')).toBe(pid);
  await connection.close();
  expect(await portsOf(pid)).toEqual([]);
}

describe.concurrent('an inspector that would hide its address is not opened', () => {
  test.each([
    ['after options with values', ['--dns-result-order', 'ipv4first', '--inspect_publish_uid', 'stderr'], ''],
    ['in NODE_OPTIONS', [], `--require "./a b.cjs" ${HIDE}`],
    ['in an --env-file', ['--env-file', '.env'], ''],
    ...(hasConfigFile ? [['in a configuration file', ['--experimental-config-file=config.json'], '']] : []),
  ])('with the option %s', async (_, flags, nodeOptions) =>
    expectRefused(await start(flags, nodeOptions), HIDE),
  );

  test.runIf(process.getuid?.() === 0)('with the option under a title', async () => {
    const program = await start([HIDE]);
    await program.ask('process.title = "api"');
    await expectRefused(program, HIDE);
  });

  test('unless a later option overrides that one', async () =>
    expectServed(await start(['--inspect-publish-uid=stderr,http'], HIDE)));

  test('and if nothing shows the option any more, the error says that it is open', async () => {
    const program = await start(['--env-file=.env']);
    await program.ask('require("fs").rmSync(".env")');
    await expect(connected({ pid: program.pid })).rejects.toMatchObject(
      failure('port-left-open', /only on its stderr.*--url/),
    );
  });
});

describe.concurrent('under the permission model', () => {
  test('a process is refused with the cause', async () =>
    expectRefused(await start(PERMISSION), /permission and without --allow-inspector/));

  test.runIf(has('--allow-inspector'))('it is served with --allow-inspector', async () =>
    expectServed(await start([...PERMISSION, '--allow-inspector'])),
  );
});
