// @module-tag runtime
import { describe, expect, test } from 'vitest';
import { codesOf, failure, namesIn, only, serving } from '../../support/agent.js';
import { markedLine } from '../../support/processes.mjs';

const LAYERS = `
class Pool {}
const primary = new Pool(); // @primary
const alias = primary;
globalThis.other = new Pool();
class Store {
  save(conn, n) {
    try { throw conn; } catch (thrown) {
      for (const item of [conn]) {
        const inBlock = item;
        void [inBlock, thrown, n]; // @deep
      }
    }
  }
}
function handle(db) { // @handle
  const store = new Store();
  const count = 7, same = 7;
  const save = () => store.save(db, count);
  save();
  return same;
}
serve({ run: () => handle(alias) && primary && 'ran' });
`;

describe.concurrent('at a line', () => {
  test('lists every kind of binding from inner to outer, each with its place', async () => {
    const { atMark, main } = await serving(LAYERS);
    const report = await atMark('conn', 'deep');
    const result = only(report);
    expect(
      result.bindings.map(({ name, scope, frame, functionName }) => [name, scope, frame, functionName]),
    ).toEqual([
      ['inBlock', 'block', 0, 'save'],
      ['item', 'block', 0, 'save'],
      ['thrown', 'catch', 0, 'save'],
      ['conn', 'local', 0, 'save'],
      ['db', 'local', 2, 'handle'],
      ['primary', 'module', 3, null],
      ['alias', 'module', 3, null],
    ]);
    expect(result.bindings[4]).toMatchObject({
      file: main,
      line: markedLine(main, 'handle'),
      evidence: 'live',
    });
    expect(result).toMatchObject({
      name: 'primary',
      object: { description: 'Pool' },
      paths: [],
      warnings: [],
    });
    expect(report.pausedMs).toBeGreaterThan(0);
    expect(only(await atMark('conn', 'deep', { inner: true })).name).toBe('inBlock');
  });

  test('names `this`, a global, a primitive and the result of any expression', async () => {
    const { atMark } = await serving(LAYERS);
    expect(namesIn(only(await atMark('this', 'deep')))).toEqual(['this', 'store']);
    expect(only(await atMark('other', 'deep')).bindings).toMatchObject([{ name: 'other', scope: 'global' }]);
    expect(namesIn(only(await atMark('n', 'deep')))).toEqual(['n', 'count']);
    expect(only(await atMark('[{ conn }][0].conn', 'deep')).name).toBe('primary');
    expect(only(await atMark('n + 0', 'deep'))).toMatchObject({
      name: null,
      warnings: [{ code: 'no-identity' }],
    });
  });

  test('recovers the name that an awaiting caller uses', async () => {
    const { atMark } = await serving(`
      async function helper(given) {
        await null;
        return typeof given; // @here
      }
      async function main() { const mine = {}; return await helper(mine); }
      serve({ run: main });`);
    expect(only(await atMark('given', 'here')).bindings).toMatchObject([
      { name: 'given', evidence: 'live' },
      { name: 'mine', evidence: 'source', functionName: 'main' },
    ]);
  });

  test('runs no getter and no trap, and reads no contents', async () => {
    const { atMark, program } = await serving(`
      let touched = 0;
      const traps = new Proxy({}, { get: () => () => { touched++; } });
      Object.defineProperty(globalThis, 'trapped', { get() { touched++; }, enumerable: true });
      function use(value) {
        const proxy = new Proxy({}, traps), secret = 'hunter2';
        return [value, proxy, secret].length; // @here
      }
      serve({ run() { const held = { get x() { touched++; }, password: 'hunter2' }; return use(held); }, touched: () => touched });`);
    const reports = [
      await atMark('value', 'here'),
      await atMark('proxy', 'here'),
      await atMark('secret', 'here'),
    ];
    expect(reports.map(only).map(({ name, object }) => [name, object.description])).toEqual([
      ['held', 'Object'],
      ['proxy', 'Proxy'],
      ['secret', 'string'],
    ]);
    expect(JSON.stringify(reports)).not.toContain('hunter2');
    expect(await program.ask('touched')).toBe('0');
  });

  test('follows an object through a vm context', async () => {
    const { atMark } = await serving(`
      const inside = require('node:vm').runInNewContext('(function relay(passed, next) { return next(passed); })', {}, 'sandbox.js');
      function last(value) {
        return typeof value; // @here
      }
      serve({ run() { const first = {}; return inside(first, last); } });`);
    expect(namesIn(only(await atMark('value', 'here')))).toEqual(['value', 'passed', 'first']);
  });

  test('an object that no frame names is looked for in closures, and then by paths', async () => {
    const { atMark } = await serving({
      'app.cjs': `
        const { take } = require('./store.cjs');
        function use(box) {
          return box.length; // @here
        }
        serve({ run: () => use([take(), {}]) });`,
      'store.cjs': 'const stored = {}; exports.take = () => stored;',
    });
    expect(only(await atMark('box[0]', 'here')).bindings).toMatchObject([{ name: 'stored', frame: null }]);
    expect(only(await atMark('box[1]', 'here'))).toMatchObject({ name: null, paths: ['box[1]'] });
  });
});

describe.concurrent('with no line', () => {
  test('a program that spins is paused where it is', async () => {
    const { target, program } = await serving(`
      function spin(job) { require('fs').writeSync(1, 'spinning\\n'); for (;;); }
      serve({ run() { const urgent = {}; spin(urgent); } });`);
    await program.ask('run');
    for (let count = 0; count < 3; count++) {
      // A pause of its own each time shows that the last one has ended.
      const report = await target.lookup({ expression: 'job' });
      expect([only(report).name, report.pausedMs > 0]).toEqual(['urgent', true]);
    }
  });

  test('an object id from `send` is named, and one that is stale or foreign is refused', async () => {
    const { target } = await serving('const kept = {}; globalThis.get = () => kept; serve();');
    const { result } = await target.send('Runtime.evaluate', { expression: 'get()' });
    expect(only(await target.lookup({ objectId: result.objectId })).name).toBe('kept');
    await target.send('Runtime.releaseObject', { objectId: result.objectId });
    const others = Array.from({ length: 12 }, (_, index) => result.objectId.replace(/\d+$/, index));
    for (const objectId of [result.objectId, 'nonsense', ...others]) {
      await expect(target.lookup({ objectId })).rejects.toMatchObject(failure('stale-object-id'));
    }
  });
});

describe.concurrent('an expression that is no good', () => {
  const BAD = [
    ['conn.a.b', 'bad-expression', /threw TypeError: Cannot read/],
    ['(() => { throw { password: 1 }; })()', 'bad-expression', /threw a value \(Object\)/],
    ['missing', 'bad-expression', /missing is not defined in the paused frame, or in any module/],
    ['(() => { for (;;); })()', 'bad-expression', /stopped after 1 s/],
    ['conn.x = 1', 'side-effects', /--allow-side-effects/],
    ['Object.freeze(conn)', 'side-effects', /--allow-side-effects/],
    ['conn)', 'bad-expression', /not a JavaScript expression/],
    ['', 'bad-expression', /not a JavaScript expression/],
  ];

  test('fails, and the program runs on unchanged', async () => {
    const { atMark, program } = await serving(LAYERS);
    for (const [expression, code, message] of BAD) {
      await expect(atMark(expression, 'deep'), expression).rejects.toMatchObject(failure(code, message));
      expect(await program.ask('run')).toBe('ran');
    }
    expect(codesOf(only(await atMark('Object.isFrozen(conn) || conn.x || conn', 'deep')))).toEqual([]);
  });

  test('a variable before its declaration is not taken from a module', async () => {
    const { atMark } = await serving(`
      const pool = {};
      function run() {
        Math.random(); // @early
        const pool = {};
        return typeof pool;
      }
      serve({ run, other: () => pool });`);
    const outcome = await atMark('pool', 'early').catch((error) => error);
    expect(outcome).toMatchObject(failure('bad-expression', /no value yet/));
  });
});
