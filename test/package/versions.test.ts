import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MAJORS, nodeOf, staticNodeOf } from '../../scripts/node-versions.mjs';
import { portsOf } from '../support/connections.js';
import { autoname, fixture, marked, project, root, run, startReady } from '../support/processes.mjs';

const ticking = fixture('ticking.cjs');
const [oldest, newest] = [MAJORS[0], MAJORS.at(-1)];

async function expectServed(client, target) {
  const { pid } = await startReady(['--inspect-port=0', ticking], { executable: nodeOf(target) });
  const name = (...args) => autoname(['name', ...args, '--pid', `${pid}`], { executable: nodeOf(client) });
  expect((await name('given', '--at', marked(ticking, 'work'))).stdout).toBe('job\n');
  expect((await name('made', '--deep')).stdout).toBe('made\n');
  expect(await portsOf(pid)).toEqual([]);
}

test.concurrent.each([
  [oldest, newest],
  [newest, oldest],
])('a client on Node %i serves a target on Node %i', (client, target) => expectServed(client, target));

const { engines } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

test.concurrent.each(engines.node.match(/\d+\.\d+/g))(
  'Node %s.0, where `engines` begins, works',
  async (version) => {
    await expectServed(`${version}.0`, `${version}.0`);
    const code =
      "const { nameOf } = require('autoname'); function f() { const db = {}; return nameOf(db); } f()";
    expect((await run(['-p', code], { executable: nodeOf(`${version}.0`) })).stdout).toBe('db\n');
  },
);

describe('a single-executable program', () => {
  const PROGRAM = `const first = {};
    globalThis.keep = () => first;
    console.log('ready', JSON.stringify([process.argv.slice(2), process.env.NODE_OPTIONS, process.env.AUTONAME_NODE_OPTIONS]));
    if (process.argv[2] === 'stay') setInterval(() => {}, 1000);`;

  function build(settings = {}) {
    const config = JSON.stringify({
      main: 'app.js',
      output: 'app',
      disableExperimentalSEAWarning: true,
      ...settings,
    });
    const cwd = project({ 'app.js': PROGRAM, 'sea.json': config });
    execFileSync(staticNodeOf(newest), ['--build-sea=sea.json'], { cwd });
    return join(cwd, 'app');
  }

  test('is launched with its own arguments and environment, and is attached to by pid', async () => {
    const app = build();
    const env = { NODE_OPTIONS: '--inspect-publish-uid=http' };
    expect(await autoname(['name', 'keep()', '--', app, '--watch'], { env })).toMatchObject({
      code: 0,
      stdout: 'first\n',
      stderr: expect.stringContaining(JSON.stringify([['--watch'], env.NODE_OPTIONS, null])),
    });
    const { pid } = await startReady(['stay'], {
      executable: app,
      env: { NODE_OPTIONS: '--inspect-port=0' },
    });
    expect((await autoname(['name', 'keep()', '-p', `${pid}`])).stdout).toBe('first\n');
    expect(await portsOf(pid)).toEqual([]);
  });

  test('that ignores NODE_OPTIONS gives an error that names the cause', async () => {
    expect(await autoname(['name', 'first', '--', build({ execArgvExtension: 'none' })])).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/single-executable program.*NODE_OPTIONS.* attach by pid/),
    });
  });
});
