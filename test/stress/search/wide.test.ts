// @module-tag runtime
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  answers,
  attached,
  codesOf,
  failure,
  namesIn,
  only,
  otherDebugger,
  serving,
} from '../../support/agent.js';
import { markedLine, project, startInspected } from '../../support/processes.mjs';

const MODULES = {
  'app.mjs': `
    import { pool as imported, sessions } from './db.mjs';
    import './other.cjs';
    function wrap(inner) { // @wrap
      return [() => inner, () => inner];
    }
    const config = { of: 'app' };
    globalThis.keep = [...wrap(imported), () => [sessions, config]];
    serve();`,
  'db.mjs': `
    export class Pool {}
    export const pool = new Pool(); // @pool
    export const sessions = new Map([['abc', { user: {} }]]);
    export const port = 5432, samePort = 5432;
    export const get = () => [pool, port];`,
  'other.cjs': "const config = { of: 'other' }; globalThis.getConfig = () => config;",
};

describe('an idle process', () => {
  test('lists each variable once: closures, then imports, then modules', async () => {
    const { target, folder, main } = await serving(MODULES);
    const db = join(folder, 'db.mjs');
    const report = await target.lookup({ expression: 'pool' });
    expect(only(report).bindings).toEqual([
      {
        name: 'inner',
        scope: 'closure',
        frame: null,
        functionName: 'wrap',
        file: main,
        line: markedLine(main, 'wrap'),
        evidence: 'live',
      },
      expect.objectContaining({
        name: 'imported',
        scope: 'module',
        file: main,
        importedFrom: { file: db, line: markedLine(db, 'pool') },
      }),
      {
        name: 'pool',
        scope: 'module',
        frame: null,
        functionName: null,
        file: db,
        line: markedLine(db, 'pool'),
        evidence: 'live',
      },
    ]);
    expect(report).toMatchObject({ pausedMs: 0, results: [{ name: 'pool', warnings: [] }] });
    expect(only(await target.lookup({ expression: 'imported' }, { inner: true })).name).toBe('inner');
  });

  test('evaluates in each module that has the variable', async () => {
    const { target } = await serving(MODULES);
    const look = (expression) => target.lookup({ expression });
    expect(answers(await look('sessions.get("abc").user'))).toEqual(['sessions.get("abc").user']);
    expect(answers(await look('Object([...sessions.values()][0])'))).toEqual(['sessions.get("abc")']);
    expect(
      (await look('config')).results.map(({ bindings }) => bindings[0].file.replace(/.*\//, '')),
    ).toEqual(['app.mjs', 'other.cjs']);
    expect(namesIn(only(await look('port')))).toEqual(['port']);
    expect(answers(await look('globalThis.keep'))).toEqual(['keep']);
    const partly = await look('config.of === "app" ? config : config.no.such');
    expect([answers(partly), codesOf(partly)]).toEqual([['config'], ['evaluation-failed']]);
    await expect(look('inner')).rejects.toMatchObject(failure('bad-expression', /not defined in any module/));
    await expect(look('sessions.clear()')).rejects.toMatchObject(failure('side-effects'));
    await expect(look('(() => { while (pool); })()')).rejects.toMatchObject(
      failure('bad-expression', /stopped/),
    );
  });

  test('tells two scopes of the same shape apart', async () => {
    const { target, main } = await serving(`
      class Pool {}
      function outer(pool) { // @outer
        return [() => pool, function inner(pool) { // @inner
          return () => pool;
        }];
      }
      const [first, inner] = outer(new Pool());
      globalThis.keep = [inner, inner(new Pool()), first];
      serve();`);
    const { results } = await target.lookup({ instancesOf: 'Pool' });
    const places = results.map(({ bindings }) =>
      bindings.map(({ functionName, line }) => `${functionName}:${line}`),
    );
    expect(places.sort()).toEqual([
      [`inner:${markedLine(main, 'inner')}`],
      [`outer:${markedLine(main, 'outer')}`],
    ]);
  });

  test('tells apart two closures that differ only in a symbol', async () => {
    const { target } = await serving(`
      const guard = (token) => () => token;
      globalThis.guards = [guard(Symbol('a')), guard(Symbol('b'))];
      serve();`);
    for (const expression of ['globalThis.guards[0]()', 'globalThis.guards[1]()'])
      expect(only(await target.lookup({ expression })).name).toBe('token');
  });

  test('lists both of two variables whose scopes look the same', async () => {
    const names = Array.from({ length: 12 }, (_, index) => `n${index}`);
    const { target } = await serving(`
      class Pool {}
      const make = [
        (same) => () => same,
        (same) => () => [same],
        (${names}, late) => () => [${names}, late],
        (${names}, later) => () => [${names}, later],
      ];
      globalThis.keep = ((pool) => [
        make[0](pool), make[1](pool), make[2](...Array(12), pool), make[3](...Array(12), pool),
      ])(new Pool());
      serve();`);
    const found = only(await target.lookup({ instancesOf: 'Pool' }));
    expect(namesIn(found)).toEqual(['same', 'same', 'late', 'later']);
  });
});

describe('paths', () => {
  const holding = (code) =>
    serving(
      `class Pool {} const P = () => new Pool(); const root = ${code}; serve({ keep: () => [root, P] });`,
    );

  const WAYS = [
    ['{ a: { b: P() } }', 'root.a.b'],
    ['[0, [P()]]', 'root[1][0]'],
    ['Object.assign([], { 4000000000: P() })', 'root[4000000000]'],
    ['{ "a b": P() }', 'root["a b"]'],
    ['{ "\\u001b[2J\\u202e": P() }', 'root["\\u001b[2J\\u202e"]'],
    ['{ ["k".repeat(1e6)]: P() }', `root["${'k'.repeat(60)}…"]`],
    ['{ [Symbol("s")]: P() }', 'root[Symbol("s")]'],
    ['new Map([[7, P()]])', 'root.get(7)'],
    ['new Map([[{}, 0], [{}, P()]])', '[...root.values()][1]'],
    ['new Map([[P(), 0]])', '[...root.keys()][0]'],
    [
      'new (class extends Map { get() {} })([[7, P()]])',
      'new Map(Map.prototype[Symbol.iterator].call(root)).get(7)',
    ],
    ['new Set([0, P()])', '[...root][1]'],
    ['new (class extends (class { #inner = { pool: P() }; }) {})()', 'root.#inner.pool'],
    ['class { static #one = P(); }', 'root.#one'],
    ['((a) => Object.assign(a, { a, b: { a, pool: P() } }))({})', 'root.b.pool'],
  ];

  test('go through every kind of member', async () => {
    const { target } = await serving(`
      class Pool {}
      const P = () => new Pool();
      ${WAYS.map(([code], index) => `const root${index} = ${code};`).join('\n')}
      serve({ keep: () => [${WAYS.map((_, index) => `root${index}`)}] });`);
    const { results } = await target.lookup({ instancesOf: 'Pool' });
    const expected = WAYS.map(([, path], index) => ({
      name: null,
      paths: [path.replace('root', `root${index}`)],
      warnings: [],
    }));
    expect(results).toHaveLength(WAYS.length);
    expect(results).toEqual(expect.arrayContaining(expected.map((one) => expect.objectContaining(one))));
  });

  test('run no getter, no trap and no prepareStackTrace', async () => {
    const touch = '() => { globalThis.touched = true; }';
    const { target, program } = await holding(`{
      error: (Error.prepareStackTrace = ${touch}, new Error()),
      getter: Object.defineProperty({}, 'x', { get: ${touch}, enumerable: true }),
      proxy: new Proxy({}, new Proxy({}, { get: ${touch} })),
      map: new (class extends Map { entries = ${touch}; get size() { (${touch})(); } })([[1, {}]]),
      list: Object.defineProperty(Array(2000).fill(0), 5, { get: ${touch} }),
      far: { a: { pool: P() } } }`);
    await program.ask('globalThis.touched = false');
    expect(answers(await target.lookup({ instancesOf: 'Pool' }))).toEqual(['root.far.a.pool']);
    expect(await program.ask('touched')).toBe('false');
  });

  test('are bounded in depth and in number, and say so', async () => {
    const far = await holding(`${'['.repeat(14)}P()${']'.repeat(14)}`);
    const lost = only(await far.target.lookup({ instancesOf: 'Pool' }));
    expect([lost.paths, codesOf(lost)]).toEqual([[], ['unnamed-holder', 'search-cut']]);
    const many = await holding('Array(9).fill(P())');
    const found = only(await many.target.lookup({ instancesOf: 'Pool' }));
    expect([found.paths.length, codesOf(found)]).toEqual([5, ['more-paths']]);
  });

  test("start from a CommonJS file's exports, if no variable leads there", async () => {
    const folder = project({
      'app.cjs': `
        globalThis.Pool = class Pool {};
        require('./db.cjs'), require('./one.cjs');
        process.stdin.resume();
        console.log('ready');`,
      'db.cjs': 'exports.only = new Pool();',
      'one.cjs': 'module.exports = new Pool();',
    });
    const target = await attached({ url: (await startInspected([join(folder, 'app.cjs')])).url });
    const required = (file) => `require(${JSON.stringify(join(folder, file))})`;
    expect(answers(await target.lookup({ instancesOf: 'Pool' })).sort()).toEqual([
      `${required('db.cjs')}.only`,
      required('one.cjs'),
    ]);
  });
});

describe('instances', () => {
  test('of a leak are counted, grouped and cut, with the rare ones first', async () => {
    const { target } = await serving(`
      class Session {}
      class Guest extends Session {}
      const current = new Session(), admins = [new Guest()];
      const sessions = new Map(Array.from({ length: 2998 }, (_, index) => ['s' + index, new Session()]));
      new Session();
      serve({ keep: () => [current, admins, sessions] });`);
    const report = await target.lookup({ instancesOf: 'Session' }, { limit: 4 });
    expect(report.total).toBe(3000);
    expect(report.groups).toEqual([
      { holder: 'sessions.get(...)', count: 2998 },
      { holder: 'admins[...]', count: 1 },
      { holder: 'current', count: 1 },
    ]);
    expect(answers(report)).toEqual([
      'current',
      'admins[0]',
      expect.stringMatching(/^sessions\.get\("s\d+"\)$/),
      expect.any(String),
    ]);
    expect(report.warnings).toEqual([{ code: 'limit', message: expect.stringContaining('4 of 3,000') }]);
  });

  test('of a leak of closures are each found', async () => {
    const { target } = await serving(`
      class Job {}
      globalThis.listeners = Array.from({ length: 3000 }, () => { const job = new Job(); return () => job; });
      serve();`);
    expect((await target.lookup({ instancesOf: 'Job' })).groups).toEqual([{ holder: 'job', count: 3000 }]);
  });

  test('of no class, of a class with none, and of two classes of one name', async () => {
    const { target } = await serving(`
      class Empty {}
      const a = new (class Twin {})(), b = new (function Twin() {})();
      serve({ keep: () => [Empty, a, b] });`);
    expect(await target.lookup({ instancesOf: 'Nope' })).toMatchObject({
      total: 0,
      warnings: [{ code: 'no-such-class' }],
    });
    expect(await target.lookup({ instancesOf: 'Empty' })).toMatchObject({
      total: 0,
      results: [],
      warnings: [],
    });
    expect(answers(await target.lookup({ instancesOf: 'Twin' }))).toEqual(['a', 'b']);
  });

  test('are never held by our own handles, during a look-up or after it', async () => {
    const { target, program, atMark } = await serving(`
      class Temp {}
      function use(temp) {
        return typeof temp; // @use
      }
      serve({ run: () => use(new Temp()) });`);
    expect(namesIn(only(await atMark({ instancesOf: 'Temp' }, 'use')))).toEqual(['temp']);
    await atMark('[temp][0]', 'use', { if: 'temp' });
    expect((await target.lookup({ instancesOf: 'Temp' })).total).toBe(0);
    expect(
      await program.ask('Object.keys(require("inspector")).filter((key) => /autoname/.test(key)).length'),
    ).toBe('0');
  });

  test('say that a vm context is not searched', async () => {
    const { target } = await serving(
      "class A {} globalThis.keep = [new A(), require('vm').runInNewContext('() => 1')]; serve();",
    );
    expect(codesOf(await target.lookup({ instancesOf: 'A' }))).toEqual(['other-context']);
  });

  test('warn of a vm context only if it could change the answer', async () => {
    const { target } = await serving(`
      class Named {} class Shared {}
      const named = new Named(), shared = new Shared();
      const scripts = ['globalThis.manifest = { Named: 1 }', 'class Shared {} () => Shared'];
      const results = scripts.map((script) => require('vm').runInNewContext(script));
      serve({ keep: () => [named, shared, results] });`);
    expect(codesOf(await target.lookup({ instancesOf: 'Named' }))).toEqual([]);
    expect(codesOf(await target.lookup({ instancesOf: 'Shared' }))).toEqual(['other-context']);
  });
});

test('`deep` finds the locals of suspended functions, after a warning of its cost', async () => {
  const { target } = await serving(`
    class Pool {}
    async function migrate(gate) { const inAsync = new Pool(), box = { inBox: new Pool() }; await gate; return [inAsync, box]; }
    function* rows() { for (const inBlock of [new Pool()]) { yield; inBlock.close(); } }
    globalThis.keep = [rows(), new Promise(() => {})];
    keep[0].next();
    migrate(keep[1]);
    serve();`);
  expect(answers(await target.lookup({ instancesOf: 'Pool' }))).toEqual([null, null, null]);
  const progress = [];
  const report = await target.lookup(
    { instancesOf: 'Pool' },
    { deep: true, onProgress: (it) => progress.push(it) },
  );
  expect(answers(report)).toEqual(['inAsync', 'inBlock', 'box.inBox']);
  expect(report.results[0].bindings).toMatchObject([
    { scope: 'local', frame: null, functionName: 'migrate' },
  ]);
  const ofSnapshot = progress.filter(({ stage }) => stage === 'snapshot');
  expect(ofSnapshot[0].message).toMatch(/\d+ MB heap stops the target/);
  expect(ofSnapshot.at(-1).done).toBeGreaterThan(0);
});

describe('a heap id', () => {
  const withSnapshot = async () => {
    const served = await serving(
      'class Marked {} const marked = new Marked(); serve({ keep: () => marked });',
    );
    const file = join(served.folder, 'own.heapsnapshot');
    await served.program.ask(`require('v8').writeHeapSnapshot(${JSON.stringify(file)})`);
    const { snapshot, nodes, strings } = JSON.parse(readFileSync(file, 'utf8'));
    const { node_fields: fields, node_types: types } = snapshot.meta;
    const at = nodes.findIndex(
      (type, index) =>
        index % fields.length === 0 && types[0][type] === 'object' && strings[nodes[index + 1]] === 'Marked',
    );
    return { ...served, heapId: nodes[at + 2] };
  };
  const stale = failure('stale-heap-id', /--snapshot/);

  test("of the process's own snapshot is named", async () => {
    const { target, heapId } = await withSnapshot();
    const result = only(await target.lookup({ heapId: `@${heapId}` }));
    expect(result).toMatchObject({ name: 'marked', object: { heapId }, warnings: [{ code: 'heap-id' }] });
    await expect(target.lookup({ heapId: heapId + 2 ** 32 })).rejects.toMatchObject(failure('stale-heap-id'));
  });

  test('is refused once a debugger has cleared the ids, also when a deep look-up gives the number out again', async () => {
    const { target, heapId, program } = await withSnapshot();
    const other = await otherDebugger(program.url);
    await other.send('HeapProfiler.enable');
    await other.send('HeapProfiler.disable');
    await expect(target.lookup({ heapId })).rejects.toMatchObject(stale);
    await target.lookup({ expression: 'marked' }, { deep: true });
    await expect(target.lookup({ heapId })).rejects.toMatchObject(stale);
  });
});

test('an integer key is written as an index, and a private field in an expression gets the way out', async () => {
  const { target } = await serving(`
    class Pool {}
    class Store { #last = {}; }
    const bag = { 3: new Pool(), '03': new Pool() }, store = new Store();
    serve({ keep: () => [bag, store] });`);
  expect(answers(await target.lookup({ instancesOf: 'Pool' })).sort()).toEqual(['bag["03"]', 'bag[3]']);
  await expect(target.lookup({ expression: 'store.#last' })).rejects.toMatchObject(
    failure('bad-expression', /--at with a line in that class/),
  );
});
