import { readFileSync, realpathSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { written } from '../../support/agent.js';
import { freePort, listening, portsOf } from '../../support/connections.js';
import {
  autoname,
  command,
  fixture,
  HURRIED,
  root,
  run,
  start,
  startInspected,
  startReady,
} from '../../support/processes.mjs';

const ANY_PORT = '--inspect-port=0';
const express = fixture('servers/express.cjs');
const fastify = fixture('servers/fastify.mjs');

describe.concurrent('the output', () => {
  const LEAK = `
    class Session {}
    const current = new Session(), sessions = new Map(Array.from({ length: 1500 }, (_, n) => ['\\x1b[2J' + n, new Session()]));
    globalThis['evil\\x1b]0;title\\x07'] = new (class Odd {})();
    serve({ keep: () => [current, sessions] });`;

  test('of a leak gives the total, the cut and the holders, and no control character', async () => {
    const { port } = await startInspected([written(LEAK).main]);
    const { stdout, stderr } = await autoname([
      'name',
      '--instances',
      'Session',
      '--port',
      `${port}`,
      '--limit',
      '3',
    ]);
    expect(stdout).toMatch(/^current +Session.*\nsessions\.get\("\\u001b\[2J\d+"\) +Session\n.*\n\n/m);
    expect(stdout).toMatch(/\nsessions\.get\(\.\.\.\) +1,500\ncurrent +1\ntotal +1,501\n$/);
    expect(stderr).toMatch(/3 of 1,501 objects. Raise --limit/);
    for (const flags of [[], ['--all'], ['--json']]) {
      const odd = await autoname(['name', '--instances', 'Odd', '--port', `${port}`, ...flags]);
      expect(odd.stdout).toContain('evil\\u001b]0;title\\u0007');
      expect(odd.stdout + stdout).not.toContain('\x1b');
    }
  });

  test('is a path with status 0, and empty with status 1 when nothing is named', async () => {
    const { url } = await startInspected([written(LEAK).main]);
    const name = (...args) => autoname(['name', ...args, '--url', url]);
    expect(await name('[...sessions.values()][0]')).toMatchObject({
      code: 0,
      stdout: 'sessions.get("\\u001b[2J0")\n',
    });
    expect(await name('({})')).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('has no name'),
    });
    expect(await name('--instances', 'Nope')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('no class named Nope'),
    });
  });

  test('of a snapshot is the same', async () => {
    const { main, folder } = written(LEAK);
    const file = join(folder, 'leak.heapsnapshot');
    await (await startReady([main])).ask(`require('v8').writeHeapSnapshot(${JSON.stringify(file)})`);
    expect(await autoname(['name', 'current', '--snapshot', file])).toMatchObject({
      code: 0,
      stdout: 'current\n',
    });
    expect((await autoname(['name', '--instances', 'Session', '--snapshot', file])).stdout).toMatch(
      /sessions\.get\(\.\.\.\) +1,500/,
    );
  });
});

describe.concurrent('a launched program', () => {
  const launch = (args, ...program) => autoname(['name', ...args, '--', process.execPath, ...program]);

  // Parsing the compiler needs a core to itself.
  test("is TypeScript's compiler, stopped deep inside", { concurrent: false }, async () => {
    const tsc = realpathSync(join(root, 'node_modules/typescript/lib/_tsc.js'));
    const { folder } = written({ 'unused.cjs': '', 'input.ts': 'export const answer: number = 42;' });

    const line =
      readFileSync(tsc, 'utf8')
        .split('\n')
        .findIndex((text) => text.includes('function checkSourceFileWorker(node)')) + 2;
    const at = ['--at', `typescript/lib/_tsc.js:${line}`, '--if', 'node.fileName.endsWith("input.ts")'];
    const ran = await launch(
      ['node', ...at, '--json'],
      join(root, 'node_modules/typescript/bin/tsc'),
      ...['--noEmit', '--lib', 'es5', '--skipLibCheck', '--typeRoots', join(folder, 'types')],
      join(folder, 'input.ts'),
    );
    expect(ran.code, ran.stderr).toBe(0);
    const [{ object, name, bindings }] = JSON.parse(ran.stdout).results;
    expect(object.description).toBe('Node4');
    expect(bindings[0]).toMatchObject({ name: 'node', functionName: 'checkSourceFileWorker', file: tsc });
    expect(name).toMatch(/^(sourceFile|file)/);
  });

  test.each([
    ['ends at once', '', /^first\n$/],
    ['calls process.exit at once', 'process.exit(7);', /^first\n$/],
    ['throws at once', 'throw new Error("its own");', /^first\n$/],
  ])('%s after the line', async (_, ending, stdout) => {
    const { main, at } = written(
      `const first = {};\nconst use = (x) => {\nconsole.log('out', x); // @here\n};\nuse(first);${ending}`,
    );
    const ran = await launch(['[x][0]', '--at', at('here')], main);
    expect(ran).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(stdout),
      stderr: expect.stringContaining('out {}'),
    });
    expect(ran.stderr).not.toMatch(/Debugger|For help/);
  });

  test('runs to its end, or is ended by --kill', async () => {
    const { main, at } = written(
      "const first = {};\nsetTimeout(() => console.log('the end'), 300); // @here\nif (process.argv[2]) serve();",
    );
    expect((await launch(['first', '--at', at('here')], main)).stderr).toContain('the end');
    const killed = start([
      command,
      'name',
      'first',
      '--at',
      at('here'),
      '--kill',
      '--',
      process.execPath,
      main,
      'forever',
    ]);
    expect(await killed.finished).toMatchObject({ code: 0, stdout: 'first\n' });
  });

  test('with no line is looked at once it is idle', async () => {
    expect(await launch(['primaryPool', '--kill'], fastify)).toMatchObject({
      code: 0,
      stdout: 'primaryPool\n',
    });
    const { main } = written('class A {} const a = new A(); globalThis.keep = () => a;');
    expect(await launch(['db'], written('globalThis.db = {};').main)).toMatchObject({
      code: 0,
      stdout: 'db\n',
    });
    expect(await launch(['--instances', 'A'], main)).toMatchObject({ code: 0, stdout: 'a\n' });
  });

  test('ends with us when we get a signal', async () => {
    const { main } = written(
      'console.log(process.pid);\nfunction never() {\nreturn 1;\n}\nserve({ never });',
    );
    const ours = start([command, 'name', 'x', '--at', 'app.cjs:3', '--', process.execPath, main]);
    const [pid] = await ours.waitFor(/^\d+$/m, 'stderr');
    ours.child.kill('SIGTERM');
    expect((await ours.finished).signal).toBe('SIGTERM');
    expect(() => process.kill(Number(pid), 0)).toThrow(/ESRCH/);
  });

  test.each([
    ['app.cjs:2', /app\.cjs:2 did not run before the program ended/],
    ['app.cjs:99', /has only 3 lines/],
    ['other.js:2', /No file other\.js was loaded before the program ended/],
  ])('that never runs %s fails', async (at, message) => {
    const { main } = written('function never() {\nreturn 1;\n} void never;');
    expect(await launch(['x', '--at', at], main)).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

test(
  'a line in a function that nothing uses is refused, not swapped for the next that runs',
  HURRIED,
  async () => {
    const { main } = written('const x = {};\nfunction unused() {\nreturn 1;\n}\nsetInterval(() => x, 5);');
    const { pid } = start([ANY_PORT, main]);
    for (const at of ['app.cjs:2', 'app.cjs:3']) {
      for (const target of [
        ['--pid', `${pid}`],
        ['--kill', '--', process.execPath, main],
      ]) {
        const ran = await autoname(['name', 'x', '--at', at, '--timeout', '2', ...target]);
        expect(ran).toMatchObject({ code: 2, stderr: expect.stringMatching(/can never run|did not run/) });
      }
    }
  },
);

describe.concurrent('bad input', () => {
  const expectFailure = async (args, message) => {
    const { code, stdout, stderr } = await autoname(args);
    expect({ code, stdout, stderr }).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
    expect(stderr.trim().split('\n').length).toBeLessThanOrEqual(2);
  };

  test.each([
    ['name x', /No target/],
    ['name -p 1', /Say what to name/],
    ['name x --instances X -p 1', /Say what to name/],
    ['name x -p 1 --port 2', /More than one target/],
    ['name x -p abc', /whole number/],
    ['name x -p 1 --timeout 0', /seconds above 0/],
    ['name x -p 1 --if y', /--if needs --at/],
    ['name x -p 1 --at app.js', /file:line/],
    ['name x -p 1 --kill', /--kill ends only/],
    ['name x -p 1 --host a', /--host needs --port/],
    ['name x( -p 1', /not a JavaScript expression/],
    ['name @x -p 1', /no heap id/],
    ['name x -p 2147483647', /No running process has pid/],
    ['name x --url nonsense', /ws:\/\//],
    ['name x --snapshot none.heapsnapshot', /none\.heapsnapshot/],
    ['name x -- python app.py', /must start with node/],
    ['name x -p 1 --nope', /unknown option/],
    ['name x --port 1 --children', /--children needs --pid/],
    ['name x -p 1 --build dist', /--build needs --snapshot/],
    ['relay', /No target/],
  ])('%s', (args, message) => expectFailure(args.split(' '), message));

  test('a process that is not Node, a closed port and a web server', async () => {
    const other = start(['1000'], { executable: 'sleep' });
    await expectFailure(['name', 'x', '-p', `${other.pid}`], /not Node\.js/);
    expect(other.child.signalCode).toBe(null);
    await expectFailure(['name', 'x', '--port', `${await freePort()}`], /Nothing listens/);
    await expectFailure(
      ['name', 'x', '--port', `${await listening(createServer((_, response) => response.end('hi')))}`],
      /not a Node\.js inspector/,
    );
  });

  test('a failure after attaching by pid still closes the port', async () => {
    const program = await startReady([ANY_PORT, written('serve();').main]);
    await expectFailure(['name', 'missing', '-p', `${program.pid}`], /missing is not defined/);
    expect(await portsOf(program.pid)).toEqual([]);
  });

  test.runIf(process.getuid?.() === 0)("another user's process", async () => {
    const program = await startReady([ANY_PORT, written('serve();').main]);
    // Attaching as root first loads the modules, which the other user may not be allowed to read.
    const code = `const { attach } = require(${JSON.stringify(join(root, 'dist/agent/index.js'))});
      attach({ pid: ${program.pid} }).then(async (target) => {
        await target.close();
        process.setuid(65534);
        await attach({ pid: ${program.pid} }).catch(({ code }) => console.log(code));
      });`;
    expect((await run(['-e', code])).stdout).toBe('permission-denied\n');
  });
});

test('the help has examples, and no command at all is a failure', async () => {
  expect(await autoname(['name', '--help'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/--at <file[\s\S]*Examples:/),
  });
  expect(await autoname(['--version'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^\d+\.\d+\.\d+\n$/),
  });
  expect(await autoname([])).toMatchObject({ code: 2, stderr: expect.stringContaining('Usage:') });
});

test('ps lists a process with its inspector, as a table and as JSON', async () => {
  const { pid, port } = await startInspected([express]);
  expect((await autoname(['ps'])).stdout).toMatch(
    new RegExp(`^ *${pid} +${process.versions.node} +${port} +.*express\\.cjs$`, 'm'),
  );
  expect(JSON.parse((await autoname(['ps', '--json'])).stdout)).toContainEqual(
    expect.objectContaining({ pid, inspectorPort: port }),
  );
});
