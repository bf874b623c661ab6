import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { answers, attached, namesIn, only } from '../support/agent.js';
import { autoname, fixture, markedLine, startInspected } from '../support/processes.mjs';
import { succeed, TOOLCHAINS, tool, typescriptProject } from '../support/toolchains.js';

const line = (file, mark) => `${file}:${markedLine(fixture(`typescript/${file}`), mark)}`;
const ANSWERS = {
  local: ['mine', `given ${line('scenario.ts', 'given')}`, `mine ${line('scenario.ts', 'mine')}`],
  imported: 'users',
  awaited: 'mine',
  primitive: 'count',
  quoted: ['users.rows', 'settings.port as number'],
  dict: ['users', 'port'],
  assigned: 'invoices',
  inside: 'scenario',
};
const AT = `src/${line('cache.ts', 'count')}`;
const places = ({ bindings }) =>
  bindings.map(({ name, file, line }) => `${name} ${file.replace(/.*\//, '')}:${line}`);

/** These lean on Node's loader, or on how V8 keeps a minified scope, which differ between versions. */
const ON_EVERY_NODE = ["Node's type stripping", 'esbuild, minified'];

describe.each(Object.entries(TOOLCHAINS))('%s', (name, build) => {
  const tags = ON_EVERY_NODE.includes(name) ? ['runtime'] : [];
  test("gives the author's names inside the program, at a line, when idle, and from launch", {
    tags,
  }, async () => {
    const { folder, args } = await build();
    const program = await startInspected(args, { cwd: folder });
    expect(JSON.parse(program.ready)).toMatchObject(ANSWERS);

    const target = await attached({ url: program.url });
    const at = async (expression, options) => {
      let ran: Promise<string> | undefined;
      const onProgress = () => {
        ran ??= program.ask('');
      };
      return only(await target.lookup({ expression }, { at: AT, onProgress, ...options }).finally(() => ran));
    };
    const expected = [`table ${line('cache.ts', 'countRows')}`, `orders ${line('scenario.ts', 'orders')}`];
    expect(places(await at('table'))).toEqual(expected);
    expect(
      namesIn(await at('({ table }).table.rows[0]', { if: 'table.rows.length === byTenant.size' })),
    ).toEqual(['table', 'orders']);

    const users = only(await target.lookup({ expression: 'users' }));
    expect([users.name, places(users).at(-1)]).toEqual(['users', `users ${line('cache.ts', 'users')}`]);
    // WebAssembly has a class of this name too, whose instances tsx holds.
    expect(answers(await target.lookup({ instancesOf: 'Table' })).filter(Boolean)).toEqual([
      'users',
      'byTenant.get("acme").table',
    ]);

    const early = `scenario.ts:${markedLine(fixture('typescript/scenario.ts'), 'given') + 1}`;
    const ran = await autoname(['name', 'given', '--at', early, '--', process.execPath, ...args], {
      cwd: folder,
    });
    expect(ran.stdout, ran.stderr).toBe('mine\n');
  });
});

describe('a test runner', () => {
  const jest = (transform) => ({
    'jest.config.json': JSON.stringify({
      transform: { '\\.ts$': transform },
      cacheDirectory: '.cache',
      roots: ['src'],
    }),
  });
  const tsconfig = { target: 'es2022', module: 'commonjs', isolatedModules: true };
  const BABEL = jest([
    'babel-jest',
    { presets: ['@babel/preset-typescript'], plugins: ['@babel/plugin-transform-modules-commonjs'] },
  ]);
  const VITEST = [tool('vitest/vitest.mjs'), 'run', '--globals'];
  const JEST = [tool('jest/bin/jest.js'), '--runInBand'];

  test.each([
    ['vitest', VITEST, {}],
    ['vitest with coverage', [...VITEST, '--coverage'], {}],
    ['Jest with ts-jest', JEST, jest(['ts-jest', { tsconfig, diagnostics: false }])],
    ['Jest with Babel', JEST, BABEL],
    ['Jest with coverage', [...JEST, '--coverage'], BABEL],
  ])('%s gives the same answers', async (_, args, files) => {
    const folder = typescriptProject('commonjs', files);
    await succeed(args, folder);
    expect(JSON.parse(readFileSync(join(folder, 'answers.json'), 'utf8'))).toMatchObject(ANSWERS);
  });
});
