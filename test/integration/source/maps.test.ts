import { createServer } from 'node:http';
import { join } from 'node:path';
import { buildSync, transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { attached, codesOf, failure, only, SERVE, serving } from '../../support/agent.js';
import { listening } from '../../support/connections.js';
import {
  autoname,
  command,
  HURRIED,
  project,
  root,
  run,
  start,
  startInspected,
} from '../../support/processes.mjs';

const SOURCE = `const { lookup } = require('autoname');
abstract class Base { abstract size(): number; pick(a: string): void; pick(a: unknown) {} }
function first(passenger: object) {
  return [lookup(passenger), passenger];
}
function second(driver: object) {
  return [lookup(driver), driver];
}
const traveller = {};
const [[one], [two]] = [first(traveller), second(traveller)];
console.log(JSON.stringify([one, two]), Base.name);
`;

function compiled(source = SOURCE, options = {}) {
  const { code, map } = transformSync(source, {
    loader: 'ts',
    format: 'cjs',
    minify: true,
    sourcemap: true,
    sourcefile: 'app.ts',
    ...options,
  });
  return { code, map: JSON.parse(map) };
}

async function resultsWith({ code, map, reference = 'app.js.map', files = {} }) {
  const text = typeof map === 'string' ? map : JSON.stringify(map);
  const cwd = project({
    'app.js': `${code}//# sourceMappingURL=${reference}\n`,
    ...(map && { 'app.js.map': text }),
    ...files,
  });
  const { stdout, stderr } = await run(['app.js'], { cwd });
  expect(stderr).toBe('');
  return JSON.parse(stdout.replace(/ \S+\n$/, ''));
}

const placed = ({ bindings, warnings }) => [
  ...bindings.map(({ name, file, line }) => `${name} ${file.replace(/.*\//, '')}:${line}`),
  ...warnings,
];
const AUTHORED = [
  ['passenger app.ts:3', 'traveller app.ts:9'],
  ['driver app.ts:6', 'traveller app.ts:9'],
];

describe('one short name means a different variable in each scope', () => {
  const { code, map } = compiled();
  const bare = { ...map, sourcesContent: undefined };

  test.each([
    ['an external map', { code, map }],
    ['an inline map', { code, reference: `data:application/json;base64,${btoa(JSON.stringify(map))}` }],
    [
      'an indexed map',
      {
        code: `// A banner\n${code}`,
        map: { version: 3, sections: [{ offset: { line: 1, column: 0 }, map }] },
      },
    ],
    ['a map whose source is on the disk', { code, map: bare, files: { 'app.ts': SOURCE } }],
    ['a map whose source is nowhere', { code, map: bare }],
  ])('with %s', async (_, setting) => expect((await resultsWith(setting)).map(placed)).toEqual(AUTHORED));
});

describe('the generated names, and a warning', () => {
  const { code, map } = compiled();
  const expectGenerated = (results, why) => {
    for (const { bindings, warnings } of results) {
      expect(bindings.map(({ name, file }) => [name.length, file.endsWith('app.js')])).toEqual([
        [1, true],
        [1, true],
      ]);
      expect(warnings).toEqual([{ code: 'source-map', message: expect.stringMatching(why) }]);
    }
  };

  test.each([
    ['missing', { code }],
    ['broken', { code, map: '{"version": 3, "mapp' }],
    ['broken', { code, map: { ...map, mappings: '' } }],
    [
      'stale',
      {
        code,
        map: compiled(`const early = [1, 2].map((other) => other * 2); console.log(early);\n${SOURCE}`).map,
      },
    ],
    [
      'stale',
      { code, map: { ...map, sourcesContent: undefined }, files: { 'app.ts': `// A new line\n${SOURCE}` } },
    ],
  ])('for a map that is %s', async (why, setting) => expectGenerated(await resultsWith(setting), why));

  test('for a map on the network, which is not fetched', async () => {
    let requests = 0;
    const port = await listening(
      createServer((_, response) => response.end(JSON.stringify(map), () => requests++)),
    );
    expectGenerated(
      await resultsWith({ code, reference: `http://127.0.0.1:${port}/app.js.map` }),
      'never fetched',
    );
    expect(requests).toBe(0);
  });
});

describe('from outside', () => {
  const { code, map } = compiled(`function use(conn: object, count: number) {
      return [conn, count].length;
    }
    const pool = {};
    require(${JSON.stringify(SERVE)})({ run: () => use(pool, 1) + use(pool, 2) });`);
  const lookUp = async (program, expression, options) => {
    const target = await attached({ url: program.url });
    const onProgress = () => program.ask('run').catch(() => {});
    return target.lookup({ expression }, { at: 'app.ts:2', onProgress, ...options });
  };

  test('a map that only the target can see is read through it', async () => {
    // As in a container: the target has files at paths where our own disk has none.
    const folder = project({
      'container.cjs': `const fs = require('node:fs'), files = ${JSON.stringify({ '/srv/none/app.js.map': JSON.stringify(map) })};
        for (const name of ['statSync', 'readFileSync']) {
          const real = fs[name];
          fs[name] = (path, ...rest) => !(path in files) ? real(path, ...rest) : name === 'statSync' ? real(__filename) : files[path];
        }
        new module.constructor('/srv/none/app.js')._compile(${JSON.stringify(`${code}//# sourceMappingURL=app.js.map`)}, '/srv/none/app.js');`,
    });
    const result = only(
      await lookUp(await startInspected([join(folder, 'container.cjs')]), 'conn', { if: 'count === 2' }),
    );
    expect([result.name, result.bindings[0].file, codesOf(result)]).toEqual(['pool', '/srv/none/app.ts', []]);
  });

  test.each([
    ['require', 'late.cjs', "require('./late.cjs')"],
    ['import', 'late.mjs', "import('./late.mjs')"],
    ['vm.Script', 'late.js', "require('vm').runInThisContext(text, file)"],
    ['vm.compileFunction', 'late.js', "require('vm').compileFunction(text, [], { filename: file })()"],
  ])(
    'the first line of a file that comes later through %s is caught, by two look-ups at once',
    async (_, name, load) => {
      const late = compiled(
        'const early = {}, later = early; debugger;\nglobalThis.seen = [later, early].length;',
        {
          format: 'iife',
          minify: false,
        },
      );
      const { program, target } = await serving({
        'app.cjs': `const file = __dirname + '/${name}', text = require('fs').readFileSync(file, 'utf8');
        serve({ run: async () => (await ${load}, seen) });`,
        [name]: `${late.code}//# sourceMappingURL=late.map`,
        'late.map': JSON.stringify(late.map),
      });
      let waiting = 0;
      const onProgress = () => ++waiting === 2 && program.ask('run').catch(() => {});
      const reports = await Promise.all(
        [1, 2].map(() => target.lookup({ expression: 'later' }, { at: 'app.ts:2', onProgress })),
      );
      expect(reports.map((report) => only(report).name)).toEqual(['early', 'early']);
    },
  );

  // Leaving such a pause turns the debugger off and on, and the line can run in between.
  test.each(['late.cjs', 'late.mjs'])(
    'a `debugger;` before the line does not fire in the bundle %s',
    async (name) => {
      const late = compiled('const early = {}; debugger;\nglobalThis.seen = [early].length;', {
        format: 'iife',
        minify: false,
      });
      const cwd = project({
        [name]: `${late.code}//# sourceMappingURL=late.map`,
        'late.map': JSON.stringify(late.map),
      });
      const { stdout, stderr } = await autoname(
        ['name', 'early', '--at', 'app.ts:2', '--', process.execPath, name],
        {
          cwd,
          env: { NODE_DEBUG: 'autoname' },
        },
      );
      expect(stdout).toBe('early\n');
      expect(stderr.match(/sent Debugger\.enable/g)).toHaveLength(1);
    },
  );

  test('a minified name is not found, though the running code has it', async () => {
    const folder = project({
      'app.js': `${code}//# sourceMappingURL=app.js.map`,
      'app.js.map': JSON.stringify(map),
    });
    const program = await startInspected([join(folder, 'app.js')]);
    const [, short] = /function \w+\((\w+),/.exec(code);
    for (const expression of [short, `[${short}][0]`]) {
      await expect(lookUp(program, expression)).rejects.toMatchObject(
        failure('bad-expression', /is not defined/),
      );
    }
  });

  test('a source file whose map is missing is not found, and the message says why', HURRIED, async () => {
    const program = await startInspected([
      join(project({ 'app.js': `${code}//# sourceMappingURL=app.js.map` }), 'app.js'),
    ]);
    await expect(lookUp(program, 'conn', { timeoutMs: 1500 })).rejects.toMatchObject(
      failure('no-such-file', /app\.js is missing/),
    );
  });

  test.each(['', '{"version":3,"sources":["', '<html></html>'])(
    'a map that is only %j is named as soon as the wait begins',
    async (text) => {
      const folder = project({ 'out.js': `${code}//# sourceMappingURL=out.js.map`, 'out.js.map': text });
      const { url } = await startInspected([join(folder, 'out.js')]);
      const naming = start([command, 'name', 'conn', '--at', 'app.ts:2', '--url', url]);
      await naming.waitFor(/Waiting for.*\n/, 'stderr');
      process.kill(naming.pid, 'SIGINT');
      expect((await naming.finished).stderr).toMatch(/Waiting for .*out\.js is broken/);
    },
  );
});

describe('a variable that the compiler hides is still found', () => {
  const nameAt = async (cwd, at, file) =>
    (await autoname(['name', 'conn', '--at', at, '--', process.execPath, file], { cwd })).stdout;

  test('the import of a default export, in a minified bundle', async () => {
    const cwd = project({
      'db.js': 'export default new Map();',
      'app.js':
        "import db from './db.js';\nfunction use(conn) {\n  conn.clear();\n}\nsetTimeout(() => use(db));",
    });
    buildSync({
      absWorkingDir: cwd,
      entryPoints: ['app.js'],
      outfile: 'min.cjs',
      bundle: true,
      minify: true,
      sourcemap: true,
    });
    expect(await nameAt(cwd, 'app.js:3', 'min.cjs')).toBe('db\n');
  });

  test("an async function's local, compiled to ES5", async () => {
    const cwd = project({
      'app.ts':
        'async function run() {\n  const first = {}, conn = first;\n  await null;\n  String(conn);\n}\nrun();',
    });
    await run(
      [
        join(root, 'node_modules/typescript/bin/tsc'),
        'app.ts',
        '--sourceMap',
        '--target',
        'es5',
        '--noCheck',
      ],
      { cwd },
    );
    expect(await nameAt(cwd, 'app.ts:4', 'app.js')).toBe('first\n');
  });
});
