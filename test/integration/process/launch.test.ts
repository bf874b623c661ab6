// @module-tag runtime
import { describe, expect, test } from 'vitest';
import { written } from '../../support/agent.js';
import { autoname } from '../../support/processes.mjs';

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
