import { transform } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { runBody } from '../../support/programs.js';

const UNKNOWN = 'AutonameError call-site-unknown';
const printed = async (body, options) => (await runBody('mjs', body, options)).printed;

test('`skip` looks past wrappers, by their number or by the outermost', { tags: ['runtime'] }, async () => {
  const body = `let skip = 1;
    const table = () => [assignedName({ skip }), argNames({ skip })];
    const timed = (f) => (...args) => { const result = f(...args); return result; };
    const mapped = (f) => function () { return [f].map((each) => each.apply(this, arguments))[0]; };
    const users = timed(table)(1 + 1);
    skip = 2;
    const orders = mapped(table)('a');
    const twice = timed(timed(table));
    const byCount = twice(skip);
    skip = twice;
    const byFunction = twice(skip);
    class Model { constructor() { this.found = table(); } }
    skip = Model;
    const model = new Model(2);
    out([users, orders, byCount, byFunction, model.found]);
    function log() { return [functionName({ skip: 1 }), functionName({ skip: log })]; }
    out((function handler() { return log(); })());
    out([timed, 50, -1, 1.5, '1', null].map((each) => thrown(() => assignedName({ skip: each }))));`;
  expect(await printed(body)).toEqual([
    [
      ['users', ['1 + 1']],
      ['orders', ["'a'"]],
      ['byCount', ['skip']],
      ['byFunction', ['skip']],
      ['model', ['2']],
    ],
    ['handler', 'handler'],
    [UNKNOWN, UNKNOWN, ...Array(4).fill('TypeError')],
  ]);
});

test('assignedNames gives each part of a pattern', async () => {
  const body = `const f = () => (out(assignedNames()), [1, [2], 3]), o = {};
    const [red, green] = f(), one = f(), [, [inner], last = 1, ...rest] = f(), { length, 0: first } = f();
    [o.a, o.b] = await f();
    f();`;
  expect(await printed(body)).toEqual([
    ['red', 'green'],
    ['one'],
    ['', '[inner]', 'last', '...rest'],
    ['length', 'first'],
    ['o.a', 'o.b'],
    [],
  ]);
});

test("argName gives one parameter's argument, and refuses where positions are hidden", async () => {
  const body = `const page = { size: 5 }, list = [1];
    function query(table, limit = 10, ...more) { return [argName('table'), argName('limit'), argName('more')]; }
    const store = { find(id) { return argName('id'); } };
    const check = (name) => argName(name, { skip: 1 });
    class Range { constructor(from, to) { this.to = check('to'); } }
    out([query('users', page.size * 2, 1, ...list), query(page), store.find(list[0]), new Range(0, page.size).to]);
    const bound = query.bind(null, 'users'), handedOver = (f) => f(page);
    out([() => query(...list, page), () => bound(page), () => handedOver(bound)].map(thrown));
    out([() => ((a) => argName('b'))(1), () => ((a) => argName(0))(1)].map(thrown));`;
  expect(await printed(body)).toEqual([
    [["'users'", 'page.size * 2', '1, ...list'], ['page', null, null], 'list[0]', 'page.size'],
    Array(3).fill(UNKNOWN),
    ['TypeError', 'TypeError'],
  ]);
});

describe('details', () => {
  test('takes settings, for a copy or for itself', async () => {
    const { printed, stderr } = await runBody(
      'mjs',
      `const x = { a: 1 }, lines = [], log = details.with({ prefix: 'db| ', output: (line) => lines.push(line) });
      function query() { log(); log.with({ context: true })(x.a); }
      log(x, 2); query();
      log.with({ format: (value) => JSON.stringify(value, null, 1) })(x);
      log.with({ color: true, prefix: '' })(x.a);
      details.configure({ prefix: '> ' }); details(x.a); details();
      details.with({ output() { throw new Error(); } })(x);
      out(lines);
      out([{ prefix: 1 }, { colour: true }, { skip: -1 }, { output: 'a' }, null, undefined].map((bad) => thrown(() => details.with(bad))));`,
    );
    expect(printed).toEqual([
      [
        'db| x = { a: 1 }  (Object)',
        'db| 2 = 2  (number)',
        'db| main.mjs:2 in query()',
        'db| main.mjs:2 in query(): x.a = 1  (number)',
        'db| x = {',
        ' "a": 1',
        '}  (Object)',
        '\x1b[1mx.a\x1b[0m = \x1b[33m1\x1b[39m  \x1b[2m(number)\x1b[0m',
      ],
      Array(6).fill('TypeError'),
    ]);
    expect(stderr).toBe('> x.a = 1  (number)\n> main.mjs:6\n');
  });

  test('when disabled returns its value, and loads nothing that reads a stack', async () => {
    const { printed, stderr } = await runBody(
      'cjs',
      `const reads = () => Object.keys(require.cache).some((file) => file.includes('call-sites'));
      details.configure({ enabled: false });
      out([details(1), details(1, 2), reads()]);
      details.with({ enabled: true })(3);
      out(reads());`,
    );
    expect(printed).toEqual([[1, [1, 2], false], true]);
    expect(stderr).toBe('3 = 3  (number)\n');
  });

  test("labels a value with the wrapper's argument only if the wrapper passed that on", async () => {
    const body = `const user = { id: 7 }, list = [1], inner = details.with({ skip: 1, output: out, format: () => '' });
      const all = (...values) => inner(...values), second = (level, value) => inner(value, level.length);
      const changed = (value) => { value = 0; inner(value); }, shifted = (...values) => { values.shift(); inner(...values); };
      function where() { details.with({ skip: where, output: out })(); }
      all(user.id, ...list); second('info', user.id); changed(user.id); shifted(1, user.id);
      (function handler() { where(); })();
      const tagged = details.format.bind(null, 'tag');
      out(tagged(...list));`;
    expect((await printed(body)).map((line) => line.split(' = ')[0])).toEqual([
      'user.id',
      '[...list][0]',
      'user.id',
      'level.length',
      'value',
      '[...values][0]',
      'main.mjs:6 in handler()',
      '?',
    ]);
  });
});

test("the helpers give the author's names in minified code", async () => {
  const source = `const { argName, assignedNames, details } = require('autoname');
    function colours(count: number) { out([assignedNames({ skip: 1 }), argName('count')]); return [1, 2]; }
    function logged(amount: number) { const made = colours(amount); out(made.length); return made; }
    export function main(size: number) {
      const [red, green] = logged(size);
      details.with({ output: out })();
      return red + green;
    }`;
  const options = { loader: 'ts', format: 'cjs', minify: true, sourcemap: 'inline', sourcefile: 'app.ts' };
  const files = { 'app.cjs': (await transform(source, options)).code };
  expect(await printed(`(await import('./app.cjs')).default.main(2);`, { files })).toEqual([
    [['red', 'green'], 'amount'],
    2,
    'app.ts:6 in main()',
  ]);
});
