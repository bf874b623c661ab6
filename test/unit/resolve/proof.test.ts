import { parse } from 'acorn';
import { describe, expect, test } from 'vitest';
import { judgeCall } from '../../../src/resolve/proof.js';
import { scopeAt } from '../../../src/source/outline/model.js';
import { outlineOf } from '../../../src/source/outline/walker.js';

function fileOf(path, text) {
  return {
    path,
    text,
    outline: outlineOf(parse(text, { ecmaVersion: 'latest', sourceType: 'module' }), text),
  };
}

/** Judges the call that ends at `CALL` as the one that entered the function around `HERE`, which may be in `./lib`. */
function verdictOf(text, circumstances, library) {
  const file = fileOf('/app.mjs', text);
  const home = library ? fileOf('/lib.js', library) : file;
  const call = file.outline.calls.all().find(({ end }) => end === text.indexOf('/*CALL*/'));
  const { owner: routine } = scopeAt(home.outline, home.text.indexOf('HERE'));
  return judgeCall({ file, call }, { file: home, routine }, circumstances);
}

describe('a call on the stack', () => {
  const F = 'function f(x) { HERE }';
  test.each([
    ['proved', `${F} f(a)/*CALL*/`],
    ['proved', `${F} const g = f; g(a)/*CALL*/`],
    ['proved', 'class K { constructor(x) { HERE } } new K(a)/*CALL*/'],
    ['proved', 'class K { #m(x) { HERE } run() { this.#m(a)/*CALL*/ } }'],
    ['possible', 'const o = { m(x) { HERE } }; o.m(a)/*CALL*/'],
    [
      'possible',
      'class K { constructor(m) { this.m = m; } run() { this.m(a)/*CALL*/ } } new K((x) => { HERE })',
    ],
    ['possible', 'const plugin = { apply(x) { HERE } }; plugin.apply(a)/*CALL*/'],
    ['indirect', 'const plugin = { apply(x) { HERE } }; plugin.apply.apply(plugin, [a])/*CALL*/'],
    ['indirect', `${F} f.call(a, b)/*CALL*/`],
    ['indirect', `${F} f[how](a, b)/*CALL*/`],
    ['indirect', `${F} const { apply } = Reflect; apply(g, a, [b])/*CALL*/`],
    ['bound', `${F} const g = f.bind(null, b); g(a)/*CALL*/`],
    ['implicit', 'const o = { get m() { HERE } }; o.m(a)/*CALL*/'],
    ['implicit', "Object.defineProperty(o, 'm', { get() { HERE } }); o.m(a)/*CALL*/"],
    ['implicit', 'const traps = { get(x) { HERE } }, p = new Proxy(o, traps); p.get(a)/*CALL*/'],
    ['implicit', "function read() { HERE } Object.defineProperty(o, 'm', { get: read }); o.m(a)/*CALL*/"],
    [
      'possible',
      "function get(x) { HERE } const o = { get }; Object.defineProperty(o, 'n', {}); o.get(a)/*CALL*/",
    ],
    ['implicit', 'function* g(x) { HERE } g(a)/*CALL*/'],
    ['doubtful', `${F} function g() {} g(a)/*CALL*/`],
    ['doubtful', 'function f(x) { o.m = f; HERE } o.m(a)/*CALL*/'],
    ['doubtful', 'function f(x) { delete o.m; HERE } o.m(a)/*CALL*/'],
    ['doubtful', 'function f(x) { o[key] = f; HERE } const o = { m: f.bind(null, b) }; o.m(a)/*CALL*/'],
    ['doubtful', 'function f(x) { g = f; HERE } let g = other; g(a)/*CALL*/'],
    [
      'doubtful',
      'class K { #m = (x) => { HERE }; reset() { this.#m = this.#m.bind(null, b); } run() { this.#m(a)/*CALL*/ } }',
    ],
  ])('is %s in %s', (verdict, text) => {
    expect(verdictOf(text, { isAwaited: false, isCheckedLive: true })).toBe(verdict);
  });
});

describe('an awaited call of an exported function', () => {
  test.each([
    ['proved', 'return { ok: true };'],
    ['proved', 'return await other(x);'],
    ['proved', 'const rows = await other(x); return rows.length;'],
    ['proved', 'const rows = await other(x); return rows[0];'],
    ['proved', 'return JSON.stringify(x);'],
    ['proved', 'return library(x);'],
    ['proved', 'await f(x.next); f(x.next).catch(other);'],
    ['forwarded', 'return f(x.next);'],
    ['forwarded', 'return x;'],
    ['forwarded', 'return x.pending;'],
    ['forwarded', 'return other(x.next);'],
    ['forwarded', 'return library(() => f(x.next));'],
    ['forwarded', 'let rest; if (x.next) rest = f(x.next); return rest;'],
    ['forwarded', 'return Promise.all([f(x.next)]);'],
    ['forwarded', 'return { then(resolve) { resolve(f(x.next)); } };'],
    ['forwarded', 'jobs.push({ promise: f(x.next) }); const job = await other(); return job.promise;'],
  ])('is %s if it ends in %s', (verdict, end) => {
    const text = `import library from 'library'; import other from './other.mjs';
      export async function f(x) { HERE; ${end} } await f(a)/*CALL*/`;
    expect(verdictOf(text, { isAwaited: true })).toBe(verdict);
  });
});

test.each([
  ['proved', 'await f(b); f(b).then(() => {});'],
  ['forwarded', 'const later = f(b);'],
  ['forwarded', 'f(b).then(resolve);'],
  ['forwarded', 'setTimeout(f);'],
])('a function that may return any promise is %s if its other use is %s', (verdict, use) => {
  const text = `async function f(x) { HERE; return x.pending; } ${use} await f(a)/*CALL*/`;
  expect(verdictOf(text, { isAwaited: true })).toBe(verdict);
});

describe('an awaited call of a function that is written in the place of its export', () => {
  const F = 'async function (x) { HERE }';
  const judged = (head, callee, library) =>
    verdictOf(`${head}; await ${callee}(a)/*CALL*/`, { isAwaited: true }, library);

  test.each([
    [true, `exports.f = ${F}`],
    [true, 'module.exports.f = async (x) => { HERE }'],
    [true, 'module.exports = { async f(x) { HERE } }'],
    [true, `exports.f = exports.g = ${F}`],
    [false, `exports.f = ${F}; exports.f = wrap(exports.f)`],
    [false, `exports.f = ${F}; exports.f = exports.g = wrap(exports.f)`],
    [false, 'async function f(x) { HERE } exports.f = f; exports.f = exports.g = wrap(f)'],
    [false, `exports.f = ${F}; module.exports = wrap(exports)`],
    [false, `module.exports = wrap(exports); exports.f = ${F}`],
    [false, `module.exports = { f: ${F}, ...others }`],
    [false, `exports.f = wrap(${F})`],
    [false, `exports.f ??= ${F}`],
    [false, `exports.f = () => ${F}`],
    [false, 'exports.f = async (x) => { HERE; return pending; }'],
  ])('is proved, %s, for %s', (isProved, library) => {
    const verdicts = [
      judged("const lib = require('./lib')", 'lib.f', library),
      judged("const { f } = require('./lib')", 'f', library),
    ];
    expect(verdicts.map((verdict) => verdict === 'proved')).toEqual([isProved, isProved]);
  });

  test.each([
    ['proved', "import f from './lib'", `export default ${F}`],
    ['proved', "const f = require('./lib')", `module.exports = ${F}`],
    ['forwarded', "import f from './lib'", 'export default async function (x) { HERE; return pending; }'],
    ['forwarded', "import f from './lib'", 'export default async (x) => { HERE; return pending; }'],
    ['forwarded', "const f = require('./lib')", 'module.exports = async (x) => { HERE; return pending; }'],
  ])('is %s after %s, for %s', (verdict, head, library) => expect(judged(head, 'f', library)).toBe(verdict));
});
