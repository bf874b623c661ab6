// @module-tag runtime
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fixture, project, run } from '../../support/processes.mjs';

/** V8 then optimises a hot function at once, and not whenever another thread gets round to it. */
const FLAGS = ['--no-concurrent-recompilation'];

async function output(name) {
  const cwd = project({ [name]: readFileSync(fixture(`names/${name}`), 'utf8') });
  const { code, stdout, stderr } = await run([...FLAGS, name], { cwd, env: { NO_COLOR: '1' } });
  expect(code, stderr).toBe(0);
  return { lines: stdout.trimEnd().split('\n'), stderr };
}

const warned = (...names) => names.map((name) => `${name} [ 'async-caller' ]`);

describe.concurrent('programs that are hard to get right', () => {
  test.each([
    ['method-returns-stored-promise.mjs', warned('node')],
    ['recursion-through-new-promise.mjs', warned('node')],
    ['retry-with-primitive.mjs', ['left = 0']],
    ['hot-rebound-private.cjs', [expect.stringMatching(/^(c|ctx)$/)]],
    ['unrelated-async-caller.mjs', ['rows []', 'pool []']],
    ['callback-parameter.mjs', warned('v', 'v', 'db')],
    ['unusual-awaits.mjs', warned('x', 'x', 'this')],
    ['bind-in-constructor.mjs', ['this users']],
  ])('%s', async (name, expected) => {
    expect((await output(name)).lines).toEqual(expected);
  });

  test('hot-locals.mjs', async () => {
    const { lines, stderr } = await output('hot-locals.mjs');
    expect(lines).toEqual(['[["i",5]]', 'optimized-out']);
    expect(stderr).toContain('locals() left out price, total');
  });

  test('hot-namesof-nameall.mjs', async () => {
    const { lines, stderr } = await output('hot-namesof-nameall.mjs');
    expect(lines).toEqual(["[ 'c' ] []"]);
    expect(stderr).toContain('namesOf() could not compare a, b');
    expect(stderr).toContain('nameAll() left out a');
  });

  test.skipIf(Number.parseInt(process.versions.node, 10) < 24)('hot-using.cjs', async () => {
    expect((await output('hot-using.cjs')).lines).toEqual(["v [ 'optimized-out' ]"]);
  });
});
