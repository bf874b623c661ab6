// Each toolchain builds a sample server once. Every way of asking must then give the author's names and lines.
import { readFileSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { attached, only, otherDebugger } from '../support/agent.js';
import { BUILDS, built, installToolchains, served } from '../support/builds.mjs';
import { autoname, fixture, markedLine, project } from '../support/processes.mjs';

/** `store` is the parameter at `line`. `imported` is the import of `orderCache` in the file that has `caller`. */
const SAMPLES = {
  plain: {
    order: (id) => `/${id}`,
    condition: "id === '/7'",
    self: '/self',
    line: 'src/load.js:2',
    store: 'src/load.js:1',
    caller: 'src/app.js:7',
    imported: 'src/app.js:1',
    declared: { orderCache: 'src/stores.js:3', userCache: 'src/stores.js:4' },
  },
  nest: {
    order: (id) => `/orders/${id}`,
    condition: "id === '7'",
    self: '/self',
    line: 'src/load.ts:3',
    store: 'src/load.ts:2',
    caller: 'src/orders.service.ts:9',
    imported: 'src/orders.service.ts:2',
    declared: { orderCache: 'src/cache.ts:4', userCache: 'src/cache.ts:5' },
  },
  next: {
    order: (id) => `/api/orders?id=${id}`,
    condition: "id === '7'",
    self: '/api/self',
    line: 'lib/load.js:2',
    store: 'lib/load.js:1',
    caller: 'app/api/orders/route.js:6',
    imported: 'app/api/orders/route.js:1',
    declared: { orderCache: 'lib/stores.js:3', userCache: 'lib/stores.js:4' },
  },
};
const timeoutMs = 120_000;

beforeAll(installToolchains);

describe.each(Object.keys(BUILDS))('%s', (name) => {
  const kind = BUILDS[name].sample;
  const sample = SAMPLES[kind];
  let folder: string;
  let server: Awaited<ReturnType<typeof served>>;
  beforeAll(async () => {
    folder = await built(name);
    server = await served(name, folder, sample.order(1));
  });
  afterAll(() => server?.stop());

  const place = ({ file, line }) => `${relative(folder, file)}:${line}`;
  const places = ({ bindings }) => bindings.map((binding) => `${binding.name} ${place(binding)}`);
  const warningsOf = ({ warnings, results }) => [
    ...warnings,
    ...results.flatMap((result) => result.warnings),
  ];
  /** A bundler may keep an export in no variable. The import is then the binding, and leads to the declaration. */
  const declarations = ({ bindings }) => [
    ...new Set(bindings.map((binding) => place(binding.importedFrom ?? binding))),
  ];

  async function lookUpAt(expression, options, orders = [2, 7]) {
    const target = await attached({ url: server.url });
    let requests = Promise.resolve();
    const onProgress = ({ stage }) => {
      for (const id of stage === 'waiting' ? orders : [])
        requests = requests.then(() => server.get(sample.order(id)));
    };
    const report = await target.lookup({ expression }, { ...options, timeoutMs, onProgress });
    await requests;
    expect(warningsOf(report)).toEqual([]);
    return only(report);
  }

  async function expectIdleAnswers(target) {
    const instances = await target.lookup({ instancesOf: 'Cache' }, { timeoutMs });
    const named = instances.results.filter((result) => result.name !== null);
    expect(Object.fromEntries(named.map((result) => [result.name, declarations(result)]))).toEqual({
      orderCache: [sample.declared.orderCache],
      userCache: [sample.declared.userCache],
    });
    expect(named.map(({ object }) => object.description)).toEqual(['Cache', 'Cache']);
    // `next dev --webpack` runs webpack in the server, and webpack has a class of this name too.
    const results = name === 'next-dev-webpack' ? named : instances.results;
    expect(warningsOf({ ...instances, results })).toEqual([]);

    const report = await target.lookup({ expression: 'userCache' }, { timeoutMs });
    const result = only(report);
    expect([result.name, result.object.description, declarations(result), warningsOf(report)]).toEqual([
      'userCache',
      'Cache',
      [sample.declared.userCache],
      [],
    ]);
  }

  test('--at with --if', async () => {
    const result = await lookUpAt('store', { at: sample.line, if: sample.condition });
    expect([result.name, result.object.description]).toEqual(['orderCache', 'Cache']);
    expect(places(result).slice(0, 2)).toEqual([`store ${sample.store}`, `orderCache ${sample.imported}`]);
    expect(place(result.bindings[1].importedFrom)).toBe(sample.declared.orderCache);
  });

  test("--at in the caller, by the file's whole path", async () => {
    const result = await lookUpAt('orderCache', { at: join(folder, sample.caller) }, [2]);
    expect(places(result)).toContain(`orderCache ${sample.imported}`);
  });

  test.runIf(kind === 'nest')('the property that was passed', async () => {
    const { name: parameter, passedAs } = await lookUpAt('store', { at: sample.line, if: "id === 'p7'" });
    expect([parameter, passedAs.text, place(passedAs)]).toEqual([
      'store',
      'this.priceCache',
      'src/orders.service.ts:11',
    ]);
  });

  test('--instances, and an expression on the idle server', async () => {
    await expectIdleAnswers(await attached({ url: server.url }));
  });

  test('--snapshot', async () => {
    const snapshot = join(project(), 'server.heapsnapshot');
    const { client, send } = await otherDebugger(server.url);
    const expression = `process.getBuiltinModule('v8').writeHeapSnapshot(${JSON.stringify(snapshot)})`;
    await send('Runtime.evaluate', { expression });
    await client.close();
    await expectIdleAnswers(await attached({ snapshot }));
  });

  test('the helpers inside the build', async () => {
    expect(await server.get(sample.self)).toEqual(['orderCache', 'given.entries', 'usersTable']);
  });

  test.runIf(kind === 'plain')('--at in a launched program whose lines have shifted', async () => {
    const args = [
      'name',
      'conn',
      '--at',
      'src/shift.js:11',
      '--json',
      '--kill',
      '--',
      process.execPath,
      'dist/shift.js',
    ];
    const { stdout, stderr } = await autoname(args, { cwd: folder });
    expect(stdout, stderr).not.toBe('');
    const report = JSON.parse(stdout);
    expect([only(report).name, warningsOf(report)]).toEqual(['primaryPool', []]);
  });

  test.runIf(name === 'webpack').each([
    ['copy', 'callback', 'copy', 'drain'],
    ['target', 'loop', 'pool', 'run'],
    ['given', 'awaited', 'pool', 'later'],
  ])(
    '%s, in a function that the minifier has moved and left unmapped',
    async (expression, mark, expected, owner) => {
      const file = mark === 'callback' ? 'src/once.js' : 'src/steps.js';
      const at = `${file}:${markedLine(fixture(`builds/plain/${file}`), mark)}`;
      const args = ['name', expression, '--at', at, '--json', '--', process.execPath, 'dist/once.js'];
      const { stdout, stderr } = await autoname(args, { cwd: folder });
      expect(stdout, stderr).not.toBe('');
      const { name: found, bindings } = only(JSON.parse(stdout));
      expect([found, bindings[0].name, bindings[0].functionName]).toEqual([expected, expression, owner]);
    },
  );

  test.runIf(name === 'webpack')("Babel's parser stays out of the bundle", () => {
    const bundle = join(folder, 'dist/main.js');
    const { sources } = JSON.parse(readFileSync(`${bundle}.map`, 'utf8'));
    expect(sources.filter((source) => source.includes('@babel'))).toEqual([]);
    expect(statSync(bundle).size).toBeLessThan(450 * 1024);
  });
});
