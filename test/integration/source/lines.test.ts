// Stopping at an author's line in compiled code.
import { transformSync } from 'esbuild';
import { minify_sync } from 'terser';
import { describe, expect, test } from 'vitest';
import { codesOf, failure, namesIn, only, serving } from '../../support/agent.js';

const LOAD = `exports.load = function (store, id) {
  if (id === 'none') return null;
  let hit = store.get(id);
  if (!hit) {
    hit = { id };
    store.set(id, hit);
  }
  return hit;
};
function unused(conn) {
  return conn;
}
exports.last = () => 1;
`;

function tersed(files) {
  return minify_sync(files, { toplevel: true, sourceMap: { includeSources: true, url: 'inline' } }).code;
}

/** Starts look-ups, and sends the program one command once all of them wait. */
function lookUps({ program, target }, command, ...questions) {
  let waiting = 0;
  const onProgress = ({ stage }) =>
    stage === 'waiting' && ++waiting === questions.length && program.child.stdin.write(`${command}\n`);
  return Promise.all(
    questions.map(([expression, at, options]) =>
      target.lookup({ expression }, { at, onProgress, ...options }),
    ),
  );
}

describe.concurrent('a line', { tags: ['runtime'] }, () => {
  test('is found where terser has folded it into another statement, or put it just after a return', async () => {
    const served = await serving({
      'app.cjs': `const { load } = require('./min.cjs'), first = {}, cache = new Map([['a', first]]);
        serve({ run: () => [load(cache, 'a'), cache.size, first].length });`,
      'min.cjs': tersed({ 'load.js': LOAD }),
    });
    for (const [expression, line, name] of [
      ['store', 3, 'cache'],
      ['hit', 4, 'first'],
      ['hit', 8, 'first'],
    ]) {
      const [report] = await lookUps(served, 'run', [expression, `load.js:${line}`]);
      expect([line, only(report).name, codesOf(only(report))]).toEqual([line, name, []]);
    }
    await expect(lookUps(served, 'run', ['conn', 'load.js:11'])).rejects.toMatchObject(
      failure('no-such-line', /source map .* gives no place to stop at for load.js:11/),
    );
  });

  test('is watched in a second bundle that has a copy of the file, and is loaded later', async () => {
    const served = await serving({
      'app.cjs': `require('./one.cjs'); const cache = new Map();
        serve({ run: () => require('./two.cjs').load(cache, 'a').id });`,
      'one.cjs': tersed({ 'load.js': LOAD, 'one.js': 'exports.one = 1;' }),
      'two.cjs': tersed({ 'two.js': 'exports.two = 2;', 'load.js': LOAD }),
    });
    expect(only((await lookUps(served, 'run', ['store', 'load.js:3']))[0]).name).toBe('cache');
  });

  test("is the author's, though a generated file of the same name is in the map", async () => {
    const stub = `${'\n'.repeat(2)}exports.stub = globalThis.ready = [1].map(Number);`;
    const code = tersed({ 'webpack://shop/./load.js?1f3a': stub, 'webpack://shop/./load.js': LOAD });
    const served = await serving({
      'app.cjs': "const cache = new Map(); serve({ run: () => require('./min.cjs').load(cache, 'a').id });",
      'min.cjs': code,
    });
    expect(only((await lookUps(served, 'run', ['store', 'load.js:3']))[0]).name).toBe('cache');
  });

  test('reads a parameter of a function that terser has inlined', async () => {
    const source = `const first = new Map(), second = new Map();
      const write = (conn) =>
        conn.set(1, 2);
      exports.run = () => [write(second), first, first, second].length;`;
    const code = tersed({ 'load.js': source });
    expect(code.match(/=>/g)).toHaveLength(1);
    const served = await serving({ 'app.cjs': "serve(require('./min.cjs'));", 'min.cjs': code });
    expect(only((await lookUps(served, 'run', ['conn', 'load.js:3']))[0]).name).toBe('second');
  });

  test('is found through a form of the comment that V8 ignores', async () => {
    const served = await serving({
      'app.cjs': `const { load } = require('./min.cjs'), cache = new Map(); serve({ run: () => load(cache, 'a').id });`,
      'min.cjs': tersed({ 'load.js': LOAD }).replace(/\/\/(# source.*)/, '/*$1 */'),
    });
    expect(only((await lookUps(served, 'run', ['store', 'load.js:3']))[0]).name).toBe('cache');
  });

  test('that runs once, in a dependency whose map was never published, is caught', async () => {
    const served = await serving({
      'app.cjs': "serve({ run: () => require('big/lib/big.js').size });",
      'node_modules/big/lib/big.js':
        'const table = new Map();\nexports.size = table.size;\n//# sourceMappingURL=big.js.map',
    });
    expect(only((await lookUps(served, 'run', ['table', 'lib/big.js:2']))[0]).name).toBe('table');
  });

  test("in a dependency's source is caught while another look-up waits for a file of the program", async () => {
    const compiled = (sourcefile) =>
      transformSync('const table = new Map();\nexports.size = table.size + table.size;', {
        format: 'cjs',
        minify: true,
        sourcemap: 'inline',
        sourcefile,
      }).code;
    const served = await serving({
      'app.cjs': "serve({ run: () => require('dep').size + require('./own.cjs').size });",
      'own.cjs': compiled('mine.ts'),
      'node_modules/dep/index.js': compiled('theirs.ts'),
    });
    let second: ReturnType<typeof lookUps> | undefined;
    const onProgress = () => {
      second ??= lookUps(served, 'run', ['table', 'node_modules/dep/theirs.ts:2']);
    };
    const first = await served.target.lookup({ expression: 'table' }, { at: 'mine.ts:2', onProgress });
    expect([first, ...(await second)].map((report) => only(report).name)).toEqual(['table', 'table']);
  });

  test('with many functions is watched in all of them, or refused if they are too many', async () => {
    const functions = (count) => `[${Array(count).fill('(conn) => [conn, 1].at(0).size')}]`;
    const served = await serving(`const pool = new Map();
      const some = ${functions(300)};
      const many = ${functions(600)};
      serve({ run: () => some.at(-1)(pool) + many.length });`);
    expect(namesIn(only((await lookUps(served, 'run', ['conn', 'app.cjs:2']))[0]))).toEqual(['conn', 'pool']);
    await expect(lookUps(served, 'run', ['conn', 'app.cjs:3'])).rejects.toMatchObject(
      failure('no-such-line', /has 600 functions.*Add the column/),
    );
  });

  test('of a module that webpack evaluates with no map is not guessed', { retry: 1 }, async () => {
    const module = `\n\n${LOAD}//# sourceURL=webpack://shop/./src/load.js?`;
    const served = await serving(
      `eval(${JSON.stringify(module)}); serve({ run: () => exports.load(new Map(), 'a').id });`,
    );
    await expect(
      lookUps(served, 'run', ['store', 'src/load.js:5', { timeoutMs: 3000 }]),
    ).rejects.toMatchObject(failure('no-such-file', /source map of webpack:.*load.js\? is missing/));
  });
});
