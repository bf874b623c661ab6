// @module-tag runtime
import ts from 'typescript';
import { expect, test } from 'vitest';
import { runBody } from '../../support/programs.js';

const UNKNOWN = 'AutonameError call-site-unknown';
const printed = async (body, options) => (await runBody('mjs', body, options)).printed;

test('assignedName knows each form of assignment', async () => {
  const body = `const make = () => assignedName(), api = {}, o = {};
    for (const verb of ['get']) api[verb] = function () { return assignedName(); };
    function next() { return assignedName(); }
    const nextId = next;
    const a = api.get(), b = nextId(), c = make\`select \${1}\`, d = make() ?? null, [e] = [make()];
    function Base() { this.name = assignedName(); }
    function Middle() { Base.apply(this, arguments); }
    function Derived() { var _this = Middle.call(this) || this; _this.list = [make.call(this)]; _this.own = make.call(this); }
    const f = new Derived();
    [o.g = make()] = [];
    const { k: h } = { k: make() }, [, i] = [0, make() || 1], viaCall = make.call(null);
    class Field { name = assignedName(); }
    const made = Reflect.construct(Field, []);
    out([a, b, c, d, e, f.name, o.g, h, i, viaCall, made.name, f.own]);
    let seen;
    const keep = () => (seen = assignedName(), 1);
    const tested = keep() && 2; out(seen);
    const [shifted] = [...[0], keep()]; out(seen);
    out(f.list);`;
  expect(await printed(body)).toEqual([
    ['a', 'b', 'c', 'd', 'e', 'f', 'o.g', 'h', 'i', 'viaCall', 'made', '_this.own'],
    null,
    null,
    [null],
  ]);
});

test('assignedName gives no name where the language, and not the call, entered the function', async () => {
  const body = `const seen = [], note = (ask) => { try { seen.push(ask()); } catch { seen.push(null); } };
    const ask = () => assignedName({ skip: 2 });
    const proxy = new Proxy({}, { get() { note(ask); return () => 1; } });
    const trapped = proxy.method();
    const lazy = Object.defineProperty({}, 'load', { get() { note(ask); return () => 1; } });
    const loaded = lazy.load();
    const items = () => ({ [Symbol.iterator]() { note(ask); return [1].values(); } });
    const [first] = items();
    const plain = (() => { note(ask); })();
    out(seen);`;
  expect(await printed(body)).toEqual([[null, null, null, 'plain']]);
});

test('assignedName refuses an awaiter that gets another result', async () => {
  const body = `const store = { async load() { await 0; try { out(assignedName()); } catch (error) { out(error.code); } return [1, 2]; } };
    const service = { load() { return store.load().then((rows) => rows.length); } };
    async function main() { const count = await service.load(); }
    await main();`;
  expect(await printed(body)).toEqual(['call-site-unknown']);
});

test('argNames refuses a call whose written arguments are not those that arrived', async () => {
  const body = `const a = 1, b = 2, how = 'call', { apply } = Reflect, api = {};
    class K { constructor() { argNames(); } }
    class Sub extends K {}
    function f() { argNames(); }
    const plugin = { apply() { return argNames(); } };
    out([() => Reflect.construct(K, [a, b]), () => Reflect.construct(Sub, [a]), () => apply(f, null, [a]), () => f[how](null, a), () => plugin.apply.apply(plugin, [a])].map(thrown));
    for (const verb of ['get']) api[verb] = function () { return [argNames(), functionName()]; };
    out([plugin.apply(a), api.get(api)]);`;
  expect(await printed(body)).toEqual([Array(5).fill(UNKNOWN), [['a'], [['api'], 'get']]]);
});

test.each([false, true])(
  "argNames works in TypeScript's decorator factories (experimental: %s)",
  async (experimentalDecorators) => {
    const source = `const { argNames } = require('autoname');
    function max(n: number) { out(argNames()); return (...args: any[]): any => {}; }
    const limit = 1, other = 2;
    @max(limit)
    class K { @max(other) method() {} }`;
    const compilerOptions = {
      target: 'es2022',
      module: 'commonjs',
      inlineSourceMap: true,
      inlineSources: true,
      experimentalDecorators,
    };
    const { outputText } = ts.transpileModule(source, { fileName: 'k.ts', compilerOptions });
    const names = await printed(`await import('./k.cjs');`, { files: { 'k.cjs': outputText } });
    expect(names.flat().sort()).toEqual(['limit', 'other']);
  },
);
