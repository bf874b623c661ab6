import { describe, expect, test } from 'vitest';
import { prints, runBody } from '../../support/programs.js';

prints(
  'nameOf and lookup check their options',
  `out([thrown(() => nameOf({}, true)), thrown(() => lookup({}, { inner: 1 }))]);`,
  [['TypeError', 'TypeError']],
);

prints(
  'namesOf gives what the caller can see, and compares primitives by value',
  `const outer = {}, hidden = outer, one = 1, uno = 1;
  function see(given) { const hidden = 0; { const inner = given; return namesOf(given); } }
  function other() { const elsewhere = outer; return see(elsewhere); }
  out([other(), namesOf(1), namesOf({})]);`,
  [[['inner', 'given', 'outer'], ['one', 'uno'], []]],
);

describe('Autoname', () => {
  const thing = (
    args = '',
  ) => `class Thing {} Object.defineProperty(Thing.prototype, 'name', new Autoname(${args}));
    const func = (anobject) => anobject.name;`;

  prints(
    'gives the outermost name',
    `${thing()} const o = new Thing(), g = o; out([g.name, func(o), new Thing().name]);`,
    [['o', 'o', null]],
  );
  prints(
    'gives the innermost name',
    `${thing('true, { inner: true }')} const o = new Thing(); out(func(o));`,
    ['anobject'],
  );

  prints(
    'is pinned, turned off and turned on for each instance, frozen or not',
    `${thing()} const a = Object.freeze(new Thing()), b = new Thing();
    for (const setting of ['pinned', false, null, true]) { a.name = setting; out([a.name, b.name]); }
    out([1, undefined, {}].map((bad) => thrown(() => { a.name = bad; })));
    out([thrown(() => new Autoname(1)), thrown(() => new Autoname(true, { bind: 'yes' }))]);`,
    [
      ['pinned', 'b'],
      [null, 'b'],
      [null, 'b'],
      ['a', 'b'],
      ['TypeError', 'TypeError', 'TypeError'],
      ['TypeError', 'TypeError'],
    ],
  );

  prints(
    'starts as it is told',
    `${thing("'unnamed'")} const a = new Thing(); out(a.name); a.name = true; out(a.name);`,
    ['unnamed', 'a'],
  );

  prints(
    'with bind keeps the first name that it finds, and never a null',
    `${thing('true, { bind: true }')} const box = [new Thing()];
    out(box[0].name);
    { const first = box[0]; out(first.name); }
    const second = box[0]; out(second.name);`,
    [null, 'first', 'first'],
  );
});

prints(
  "locals gives the caller's own variables",
  `const outside = 0;
  function inside(a, { b }) { const c = 3; { let c = 4; var d; return Object.entries(locals()); } const later = 5; }
  out(inside(1, { b: 2 }));`,
  [
    [
      ['a', 1],
      ['b', 2],
      ['c', 4],
      ['d', null],
    ],
  ],
);

prints(
  "pick takes variables from the caller's scopes",
  `const outer = 1;
  function inside(a) { const b = 2; return [pick('a', 'b', 'outer'), Object.keys(pick('Math'))]; }
  out(inside(0));
  out([thrown(() => pick('unknown')), thrown(() => pick('later')), thrown(() => pick(1))]);
  const later = 1;`,
  [
    [{ a: 0, b: 2, outer: 1 }, ['Math']],
    ['ReferenceError', 'ReferenceError', 'TypeError'],
  ],
);

prints(
  'nameAll labels objects, and not functions, imports or what the filter refuses',
  `const a = {}, alias = a, b = [], frozen = Object.freeze({}), number = 1, skipped = {};
  function helper() {}
  out(nameAll({ filter: (name, value) => value !== skipped }));
  out([a.name, b.name, skipped.name, helper.name, typeof module === 'object' && module.name || null]);
  out(((given) => { const mine = {}; return [nameAll({ key: 'label' }), mine.label, given.label]; })({}));`,
  [
    ['a', 'b'],
    ['a', 'b', null, 'helper', null],
    [['given', 'mine'], 'mine', 'given'],
  ],
);

prints(
  'namespace names what is assigned into it, and stores the rest',
  `const ns = namespace(), labelled = namespace({ key: 'id' });
  ns.b = {}; ns.number = 1; ns.none = null; ns.frozen = Object.freeze({}); labelled.c = {};
  out([ns, labelled]);`,
  [[{ b: { name: 'b' }, number: 1, none: null, frozen: {} }, { c: { id: 'c' } }]],
);

prints(
  "pick reads the global object's getters, as writing the name would",
  `Object.defineProperty(globalThis, 'computed', { get: () => 7 });
  const picked = pick('process', 'Buffer', 'computed', 'fetch', 'AbortController');
  out([picked.process === process, picked.Buffer === Buffer, picked.computed, picked.AbortController === AbortController]);`,
  [[true, true, 7, true]],
);

test('locals and pick give an undefined that is real, and leave V8 as it was', {
  tags: ['runtime'],
}, async () => {
  const { printed, stderr } = await runBody(
    'cjs',
    `const { cachedDataVersionTag } = require('node:v8'), before = cachedDataVersionTag();
    function inside(given) { const missing = given.nothing; return [Object.keys(locals()), 'missing' in pick('missing')]; }
    out([...inside({}), cachedDataVersionTag() === before]);`,
  );
  expect([printed, stderr]).toEqual([[[['given', 'missing'], true, true]], '']);
});

prints(
  'a helper that is reached indirectly takes no name from the call',
  `const one = 1, uno = 1, how = 'apply', { apply } = Reflect;
  out([nameOf[how](one, [uno, undefined]), apply(nameOf, one, [uno, {}, 0]), nameOf.bind(null, uno)(...[])]);`,
  [[null, null, null]],
);
