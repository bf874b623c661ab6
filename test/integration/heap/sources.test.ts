// @module-tag runtime
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project, run } from '../../support/processes.mjs';
import {
  onlyInstance,
  onlyValue,
  openSnapshot,
  snapshotOf,
  warning,
  writeSnapshot,
} from '../../support/snapshots.js';

const WRITE = "setImmediate(require('node:v8').writeHeapSnapshot, process.argv[2]);\n";
const PADDING = `// ${'x'.repeat(1100)}\n`;
const BODY = 'const pool = {};\nglobalThis.kept = () => pool;\n';

function programOf(text: string, others: Record<string, string> = {}): string {
  return join(project({ 'app.js': text, ...others }), 'app.js');
}

test('a file on disk gives lines only while it is what ran', async () => {
  const file = programOf(`${PADDING}${BODY}\n\n${WRITE}`);
  const snapshot = await writeSnapshot(file);
  const text = readFileSync(file, 'utf8');
  const lineWith = async (edited: string): Promise<number | null | undefined> => {
    writeFileSync(file, edited);
    return (await onlyValue(await openSnapshot(snapshot, {}), 'pool')).bindings[0]?.line;
  };
  expect(await lineWith(text)).toBe(2);
  expect(await lineWith(text.replace('// x', '// y'))).toBeNull();
  expect(await lineWith(`${text}// and some more\n`)).toBeNull();
  expect(await lineWith(`${PADDING}\n\n${BODY}${WRITE}`)).toBeNull();
});

test('a short script needs no file', async () => {
  const file = programOf(`\n\n${BODY}${WRITE}`);
  const snapshot = await writeSnapshot(file);
  rmSync(file);
  expect((await onlyValue(await openSnapshot(snapshot, {}), 'pool')).bindings).toMatchObject([
    { file, line: 3 },
  ]);
});

test('a top level that is still running is a module, and its other variables are on the stack', async () => {
  const write = "require('node:v8').writeHeapSnapshot(process.argv[2]);";
  const target = await snapshotOf(
    programOf(`${BODY}class Local {}\nconst local = new Local();\n${write}\nString(local);`),
  );
  expect((await onlyValue(target, 'pool')).bindings).toMatchObject([{ scope: 'module', line: 1 }]);
  expect(await onlyInstance(target, 'Local')).toMatchObject({
    name: null,
    warnings: [warning('unnamed-holder', 'running function')],
  });
});

test('a nameless function is not taken for the top level of a file that has none', async () => {
  const target = await snapshotOf(programOf(`(() => {\n${BODY}})();\n${WRITE}`));
  expect((await onlyValue(target, 'pool')).bindings).toMatchObject([{ scope: 'closure', line: 2 }]);
});

test('warns that names are generated where a script has a source map', async () => {
  const target = await snapshotOf(programOf(`${BODY}${WRITE}//# sourceMappingURL=app.js.map\n`));
  expect((await onlyValue(target, 'pool')).warnings).toEqual([warning('generated-names', 'app.js')]);
});

test("prefers the program's own variables to a dependency's, for names and for paths", async () => {
  const dependency = `class Inner {}
    const cache = { inner: new Inner() };
    globalThis.keptByDependency = () => cache;
    module.exports = () => cache;`;
  const app = `const app = { parts: { inner: require('zlibrary')().inner } };
    const mine = require('zlibrary')();
    globalThis.kept = () => app;\n`;
  const files = { 'node_modules/zlibrary/index.js': dependency };
  const indirect = await snapshotOf(programOf(`${app}${WRITE}`, files));
  expect((await onlyInstance(indirect, 'Inner')).paths).toEqual(['app.parts.inner']);
  const direct = await snapshotOf(programOf(`${app}globalThis.also = () => mine;\n${WRITE}`, files));
  expect(await onlyValue(direct, 'cache')).toMatchObject({ name: 'mine', bindings: { length: 2 } });
});

test('reaches exports that no variable leads to through require()', async () => {
  const file = programOf(`exports.only = new (class Exported {})();\n${WRITE}`);
  const { paths } = await onlyInstance(await snapshotOf(file), 'Exported');
  expect(paths).toEqual([`require(${JSON.stringify(file)}).only`]);
});

test("a block belongs to the function around it, also when that function's own scope is not kept", async () => {
  const nested = `function outer(captured) {
    const methods = { inner() { { const pool = {}; return () => [pool, captured]; } } };
    return methods.inner();
  }
  globalThis.kept = outer({});\n`;
  const target = await snapshotOf(programOf(`${nested}${WRITE}`));
  expect((await onlyValue(target, 'pool')).bindings).toMatchObject([
    { scope: 'block', functionName: 'inner' },
  ]);
});

test.runIf(process.features.typescript)(
  'TypeScript that Node runs with its types blanked has its lines',
  async () => {
    const typed = `${PADDING}const pool: object = {};\nglobalThis.kept = <T>(given: T): object => pool;\n${WRITE}`;
    const file = join(project({ 'app.cts': typed }), 'app.cts');
    const snapshot = join(project(), 'app.heapsnapshot');
    await run([file, snapshot]);
    expect((await onlyValue(await openSnapshot(snapshot, {}), 'pool')).bindings).toMatchObject([
      { file, line: 2 },
    ]);
  },
);

test('a script has its lines whatever characters it starts with, and however its name was put together', async () => {
  const runner = `const file = ['x', __dirname, '/script.js'].join('').slice(1);
    require('node:vm').compileFunction(require('node:fs').readFileSync(file, 'utf8'), [], { filename: file })();\n`;
  const file = programOf(`${runner}${WRITE}`, { 'script.js': `// \ufffd \u{1F600} \0 é${PADDING}${BODY}` });
  expect((await onlyValue(await snapshotOf(file), 'pool')).bindings).toMatchObject([
    { file: file.replace('app.js', 'script.js'), line: 2 },
  ]);
});
