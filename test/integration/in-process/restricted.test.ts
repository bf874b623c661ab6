// @module-tag runtime
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { staticNodeOf } from '../../../scripts/node-versions.mjs';
import { otherDebugger, written } from '../../support/agent.js';
import { project, root, run, startInspected } from '../../support/processes.mjs';

const hasFlag = (flag) => process.allowedNodeEnvironmentFlags.has(flag);
const PERMISSION = [hasFlag('--permission') ? '--permission' : '--experimental-permission', '--no-warnings'];
const READS_ALL = '--allow-fs-read=*';

test.concurrent('where the inspector is forbidden, identity helpers say why, and details still prints', async () => {
  const cwd = project({
    'main.cjs': `const { nameOf, details, AutonameError } = require(${JSON.stringify(root)}), mine = 1;
      try { nameOf(mine); } catch (error) { console.log(error instanceof AutonameError, error.code, error.message); }
      details(mine); eval('details(mine)');`,
  });
  const { stdout, stderr } = await run([...PERMISSION, READS_ALL, 'main.cjs'], { cwd });
  expect(stdout).toMatch(
    /^true inspector-unavailable .*runs under Node's permission model.*--allow-inspector/,
  );
  expect(stderr).toMatch(/^mine = 1 {2}\(number\)\n\? = 1 {2}\(number\) {2}\[.*inspector is not available/);
});

const PROGRAM = `
const { nameOf, quote, locals } = require('autoname');
const primary = {};
function use(conn) {
  const names = [nameOf(conn), quote(conn.a), ...Object.keys(locals()).slice(0, 1)];
  return names.join(); // @use
}
serve({ run: () => [...new Set(Array.from({ length: 20 }, () => use(primary)))] });`;

/** The helpers answer alone, beside a client that only listens, and just before that client's breakpoint. */
async function expectHelpersToWork(flags, prelude = '') {
  const { main, at } = written(prelude + PROGRAM);
  const program = await startInspected([...flags, main]);
  expect(await program.ask('run')).toBe('primary,conn.a,conn');
  const other = await otherDebugger(program.url);
  await other.send('Debugger.enable');
  expect(await program.ask('run')).toBe('primary,conn.a,conn');

  await other.breakAt(at('use'));
  program.ask('run').catch(() => {});
  let pause = await other.next('Debugger.paused');
  while (pause.hitBreakpoints.length === 0) pause = await other.next('Debugger.paused');
  const { callFrameId } = pause.callFrames[0];
  const { result } = await other.send('Debugger.evaluateOnCallFrame', {
    callFrameId,
    expression: 'names[0]',
  });
  expect(result.value).toBe('primary');
}

test.concurrent('the helpers work beside an outside debugger in a program that cannot start a thread', () =>
  expectHelpersToWork(
    [],
    "require('node:worker_threads').Worker = class { constructor() { throw new Error('no'); } };",
  ));

// Node has had the flag since 24.12.
describe.runIf(hasFlag('--allow-inspector'))('under --permission --allow-inspector', () => {
  test.each([[[]], [['--allow-worker']]])('the helpers work, also beside an outside debugger %j', (more) =>
    expectHelpersToWork([...PERMISSION, READS_ALL, '--allow-inspector', ...more]),
  );
});

// Older versions need a separate tool to build one.
describe.runIf(Number.parseInt(process.versions.node, 10) >= 26)('in a single-executable program', () => {
  test('the helpers work, with no file to read', async () => {
    const cwd = project({
      'main.cjs': `const { nameOf, quote, assignedName } = require('autoname'), mine = {};
        function use(given) { return nameOf(given); }
        function make() { return assignedName(); }
        const made = make();
        console.log(use(mine), quote(mine.a), made);`,
      'sea.json': JSON.stringify({ main: 'bundle.cjs', output: 'app', useCodeCache: true }),
    });
    await build({
      absWorkingDir: cwd,
      entryPoints: ['main.cjs'],
      outfile: 'bundle.cjs',
      bundle: true,
      platform: 'node',
    });
    const executable = process.config.variables.node_shared ? staticNodeOf(26) : process.execPath;
    expect(await run(['--build-sea', 'sea.json'], { cwd, executable })).toMatchObject({ code: 0 });
    rmSync(join(cwd, 'bundle.cjs'));
    expect(await run([], { cwd, executable: join(cwd, 'app') })).toMatchObject({
      stdout: 'mine mine.a made\n',
    });
  });
});
