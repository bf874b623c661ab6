import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { fixture, marked, root, run } from '../support/processes.mjs';

const LONG = { timeout: 600_000 };
const folder = mkdtempSync(join(tmpdir(), 'autoname-package-'));
const repository = join(folder, 'repository');
const shell = (cwd, file, ...args) => execFileSync(file, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
let tarball: string;

/** Packs a copy, since packing builds, and other tests are using the build in the checkout. */
beforeAll(() => {
  const tracked = shell(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split(
    '\0',
  );
  for (const file of tracked.filter((it) => it && existsSync(join(root, it))))
    cpSync(join(root, file), join(repository, file));
  shell(repository, 'git', 'init', '--quiet');
  shell(repository, 'git', 'add', '.');
  shell(
    repository,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '--quiet',
    '--no-gpg-sign',
    '-m',
    'copy',
  );
  shell(repository, 'ln', '-s', join(root, 'node_modules'), 'node_modules');
  tarball = join(folder, shell(repository, 'npm', 'pack', '--silent', '--pack-destination', folder).trim());
}, LONG.timeout);
afterAll(() => rmSync(folder, { recursive: true, force: true }));

function installed(what) {
  const user = mkdtempSync(join(folder, 'user-'));
  writeFileSync(join(user, 'package.json'), '{}');
  shell(user, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', what);
  return user;
}

async function expectMainJob(cwd) {
  const app = join(cwd, 'app.js');
  writeFileSync(app, 'const primary = {};\nfunction use(conn) {\n  return conn; // @use\n}\nuse(primary);\n');
  const args = ['name', 'conn', '--at', marked(app, 'use'), '--', process.execPath, app];
  expect((await run(args, { cwd, executable: join(cwd, 'node_modules/.bin/autoname') })).stdout).toBe(
    'primary\n',
  );

  const [leaking, page] = ['leaking.js', 'top.html'].map((name) => join(cwd, name));
  writeFileSync(leaking, 'const cache = [Buffer.alloc(5e6)];\nsetInterval(() => cache.length, 1000);\n');
  const top = await run(['top', '--html', page, '--kill', '--', process.execPath, leaking], {
    cwd,
    executable: join(cwd, 'node_modules/.bin/autoname'),
  });
  expect(top.stdout, top.stderr).toMatch(/^HELD BY.*\ncache +5\.0 MB .*leaking\.js:1\n/);
  expect(readFileSync(page, 'utf8')).toContain('"cache"');
}

describe('installed outside the checkout', LONG, () => {
  test('from the tarball: the command, the exports and the types work', async () => {
    const cwd = installed(tarball);
    await expectMainJob(cwd);

    const code =
      "for (const part of ['', '/ilist', '/agent']) console.log(Object.keys(await import('autoname' + part)).join())";
    expect((await run(['--input-type=module', '-e', code], { cwd })).stdout.split('\n')).toEqual([
      'Autoname,AutonameError,argName,argNames,assignedName,assignedNames,autoname,details,functionName,locals,lookup,makeDict,nameAll,nameOf,namesOf,namespace,pick,quote',
      'IList',
      'AutonameError,attach',
      '',
    ]);

    cpSync(fixture('types.mts'), join(cwd, 'types.mts'));
    const options = [
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
      '--sourceMap',
      '--types',
      'node',
      '--typeRoots',
      join(root, 'node_modules/@types'),
    ];
    expect(
      await run([join(root, 'node_modules/typescript/bin/tsc'), ...options, 'types.mts'], { cwd }),
    ).toMatchObject({ code: 0, stdout: '' });
    expect((await run(['types.mjs'], { cwd })).stdout).toBe('users given given\npinned null\n');
  });

  test('from a git URL: the command works', () => expectMainJob(installed(`git+file://${repository}`)));
});

test.each([
  ['publint', ['--strict']],
  ['attw', []],
])('%s passes the tarball', LONG, async (checker, flags) => {
  const ran = await run([tarball, ...flags], { executable: join(root, 'node_modules/.bin', checker) });
  expect(ran.code, ran.stdout + ran.stderr).toBe(0);
});

test('the lock file names no registry', () => {
  expect(readFileSync(join(root, 'package-lock.json'), 'utf8')).not.toMatch(/"resolved": "http/);
});
