// @module-tag runtime
import { expect, test } from 'vitest';
import { runBody } from '../../support/programs.js';

const SHOW = `const nap = () => new Promise(setImmediate);
  const show = ({ bindings, warnings }) => out([...bindings.map(({ name }) => name), ...warnings.map(({ code }) => code)]);`;
const shown = async (body) => (await runBody('cjs', `${SHOW}\n(async () => { ${body} })();`)).printed;

test.each([
  [
    'an object that is given a `then` later',
    `async function f(given, again) {
      await nap();
      if (again) { const later = {}; later.then = (resolve) => resolve(f({}, false)); return later; }
      await nap();
      show(lookup(given));
    }
    const wrong = {}; await f(wrong, true);`,
  ],
  [
    'a bound parent class',
    `class Parent { constructor(given) { show(lookup(given)); } }
    const Bound = Parent.bind(null, 1); Bound.prototype = Parent.prototype;
    class Child extends Bound { constructor(wrong) { super(wrong); } }
    new Child(1);`,
  ],
  [
    'a global that held a bound copy',
    `function real(given) { callee = real; show(lookup(given)); }
    callee = real.bind(null, 1);
    const wrong = 1; callee(wrong);`,
  ],
])('no name is inferred through %s', async (_, body) => {
  const [found] = await shown(body);
  expect(found[0]).toBe('given');
  expect(found).not.toContain('wrong');
});

test.each([
  [
    'a bound callback',
    'const mine = {}; queueMicrotask(((given) => show(lookup(given))).bind(null, mine)); await nap();',
  ],
  [
    'a rest parameter',
    `async function rest(...all) { await nap(); const given = all[0]; show(lookup(given)); }
    const mine = {}; await rest(mine);`,
  ],
])('a name that %s hides is warned of', async (_, body) => {
  expect(await shown(body)).toEqual([['given', 'async-caller']]);
});
