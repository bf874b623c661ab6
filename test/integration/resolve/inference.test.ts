// @module-tag runtime
import { describe, expect, test } from 'vitest';
import { KINDS, prints, runBody } from '../../support/programs.js';

/** `caller` is optimised by V8's own command, and then run once more with `look` on. */
const hot = (definitions) => `
  let isLooking = false;
  const look = (value) => isLooking ? lookup(value) : null;
  ${definitions}
  const force = new Function('caller', 'callee', \`
    %NeverOptimizeFunction(callee); %PrepareFunctionForOptimization(caller);
    caller(); caller(); %OptimizeFunctionOnNextCall(caller); caller();\`);
  force(caller, callee);
  isLooking = true;
  const { bindings, warnings } = caller();
  out({ names: bindings.map(({ name, evidence }) => evidence === 'live' ? name : name + '*'), warnings: warnings.map(({ code }) => code) });`;
const NATIVES = { flags: ['--allow-natives-syntax'] };
const CALLEE = 'function callee(given) { return look(given); }';

describe('an optimised caller', () => {
  prints(
    'gets back the variable that it passed, frame by frame',
    hot(`${CALLEE}
      function middle(passed) { return callee(passed); }
      function caller() { const mine = new Map(), copy = mine; return middle(copy); }`),
    [{ names: ['value', 'given', 'passed', 'mine*', 'copy*'], warnings: [] }],
    NATIVES,
  );

  describe.each([
    ['a spread', CALLEE, 'const other = new Map(), rest = [new Map()]; return callee(...rest, other);'],
    [
      'a default',
      'function callee(given = new Map()) { return look(given); }',
      'const other = globalThis.nothing; return callee(other);',
    ],
    [
      'a pattern',
      'function callee({ given }) { return look(given); }',
      'const other = { given: new Map() }; return callee(other);',
    ],
    [
      'a bound function',
      `${CALLEE} const bound = callee.bind(null, new Map());`,
      'const other = new Map(); return bound(other);',
    ],
    ['call', CALLEE, 'const other = new Map(); return callee.call(other, new Map());'],
    ['apply', CALLEE, 'const other = new Map(); return callee.apply(other, [new Map()]);'],
    [
      'a built-in in between',
      CALLEE,
      'const other = Array.of(new Map()); return Array.from(other, callee)[0];',
    ],
    [
      'a reassigned parameter',
      'function callee(given) { given = new Map(); return look(given); }',
      'const other = new Map(); return callee(other);',
    ],
    ['a reassignment in the call', CALLEE, 'let other = new Map(); return callee(other, other = new Map());'],
  ])('is not guessed at through %s', (_, definitions, body) => {
    test.each(KINDS)('%s', async (kind) => {
      const [{ names }] = (await runBody(kind, hot(`${definitions} function caller() { ${body} }`), NATIVES))
        .printed;
      expect(names).toEqual(['value', 'given']);
    });
  });

  prints(
    'that may have lost a name says so',
    hot(`${CALLEE} function caller() { const mine = new Map(); return callee(...[mine]); }`),
    [{ names: ['value', 'given'], warnings: ['optimized-out'] }],
    NATIVES,
  );
});

describe('a caller that awaits', () => {
  const HELPER = `async function helper(given) {
    await null;
    const { bindings, warnings } = lookup(given);
    out([bindings.map(({ name }) => name).join(), ...warnings.map(({ code }) => code)]);
  }`;

  prints(
    'still gives its name, through several levels and for a primitive',
    `${HELPER}
    async function middle(passed) { await helper(passed); }
    async function main() { const mine = new Map(), count = 3, same = 3; await middle(mine); await helper(count); }
    main();`,
    [['given,passed,mine'], ['given,count']],
  );

  prints(
    'is not guessed at through Promise.all, a stored promise, a forwarded one or a reassignment',
    `${HELPER}
    async function forward(ignored) { return helper(new Map()); }
    async function main() {
      const mine = new Map();
      await Promise.all([helper(mine)]);
      const later = helper(mine); await later;
      await forward(mine);
      let moved = new Map(); queueMicrotask(() => { moved = null; });
      await helper(moved);
    }
    main();`,
    [
      ['given', 'async-caller'],
      ['given', 'async-caller'],
      ['given', 'async-caller'],
      ['given', 'async-caller'],
    ],
  );

  const wrapper = '(sent) => helper(new Map([[0, sent]]))';
  prints(
    'is followed into a method, but not into one that may have been replaced since the call',
    `${HELPER.replace('helper', 'send')} ${HELPER}
    const plain = { ${HELPER.replace('function helper', 'save')} };
    const swapped = { post: ${wrapper} }, merged = { put: ${wrapper} }, nested = { inner: { helper: ${wrapper} } };
    const namesake = { send: (sent) => send(new Map([[0, sent]])) };
    async function main() {
      const mine = new Map();
      await plain.save(mine);
      queueMicrotask(() => { swapped.post = helper; });
      await swapped.post(mine);
      queueMicrotask(() => Object.assign(merged, { put: helper }));
      await merged.put(mine);
      queueMicrotask(() => { nested.inner = { helper }; });
      await nested.inner.helper(mine);
      queueMicrotask(() => { namesake.send = send; });
      await namesake.send(mine);
    }
    main();`,
    [['given,mine'], ...Array(4).fill(['given', 'async-caller'])],
  );

  test('is not followed into an import that its module has reassigned', async () => {
    const library = `import { lookup } from 'autoname'; ${HELPER}
      export let send = (sent) => { send = helper; return helper(new Map([[0, sent]])); };`;
    const body = `import { send } from './library.mjs';
      async function main() { const mine = new Map(); await send(mine); }
      main();`;
    const { printed } = await runBody('mjs', body, { files: { 'library.mjs': library } });
    expect(printed).toEqual([['given', 'async-caller']]);
  });

  prints(
    "is warned of with the call's own variables first",
    `async function helper(given) { await null; out(lookup(given).warnings[0].message.includes('e (')); }
    async function main(a, b, c, d, e) { await helper(e ?? null); }
    main(1, 2, 3, 4, new Map());`,
    [true],
  );
});

prints(
  'a callback that sees only the parameter of a call that has returned says so',
  `const codes = (value) => lookup(value).warnings.map(({ code }) => code), named = new Map();
  function save(record) { return Promise.resolve(named).then(() => out(codes(record))); }
  (async () => { const order = new Map(); await save(order); await save(named); })();`,
  [['async-caller'], []],
);

prints(
  'an async function whose caller is out of sight says so',
  `async function helper(given) { await null; out(lookup(given).warnings.map(({ code }) => code)); }
  (async () => { const mine = new Map(), later = helper(mine); await new Promise(setImmediate); await later; })();`,
  [['async-caller']],
);

prints(
  "a class's static block, which has no scopes on Node 20, still gives its variables",
  'const outer = new Map(); class A { static { const inner = new Map(); out([nameOf(inner), nameOf(outer)]); } }',
  [['inner', 'outer']],
);
