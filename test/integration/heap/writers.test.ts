import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project, run } from '../../support/processes.mjs';
import { openSnapshot, program, warning, writeSnapshot } from '../../support/snapshots.js';

const RUNTIME = { tags: ['runtime'] };

test('a function may start at line -1, in a script with an offset', RUNTIME, async () => {
  const folder = project({
    'app.cjs': `const options = { filename: __dirname + '/wrapped.js', lineOffset: -1, columnOffset: -11 };
      globalThis.early = new (require('node:vm').runInThisContext('(function Early() {})', options))();
      require('node:v8').writeHeapSnapshot(process.argv[2]);`,
  });
  const target = await openSnapshot(await writeSnapshot(join(folder, 'app.cjs')), {});
  expect((await target.lookup({ instancesOf: 'Early' })).results).toMatchObject([{ name: 'early' }]);
});

test.each([
  [5, [warning('unknown-layout', 'only the first 5 characters')]],
  [100_000, []],
])('a snapshot with strings of up to %i characters is read', RUNTIME, async (limit, warnings) => {
  const file = join(project(), 'limited.heapsnapshot');
  await run([`--heap-snapshot-string-limit=${limit}`, program('leak.cjs'), file, '3']);
  const target = await openSnapshot(file, {});
  expect(await target.lookup({ expression: 'admin' })).toMatchObject({
    results: [{ name: 'admin' }],
    warnings,
  });
  expect((await target.top()).warnings).toEqual(warnings);
});

test('scopes with no descriptions, as Node 10.0 writes them, give names with no files and a warning', async () => {
  const file = await writeSnapshot(program('leak.cjs'), '3');
  writeFileSync(file, readFileSync(file, 'utf8').replace('"scope_info"', '"closure"'));
  const target = await openSnapshot(file, {});
  const warnings = [warning('unknown-layout', 'does not describe its scopes')];
  expect(await target.lookup({ instancesOf: 'AdminSession' })).toMatchObject({
    results: [{ name: 'admin', bindings: [{ file: null }] }],
    warnings,
  });
  expect((await target.top()).warnings).toEqual(warnings);
});
