import { describe, expect, test } from 'vitest';
import { isConstant, scopeAt } from '../../../src/source/outline/model.js';
import { outlineAuthored, outlineRunning } from '../../../src/source/outline/parse.js';
import { differences, onDemand, questionsFor, wholeOutline } from '../../support/outline-facts.js';

/** Each stands in a function that is two deep, with `a`, `b` and `o` declared outside. */
const inFunction = (code) =>
  `let a = {}, b, o = {};\nfunction outer(p) { let c = a; return function () { ${code}\n}; }\nfunction after() { b = o; }`;

function expectSame(text) {
  const whole = wholeOutline(text);
  expect(onDemand(text)).not.toBeNull();
  expect(differences(whole, questionsFor(whole), () => onDemand(text))).toEqual([]);
}

describe('an outline that is read on demand says what a whole one does', () => {
  const OPERATORS = '= += -= *= /= %= **= <<= >>= >>>= &= |= ^= &&= ||= ??='.split(' ');
  test.each([
    ...OPERATORS.map((operator) => `a ${operator} o; o.k${operator}b`),
    ...['a++', '--a', '++ /* x */ a', 'b\n++\na', '++(a)', '((a))--', '(a) = b', 'a /* = */ // x.\n = b'],
    ...['++o.k', '--o.x.y.k', '++this.k', '++o["k"]', '++(o).k', '++new o().k', 'o.k++', '(o.k) = b'],
    ...[
      'delete o.k',
      'delete (o?.x.k)',
      'o["k"] = b',
      'o[`k`] = b',
      'o[1e3] = b',
      'o["a b"] = b',
      'o[b] = a',
    ],
    ...[
      '[a, [, ...b]] = o',
      '({ x: { a }, ...b } = o)',
      '[o.k = function () {}] = b',
      '[...a] = o',
      'f(...a)',
    ],
    ...['for (a of o);', 'for (a in o);', 'for ([a, b] of o);', 'for ({ a } of o);', 'for (o.k of b);'],
    ...['\\u0061 = b', '\\u{61} = b', 'o.\\u006b = b', 'o["\\x6b"] = b', 'o["\\k"] = b', 'o["k\\\ney"] = b'],
    ...['eval("a = 1")', '(eval)(b)', 'with (o) a', 'let a; a = b', '{ let a; } a = b', 'free = a', 'c = p'],
    ...['return () => { return this; }', 'return (x) => { arguments[0] = x; }', 'return (x = a = b) => {}'],
    ...['o. // x;\nk(a)', 'o["k"]?.(a)', '(o.k)(a)', 'o.k /* x */ `a`', 'new o.k', 'new o.k(a)'],
    ...['exports.a = a', 'module["exports"] = { b }', 'Object.assign(o, b)', 'o[b]()', 'o.k.bind(a, b)'],
    'class C extends a { #p = b; k = a; static { a = o; } constructor() { super(); () => { super(); }; } get g() { this.#p = a; } }',
    'o = { k() { "use strict"; { function g() {} } }, [Symbol.iterator]() { a = b; }, m: async function* () { yield /}/; await /{/; } }',
    '// é\n\u00a0a\u00a0=\u2028b; let é = a; (() => { é = b; })()',
  ])('%s', (code) => expectSame(inFunction(code)));

  test.each([
    ...['"}"', "'\\'}'", '// }', '/* } */', '/}/', '/[/}]/', '/\\/}/', '/=}/'],
    // biome-ignore lint/suspicious/noTemplateCurlyInString: It is the text of a template.
    '`}${`${{ a }.a}{`}\\${`',
    ...['if (a) /}/.test(b)', 'while (a) /}/.test(b)', '{} /}/.test(b)', 'return /}/', '[.../}/.exec(b)]'],
    ...['(a) / { a }.a / 2', 'o.if(a) / { a }.a / 2', 'o.return / { a }.a / 2', 'a++ / { a }.a / 2'],
    ...['1. / { a }.a / 2', 'a\n/ { a }.a / 2', 'for (b of /}/.exec(a));', 'a-->0'],
  ])('the braces of %s', (code) => expectSame(inFunction(`${code}\n; a = o`)));

  // Each … is a long comment, which makes the literal around it one that may be skipped.
  test.each([
    ...['b = { k: a, m() { return o; }, n: () => f(a), … }', 'b = [a, o.k(), [c, () => p, …], { p, … }]'],
    ...[
      'b = { k: (a = o), … }',
      'b = [this, …]',
      'b = [arguments, …]',
      'b = [delete o.k, …]',
      'b = [/}/, …]',
    ],
    ...['({ a, k: [b, …] } = o)', 'f(({ a, … }, [b, …]) => a)', 'for ([a, …] of o);', 'b = [eval("a"), …]'],
    ...['module.exports = { a, … }', 'const [x, y] = [f(), function () {}, …]', 'return { then: a, … }'],
    ...[
      'return { "then"() {}, … }',
      'return { "\\x74hen": a, … }',
      'return { k: a, … }',
      'b = [th\\u0065n, …]',
    ],
    ...['class C { k = { m() { { function g() {} } }, … }; }', 'async () => { b = [await f(a), …]; }'],
    'for (const x of o) f({ k: x, c: class { constructor() {} }, … })',
  ])('the literal in %s', (code) => expectSame(inFunction(code.replaceAll('…', `/*${' '.repeat(200)}*/`))));

  test('at the first character of a script that has a long literal', () =>
    expectSame(`function f() {} const o = [f, () => 1, /*${' '.repeat(200)}*/];`));

  test('in an ES module', () =>
    expectSame('#!/bin/x {\nimport x from "x"; export let a = x; export function f() { a = x; }'));
});

describe('a large script', () => {
  const large = (code) => `${inFunction(code)}\n/*${' '.repeat(200_000)}*/`;
  const a = (outline) => outline.top.variables.get('a');

  test('has only the functions read that an answer depends on', () => {
    const outline = outlineRunning(large('f(a)'));
    expect(isConstant(a(outline))).toBe(true);
    expect(outline.known.declarations.size).toBe(5);
    expect(a(outline).flows).toHaveLength(2);
    expect(outline.deferred.unreadCount).toBe(1);
  });

  test('has a long literal read only for a place or a name in it', () => {
    const text = large('').replace('o = {}', `o = [b, () => 1, /*${' '.repeat(200)}*/]`);
    const outline = outlineRunning(text);
    expect([isConstant(a(outline)), outline.deferred.unreadCount]).toEqual([true, 3]);
    expect(scopeAt(outline, text.indexOf('=> 1')).owner.kind).toBe('arrow');
    expect(outline.deferred.unreadCount).toBe(2);
  });

  test.each([
    'b = {} / 2; c = { a } / 2',
    'let of; of / { a }.a; b / 2',
    'let d\n/["]/.test(b); "["',
    '<!-- }',
    '\n--> }',
  ])('is parsed whole if it has %j', (code) => {
    const outline = outlineRunning(large(`${code}\n; a = o`));
    expect(outline.deferred).toBeNull();
    expect(isConstant(a(outline))).toBe(false);
  });

  test.each(['<p>{(a = o)}</p>', '<p x={(a = o)} />', '<p x={(a = o)} y />'])(
    'may have the JSX %s',
    (code) => {
      const outline = outlineAuthored(large(`return ${code}`), 'page.js');
      expect([isConstant(a(outline)), outline.hasUnparsedFunction]).toEqual([false, false]);
    },
  );

  test('takes a function that the parser refuses to do anything, and says so', () => {
    const text = large('%DebugPrint(b)');
    const outline = outlineRunning(text);
    expect(outline.hasUnparsedFunction).toBe(false);
    scopeAt(outline, text.indexOf('%'));
    expect([isConstant(a(outline)), outline.hasUnparsedFunction]).toEqual([false, true]);
  });
});
