import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project, run } from './processes.mjs';

const HELPERS =
  '{ Autoname, AutonameError, argName, argNames, assignedName, assignedNames, details, functionName, locals, lookup, makeDict, nameAll, nameOf, namesOf, namespace, pick, quote }';

/** `out(value)` prints a line of JSON, and `thrown(action)` gives the name and code of what that throws. */
const SUPPORT = `
globalThis.out = (value) => console.log(JSON.stringify(value === undefined ? '(undefined)' : value));
globalThis.thrown = (action) => { try { action(); } catch (error) { return [error.name, error.code].join(' ').trim(); } };`;

/** On one line, so that the body's lines count from 1. */
const PRELUDES = {
  mjs: `import ${HELPERS} from 'autoname'; import { IList } from 'autoname/ilist';`,
  cjs: `const ${HELPERS} = require('autoname'); const { IList } = require('autoname/ilist');`,
};

export const KINDS = Object.keys(PRELUDES);

/** Runs `body` as a real program, with every helper imported. `printed` has what it gave to `out`. */
export async function runBody(kind, body, { files = {}, flags = [] } = {}) {
  const folder = project({ ...files, 'support.cjs': SUPPORT, [`main.${kind}`]: PRELUDES[kind] + body });
  const main = join(folder, `main.${kind}`);
  const ran = await run([...flags, '--require', './support.cjs', main], { cwd: folder });
  expect(ran.code, ran.stderr).toBe(0);
  const printed = ran.stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  return { ...ran, printed, main, folder };
}

/** A test that `body` prints `expected`, as an ES module and as CommonJS. */
export function prints(title, body, expected, options) {
  test.each(KINDS)(`${title} (%s)`, async (kind) => {
    expect((await runBody(kind, body, options)).printed).toEqual(expected);
  });
}
