// @module-tag runtime
// A live process whose scripts are not on this disk, as in a container, after a deployment, or under tsx.
import { rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { attached, codesOf } from '../../support/agent.js';
import { autoname, project, startInspected } from '../../support/processes.mjs';
import { proxyTo } from '../../support/proxy.js';
import { tool } from '../../support/toolchains.js';
import { sumOf } from './support.js';

// A snapshot has all of a short script, so the padding makes this a long one.
const sourceWith = (log) => `class Entry { body = Buffer.alloc(20_000); }

const ${log} = [];
for (let id = 0; id < 100; id++) ${log}.push(String.bind(new Entry()));
setInterval(() => [${log}, Entry, '${'padding '.repeat(200)}'], 1e6);
console.log('ready');`;
const SOURCE = sourceWith('requestLog');

const minify = (source, sourcemap) =>
  transformSync(source, { format: 'cjs', minify: true, sourcemap, sourcefile: 'app.js' });
const withMapFile = ({ code, map }) => ({
  'out.js': `${code}//# sourceMappingURL=out.js.map`,
  'out.js.map': map,
});
const TSX = ['--import', pathToFileURL(tool('tsx/dist/loader.mjs')).href];

/** Starts the first of `files`, and then calls `change` with its path. */
async function started(files, change = () => {}, flags = []) {
  const main = join(project(files), Object.keys(files)[0]);
  const program = await startInspected([...flags, main]);
  change(main);
  return { program, target: await attached({ url: program.url }) };
}

const placeOf = ({ text, file, line }) => `${text} ${basename(file)}:${line}`;
const firstRow = ({ rows }) => placeOf(rows[0].holders[0]);

describe.each([
  ['plain code that was deleted', () => started({ 'app.js': SOURCE }, rmSync), 'app.js'],
  [
    'plain code that was edited',
    () => started({ 'app.js': SOURCE }, (main) => writeFileSync(main, `\n\n${SOURCE}`)),
    'app.js',
  ],
  [
    'a bundle with its map inside',
    () => started({ 'out.js': minify(SOURCE, 'inline').code }, rmSync),
    'app.js',
  ],
  ['a bundle with a map beside it', () => started(withMapFile(minify(SOURCE, true)), rmSync), 'app.js'],
  ['CommonJS under tsx', () => started({ 'app.cts': SOURCE }, undefined, TSX), 'app.cts'],
  ['an ES module under tsx', () => started({ 'app.mts': SOURCE }, undefined, TSX), 'app.mts'],
])('%s', (_, start, file) => {
  test("top and a deep look-up give the author's names and lines", async () => {
    const { target } = await start();
    const top = await target.top();
    expect(firstRow(top)).toBe(`requestLog ${file}:3`);
    const deep = await target.lookup({ instancesOf: 'Entry' }, { deep: true });
    expect(deep.heldBy.flatMap(({ holders }) => holders.map(placeOf))).toEqual([
      `requestLog[...] → this ${file}:3`,
    ]);
    expect([...codesOf(top), ...codesOf(deep)]).not.toContain('generated-names');
  });
});

test("the map of a later build gives none of that build's names", async () => {
  const later = withMapFile(
    minify(`let hits = 0;\nglobalThis.hit = () => hits++;\n${sourceWith('auditTrail')}`, true),
  );
  const deploy = (main) => {
    writeFileSync(main, later['out.js']);
    writeFileSync(`${main}.map`, later['out.js.map']);
  };
  const { target } = await started(withMapFile(minify(SOURCE, true)), deploy);
  const top = await target.top();
  expect(firstRow(top)).toMatch(/^\w out\.js:1$/);
  expect(codesOf(top)).toEqual(['generated-names']);
});

test('growth has the lines too, and none of it comes from reading the scripts', async () => {
  const { target } = await started(
    { 'app.js': `require(${JSON.stringify(tool('fastify'))});${SOURCE}` },
    rmSync,
  );
  const { rows } = await target.top({ forMs: 1, limit: 1000 });
  const log = rows.find(({ holders }) => holders[0]?.text === 'requestLog');
  expect(log).toMatchObject({ growthBytes: 0, holders: [{ line: 3 }] });
  // The tables that V8 makes for a debugger would take about 1 MB here.
  expect(sumOf(rows, 'growthBytes')).toBeLessThan(200_000);
});

test('a holder that only the earlier snapshot has keeps the warning about its name', async () => {
  const source = `${SOURCE.replace('const requestLog', 'let requestLog')}
    process.stdin.on('data', () => { requestLog = null; console.log('cleared'); });`;
  const { program } = await started({ 'out.js': minify(source, 'inline').code }, rmSync);
  const isSnapshot = (method) => method === 'HeapProfiler.takeHeapSnapshot';
  const proxy = await proxyTo(program.url, async (step) => {
    const { methods } = proxy;
    if (isSnapshot(methods[step - 1]) && methods.filter(isSnapshot).length === 2) await program.ask('clear');
  });
  const report = await (await attached({ url: proxy.url })).top({ forMs: 1, limit: 1000 });
  expect(report.rows.filter(({ growthBytes }) => growthBytes < -1e6)).toMatchObject([
    { bytes: 0, holders: [{ text: expect.stringMatching(/^\w$/) }] },
  ]);
  expect(codesOf(report)).toContain('generated-names');
});

/** Runs `top` on a minified program, through a proxy that sees each command. */
async function topThroughProxy(change, onCommand = () => {}) {
  const { program } = await started({ 'out.js': minify(SOURCE, 'inline').code }, change);
  const proxy = await proxyTo(program.url, (step, faults) => onCommand(proxy.methods[step - 1], faults));
  const report = await (await attached({ url: proxy.url })).top();
  return { report, switches: proxy.methods.filter((method) => /^Debugger\.(en|dis)able$/.test(method)) };
}

test('the debugger is on only while absent scripts are read', async () => {
  expect((await topThroughProxy()).switches).toEqual([]);
  expect((await topThroughProxy(rmSync)).switches).toEqual(['Debugger.enable', 'Debugger.disable']);
});

test('a connection that is lost after the snapshot still gives its rows, with warnings', async () => {
  const { report } = await topThroughProxy(
    rmSync,
    (method, { cut }) => method === 'Debugger.getScriptSource' && cut(),
  );
  expect(firstRow(report)).toMatch(/^\w out\.js:null$/);
  expect(codesOf(report).sort()).toEqual(['generated-names', 'target-ended']);
});

test("a dependency's warning gives a step that works for a process", async () => {
  const files = { 'app.js': "require('dep');", 'node_modules/dep/index.js': minify(SOURCE, 'inline').code };
  const { target } = await started(files, (main) =>
    rmSync(join(main, '../node_modules'), { recursive: true }),
  );
  const { warnings } = await target.top();
  expect(warnings).toEqual([
    { code: 'generated-names', message: expect.stringMatching(/Run autoname where/) },
  ]);
});

test('a launched program is asked for its scripts too', async () => {
  const source = `${SOURCE}\nrequire('node:fs').rmSync(__filename);`;
  const cwd = project({ 'out.js': minify(source, 'inline').code });
  const { stdout, code } = await autoname(['top', '--kill', '--', process.execPath, 'out.js'], { cwd });
  expect([code, stdout]).toEqual([0, expect.stringMatching(/requestLog .* app\.js:3/)]);
});

test('a program that has finished is not harmed by being asked for its scripts', async () => {
  const source = SOURCE.replace('setInterval(', "process.stdin.resume().on('error', ");
  const { program, target } = await started({ 'app.js': source }, rmSync);
  const onProgress = ({ stage }) => stage === 'waiting' && program.child.stdin.end();
  const outcome = await target.top({ forMs: 600_000, limit: 1000, onProgress }).then(
    ({ rows }) => rows.find(({ holders }) => holders[0]?.text === 'requestLog').holders[0].file,
    ({ code }) => code,
  );
  expect(outcome).toMatch(process.versions.node.startsWith('20.') ? /app\.js$/ : 'target-exited');
  expect(await program.finished).toMatchObject({ code: 0 });
});
