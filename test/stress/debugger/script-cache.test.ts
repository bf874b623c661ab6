import { expect, test } from 'vitest';
import { runBody } from '../../support/programs.js';

test('the cache of scripts is bounded', async () => {
  const { printed } = await runBody(
    'cjs',
    `
    const fill = (from) => { for (let n = from; n < from + 2500; n++) new Function('nameOf', 'const v = {}; nameOf(v); //' + n + ' '.repeat(2000))(nameOf); };
    const heap = () => new Promise((resolve) => setTimeout(() => { gc(); gc(); resolve(process.memoryUsage().heapUsed); }));
    (async () => { fill(0); const before = await heap(); fill(2500); fill(5000); out(await heap() - before); })();`,
    { flags: ['--expose-gc', '--no-compilation-cache'] },
  );
  expect(printed[0]).toBeLessThan(5e6);
});
