import { describe, expect, test } from 'vitest';
import { KINDS, prints, runBody } from '../../support/programs.js';

const ROWS =
  'const rows = (found) => found.bindings.map(({ name, scope, frame }) => [name, scope, frame].join(" ").trim());';

describe('1. a binding', () => {
  prints(
    'is any kind of variable, or `this`',
    `${ROWS}
    const thing = { method(parameter) {
      var viaVar = this; let viaLet = this;
      try { throw this; } catch (caught) { { const inBlock = this; out(rows(lookup(this))); } }
    } };
    globalThis.viaGlobal = thing;
    thing.method(thing);
    function declared() {} class Declared {}
    out([nameOf(declared), nameOf(Declared), nameOf(IList), nameOf(Math)]);`,
    [
      [
        'this this 0',
        'inBlock block 0',
        'caught catch 0',
        'parameter local 0',
        'viaVar local 0',
        'viaLet local 0',
        'thing module 1',
        'viaGlobal global',
      ],
      ['declared', 'Declared', 'IList', 'Math'],
    ],
  );

  prints(
    'holds the very object, and is no getter',
    `const one = {}, twin = {}, proxy = new Proxy(one, new Proxy({}, { get() { out('trap'); } }));
    Object.defineProperty(globalThis, 'viaGetter', { get() { out('getter'); return one; } });
    const key = Symbol();
    out([one, twin, proxy, key].map((value) => lookup(value).bindings.at(-1).name));`,
    [['one', 'twin', 'proxy', 'key']],
  );

  test('may be in a `with`, or at the top of a classic script', async () => {
    const { printed } = await runBody(
      'cjs',
      `${ROWS}
      with ({ inWith: {} }) out(rows(lookup(inWith)));
      out(rows(require('node:vm').runInThisContext('let inScript = {}; (look) => look(inScript)')(lookup)));`,
    );
    expect(printed).toEqual([['inWith with 0'], ['inScript script 1']]);
  });

  test.each(KINDS)('has its function, file and line (%s)', async (kind) => {
    const { printed, main } = await runBody(
      kind,
      '\nfunction outer() {\n  const mine = [1, 2, 3];\n  return lookup(mine);\n}\nout(outer());',
    );
    expect(printed).toEqual([
      {
        object: { description: 'Array(3)' },
        name: 'mine',
        bindings: [
          {
            name: 'mine',
            scope: 'local',
            frame: 0,
            functionName: 'outer',
            file: main,
            line: 3,
            evidence: 'live',
          },
        ],
        paths: [],
        warnings: [],
      },
    ]);
  });
});

prints(
  "2. Node's frames and autoname's are skipped",
  `${ROWS}
  const emitter = new (process.getBuiltinModule('node:events'))();
  emitter.on('event', (heard) => out(rows(lookup(heard))));
  emitter.emit('event', emitter);`,
  [['heard local 0', 'emitter module 1']],
);

prints(
  '3. a variable is listed once, in the outermost frame that reaches it, captured or not',
  `${ROWS}
  function plain() { const mine = {}; const inner = (given) => rows(lookup(given)); return inner(mine); }
  function capturing() { const mine = {}; const inner = (given) => rows(lookup(given, { mine })); return inner(mine); }
  function recursive(level, depth) { return depth ? recursive(level, depth - 1) : rows(lookup(level)); }
  out(plain()); out(capturing()); out(recursive({}, 1));`,
  [
    ['given local 0', 'mine local 1'],
    ['given local 0', 'mine local 1'],
    ['level local 0', 'level local 1'],
  ],
);

prints(
  '4. bindings run from inner to outer, shadowed ones too, with the global object last',
  `${ROWS}
  globalThis.last = {};
  const make = (captured) => function () { const x = captured; { const x = captured; return rows(lookup(x)); } };
  const x = last;
  out(make(x).call(x));`,
  [['this this 0', 'x block 0', 'x local 0', 'captured closure 0', 'x module 1', 'last global']],
);

describe('5. the outermost name', () => {
  prints(
    'comes from the last scope, and the innermost is the first binding',
    `const both = (given) => [nameOf(given), nameOf(given, { inner: true })];
    const outer = {};
    { const middle = outer; out(both(middle)); }`,
    [['outer', 'given']],
  );

  prints(
    "prefers the program's own code to a dependency's",
    `const library = process.getBuiltinModule('node:module').createRequire(process.argv[1])('library');
    out(library((ours) => nameOf(ours)));
    out(library((...all) => nameOf(all[0])));`,
    ['ours', 'theirs'],
    {
      files: {
        'node_modules/library/index.js':
          'module.exports = (next) => { const theirs = {}; return next(theirs); };',
      },
    },
  );

  prints(
    'prefers any variable to `this`',
    `const name = (given) => nameOf(given);
    out(({ method() { return name(this); } }).method());
    out(({ method() { return nameOf(this); } }).method());`,
    ['given', 'this'],
  );
});

prints(
  '6. within a scope the variable declared first wins, in both modes',
  `let zebra; const apple = {}; zebra = apple;
  out([nameOf(apple), nameOf(apple, { inner: true })]);
  out(((second, first) => nameOf(first, { inner: true }))(apple, apple));`,
  [['zebra', 'zebra'], 'second'],
);

prints(
  '7. with no binding the name is null',
  'const box = { inside: {} }; out([nameOf({}), nameOf(box.inside), lookup([]).bindings]);',
  [[null, null, []]],
);

prints(
  '8. a primitive has only the names that it was passed through',
  `const a = 1, b = 1, text = 'x', big = 1n, yes = true, none = null; let unset;
  out([nameOf(b), nameOf(1), nameOf(a + 0), nameOf(text), nameOf(big), nameOf(yes), nameOf(none), nameOf(unset), nameOf(undefined)]);
  function pass(first, second) { return lookup(second).bindings.map(({ name, evidence }) => name + ' ' + evidence); }
  function change(given) { given = 1; return nameOf(given); }
  out([pass(a, b), pass(b, 1), pass(...[a], b), change(a)]);`,
  [
    ['b', null, null, 'text', 'big', 'yes', 'none', 'unset', null],
    [['second source', 'b source'], ['second source'], ['second source'], 'given'],
  ],
);
