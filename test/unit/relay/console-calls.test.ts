import { expect, test } from 'vitest';
import { consoleCalls } from '../../../agent/relay/console-calls.js';

const dependence = (text) => consoleCalls(text).map(({ isDependent }) => isDependent);

test.each([
  '$name(conn)',
  '"use strict"; $names(conn).length',
  'const found = $name(conn)',
  'String(1) + $name(conn)',
  '$name($name(conn))',
  '(async () => { return await $name(conn); })()',
  // What VS Code's Copy Value sends.
  '(()=>{let r=$name(conn);let e=2;function o(s){var conn=s;return conn}return o(r)\n//# sourceURL=eval-1.cdp\n})();',
  '(()=>{let r=$name(e);let e=2;return r})();',
])('the arguments can be evaluated first in %s', (text) => expect(dependence(text)).toEqual([false]));

test.each([
  'all.map((conn) => $name(conn))',
  '((conn) => $name(conn))(other)',
  '(() => $name(conn))',
  '(function () { return $name(this); })()',
  'for (const conn of all) $name(conn)',
  'conn = other; $name(conn)',
  '(conn = other) && $name(conn)',
  'index++ + $name(all[index])',
  'let conn = other, found = $name(conn)',
  '(() => { const conn = other; return $name(conn); })()',
  '(() => { return $name(conn); function conn() {} })()',
  '(() => { let found = $name(conn); { var { conn } = other; } })()',
])('the arguments depend on the code around them in %s', (text) => expect(dependence(text)).toEqual([true]));

test.each(['"$name(conn)"', 'it.$name(conn)', '$named(conn)', '$name(conn'])('%s has no call', (text) =>
  expect(consoleCalls(text)).toEqual([]),
);

test('calls are listed in the order of the text, with their arguments', () => {
  expect(consoleCalls('$names(a.b) + $name(c, ...rest)')).toMatchObject([
    { helper: '$names', start: 0, end: 11, argumentText: '(a.b)', variable: undefined },
    { helper: '$name', start: 14, argumentText: '(c), ...rest', variable: 'c' },
  ]);
});
