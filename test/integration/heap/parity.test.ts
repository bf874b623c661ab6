// @module-tag runtime
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { attached } from '../../support/agent.js';
import { project, startInspected } from '../../support/processes.mjs';
import { buildShop, LONG_COMMENT, MINIFIED_BUNDLE, shopSources } from '../../support/snapshots.js';

function compiledByTsc(folder) {
  mkdirSync(join(folder, 'dist'));
  for (const [fileName, text] of Object.entries(shopSources())) {
    const compilerOptions = { module: 'commonjs', target: 'es2022', sourceMap: true, sourceRoot: '../src' };
    const { outputText, sourceMapText } = ts.transpileModule(text, { fileName, compilerOptions });
    const output = join(folder, fileName.replace(/^src(.*)ts$/, 'dist$1js'));
    writeFileSync(output, outputText.replace('\n', `${LONG_COMMENT}\n`));
    writeFileSync(`${output}.map`, sourceMapText);
  }
  return join(folder, 'dist/main.js');
}

/** A snapshot also has heap ids and holders, and lists objects in another order. */
function comparable({ results, groups, total, warnings }) {
  const described = results.map(({ object: { heapId, ...object }, name, bindings, paths, warnings }) => ({
    name,
    paths,
    // A snapshot does not record the size of a Map.
    object: { ...object, description: object.description.replace(/^Map\(\d+\)$/, 'Map') },
    bindings,
    warnings,
  }));
  const key = ({ name, paths, bindings }) => JSON.stringify([name, paths, bindings[0]?.line]);
  return { results: described.sort((a, b) => (key(a) < key(b) ? -1 : 1)), groups, total, warnings };
}

const QUESTIONS = [
  [{ instancesOf: 'Cache' }, {}, 8],
  [{ instancesOf: 'Item' }, {}, 11],
  [{ instancesOf: 'Item' }, { inner: true }, 11],
  [{ instancesOf: 'Service' }, {}, 1],
  [{ expression: 'settings' }, { inner: true }, 1],
  [{ expression: 'users' }, {}, 1],
  [{ expression: 'orderCache.entries' }, {}, 1],
  [{ expression: 'recent' }, {}, 2],
];

test.each([
  ['ES modules', (folder) => buildShop(folder, { format: 'esm' })],
  ['tsc with CommonJS', compiledByTsc],
  ['esbuild with CommonJS', (folder) => buildShop(folder, { format: 'cjs', sourcemap: 'inline' })],
  ['a minified bundle', (folder) => buildShop(folder, MINIFIED_BUNDLE)],
])('a process and its snapshot give the same names, paths and groups: %s', async (_, build) => {
  const folder = project(shopSources());
  const file = join(folder, 'shop.heapsnapshot');
  const { url } = await startInspected([build(folder), file]);
  const [live, snapshot] = await Promise.all([attached({ url }), attached({ snapshot: file })]);
  for (const [subject, options, count] of QUESTIONS) {
    const question = JSON.stringify([subject, options]);
    const expected = comparable(await live.lookup(subject, options));
    expect.soft(expected.results, question).toHaveLength(count);
    expect.soft(comparable(await snapshot.lookup(subject, options)), question).toEqual(expected);
  }
});

test("a path starts at a CommonJS file's exports where no variable leads, live and in a snapshot", async () => {
  const folder = project({
    'app.js': `exports.only = { part: new (class Exported {})() };
      process.stdin.resume();
      const { writeHeapSnapshot } = require('node:v8');
      setImmediate(() => console.log('ready', writeHeapSnapshot(process.argv[2])));`,
  });
  const file = join(folder, 'app.js');
  const { url, ready } = await startInspected([file, join(folder, 'app.heapsnapshot')]);
  for (const target of [await attached({ url }), await attached({ snapshot: ready })]) {
    const { results } = await target.lookup({ instancesOf: 'Exported' });
    expect(results.map(({ paths }) => paths)).toEqual([[`require(${JSON.stringify(file)}).only.part`]]);
  }
});
