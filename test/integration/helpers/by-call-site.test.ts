import { describe, expect, test } from 'vitest';
import { project, run } from '../../support/processes.mjs';
import { KINDS, prints, runBody } from '../../support/programs.js';

const UNKNOWN = 'AutonameError call-site-unknown';

describe('quote', () => {
  prints(
    'gives the argument as written, and a string as its value',
    `const cfg = {}; out([quote(cfg['port']), quote(1 +  2), quote('a\\tb')]);`,
    [["cfg['port']", '1 +  2', 'a\tb']],
  );

  prints(
    'tells calls apart: nested, over lines, aliased, optional, in any script',
    `const a = 1, größe = 2, 名前 = '𝒳', q = quote, box = { q };
    out(['𝒳', quote(größe), quote(名前), quote(quote(a)), q(a), box.q(a + 1), box?.q?.(a + 2), box['q'](a + 3), (0, q)(a + 4)]);
    out(quote(
      a +
      a, // comment
    ));`,
    [['𝒳', 'größe', '名前', 'quote(a)', 'a', 'a + 1', 'a + 2', 'a + 3', 'a + 4'], 'a +\n      a'],
  );

  prints(
    'says so where the call is not certain',
    `const a = [1];
    out([() => a.map(quote), () => quote.call(null, a), () => quote.bind(null, a)(), () => Reflect.apply(quote, null, a)].map(thrown));
    out([() => quote(...a), () => quote(), () => quote(a, a)].map(thrown));`,
    [
      [UNKNOWN, UNKNOWN, UNKNOWN, UNKNOWN],
      ['TypeError', 'TypeError', 'TypeError'],
    ],
  );

  const CODE =
    "const { quote, nameOf } = require('autoname'), mine = {}; console.log('>', quote(mine.a), nameOf(mine));";
  test.each([
    ['node -e', ['-e', CODE], ''],
    ['stdin', ['-'], CODE],
    ['the REPL', ['-i'], `${CODE}\n`],
    ['eval', ['-e', `eval(${JSON.stringify(CODE)})`], ''],
    ['new Function', ['-e', `new Function('require', ${JSON.stringify(CODE)})(require)`], ''],
    ['a file that was edited since', ['edited.cjs'], ''],
    ['a file with a BOM and CRLF', ['windows.cjs'], ''],
  ])('reads the code that runs in %s', async (_, args, input) => {
    const cwd = project({
      'edited.cjs': `require('fs').writeFileSync(__filename, require('fs').readFileSync(__filename, 'utf8').replace(/mine\\.a/, 'mine.b'));\n${CODE}`,
      'windows.cjs': `\ufeff\r\n\r\n${CODE}\r\n`,
    });
    expect((await run(args, { cwd, input })).stdout).toContain('> mine.a mine');
  });
});

prints(
  "argNames gives the caller's arguments as written",
  `const a = 1, list = [2];
  function plain() { return argNames(); }
  class Made { constructor() { this.args = argNames(); } }
  out([plain(a, list[0], 'x', ...list), plain(), new Made(a).args, thrown(() => list.map(plain)), thrown(() => plain.call(a, a))]);`,
  [[['a', 'list[0]', "'x'", '...list'], [], ['a'], UNKNOWN, UNKNOWN]],
);

describe('assignedName', () => {
  prints(
    'gives what the result is assigned to',
    `const f = () => assignedName(), list = [], a = {};
    const declared = f(); let x, y;
    x = y = f(); a.b = f(); list.push(f());
    const [pattern] = [f()], sum = f() + '';
    class Field { field = f(); }
    out([declared, x, a.b, { k: f() }, list, pattern, sum, new Field().field]);`,
    [['declared', 'x', 'a.b', { k: 'k' }, [null], 'pattern', 'null', 'field']],
  );

  prints(
    'sees through super() and await',
    `class Base { constructor() { this.name = assignedName(); } }
    class Middle extends Base {}
    class Leaf extends Middle { constructor() { super(); } }
    const users = new Leaf();
    async function early() { return assignedName(); }
    async function late() { await null; return assignedName(); }
    (async () => { const first = await early(), second = await late(); out([users.name, first, second]); })();`,
    [['users', 'first', 'second']],
  );
});

prints(
  "functionName gives the function's own name",
  `function plain() { return functionName(); }
  const arrow = () => functionName(), alias = { other: plain };
  class Box { method() { return functionName(); } static make() { return functionName(); } get size() { return functionName(); } ['a' + 'b']() { return functionName(); } }
  out([plain(), alias.other(), arrow(), new Box().method(), Box.make(), new Box().size, new Box().ab(), (() => functionName())(), functionName()]);`,
  [['plain', 'plain', 'arrow', 'method', 'make', 'size', 'ab', null, null]],
);

prints(
  'makeDict keys each argument by its name',
  `const a = 1, user = { id: 2, a: 4 }, cfg = { port: 3 };
  out(makeDict(a, user.id, cfg['port']));
  out([() => makeDict(a + 1), () => makeDict('a'), () => makeDict(...[a]), () => makeDict(a, user.a), () => makeDict(cfg[a])].map(thrown));`,
  [{ a: 1, id: 2, port: 3 }, Array(5).fill('TypeError')],
);

describe('details', () => {
  test.each(KINDS)('prints a line an argument to stderr, and returns what it got (%s)', async (kind) => {
    const { printed, stderr } = await runBody(
      kind,
      `const x = new Map([[1, { a: 2 }]]), y = 'text';
      out([details(x) === x, details(y, y.length), details.format(null)]);`,
    );
    expect(printed).toEqual([[true, ['text', 4], 'null = null  (null)']]);
    expect(stderr).toBe(
      "x = Map(1) { 1 => { a: 2 } }  (Map)\ny = 'text'  (string)\ny.length = 4  (number)\n",
    );
  });

  prints(
    'never throws, and says why it has no source',
    `const { proxy, revoke } = Proxy.revocable({}, {}); revoke();
    out([details.format(proxy), details.format.apply(null, [1])]);`,
    [
      [
        expect.stringMatching(/^proxy = </),
        expect.stringMatching(/^\? = 1 {2}\(number\) {2}\[.*call, apply or bind/),
      ],
    ],
  );
});
