import { cpSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import type { Target } from '../../../dist/agent/api.js';
import { autoname, markedLine, project, startReady } from '../../support/processes.mjs';
import {
  buildShop,
  MINIFIED_BUNDLE,
  onlyValue,
  openSnapshot,
  program,
  shopSources,
  warning,
} from '../../support/snapshots.js';

const lineOf = (file, mark) => markedLine(program(`shop/${file}`), mark);
const CACHES = { instancesOf: 'Cache' };
const scratchGroups = ({ groups }) =>
  groups.filter(({ holder }) => holder === 'scratch').map(({ count }) => count);

/** Runs a build of the shop, and then moves it, as if the snapshot had come from another machine. */
async function deployed(options) {
  const [ranIn, moved] = [project(shopSources()), project()];
  const snapshot = join(moved, 'shop.heapsnapshot');
  await (await startReady([buildShop(ranIn, options), snapshot])).stop();
  for (const part of ['src', 'dist']) renameSync(join(ranIn, part), join(moved, part));
  return { ranIn, moved, snapshot };
}

describe.concurrent('a minified bundle from another machine', { tags: ['runtime'] }, () => {
  let shop: Awaited<ReturnType<typeof deployed>>;
  let target: Target;
  beforeAll(async () => {
    shop = await deployed(MINIFIED_BUNDLE);
    target = await openSnapshot(shop.snapshot, { build: shop.moved });
  });

  test("has the author's names, lines and classes, with the paths of the machine that ran it", async () => {
    const { results, warnings } = await target.lookup(CACHES);
    const file = join(shop.ranIn, 'src/cache.ts');
    expect([...warnings, ...results.flatMap((result) => result.warnings)]).toEqual([]);
    expect(results.find(({ name }) => name === 'orderCache')).toMatchObject({
      object: { description: 'Cache', classDeclaredAt: { file, line: 3 } },
      bindings: expect.arrayContaining([
        expect.objectContaining({ name: 'orderCache', file, line: lineOf('cache.ts', 'orderCache') }),
      ]),
    });
    expect(results.find(({ name }) => name === 'spare').object.classDeclaredAt.line).toBe(
      lineOf('other.ts', 'otherClass'),
    );
  });

  test('tells apart two variables of one name, in closures whose generated names are alike', async () => {
    const { results } = await target.lookup({ expression: 'scratch' });
    const [scratch, twin] = [lineOf('main.ts', 'scratch'), lineOf('main.ts', 'twin')];
    expect(results.map(({ bindings }) => [bindings[0].functionName, bindings[0].line]).sort()).toEqual([
      ['connect', scratch],
      ['connect', scratch],
      ['twin', twin],
    ]);
    expect(scratchGroups(await target.lookup(CACHES))).toEqual([2, 1]);
  });

  test('still takes the generated names of a class and of a variable', async () => {
    const unmapped = await openSnapshot(shop.snapshot, {});
    const { object } = await onlyValue(target, 'service');
    const [generated] = (await unmapped.lookup({ heapId: object.heapId })).results;
    expect(generated.name).toMatch(/^.$/);
    expect((await onlyValue(target, generated.name)).name).toBe('service');
    const { results } = await target.lookup({ instancesOf: generated.object.description });
    expect(results).toContainEqual(expect.objectContaining({ name: 'service' }));
  });
});

describe.concurrent('finding the build', () => {
  let shop: Awaited<ReturnType<typeof deployed>>;
  let heapId: number;
  beforeAll(async () => {
    shop = await deployed({ ...MINIFIED_BUNDLE, sourcesContent: false });
    ({ heapId } = (
      await onlyValue(await openSnapshot(shop.snapshot, { build: shop.moved }), 'orderCache')
    ).object);
  });

  /** What the order cache is called with a copy of the build that `change` has changed. */
  async function answerWith(change) {
    const build = project();
    for (const part of ['src', 'dist'])
      cpSync(join(shop.moved, part), join(build, part), { recursive: true });
    change(build);
    return (await (await openSnapshot(shop.snapshot, { build })).lookup({ heapId })).results[0];
  }
  const edit = (file, from, to) => (build) => {
    const text = readFileSync(join(build, file), 'utf8');
    expect(text).toMatch(from);
    writeFileSync(join(build, file), text.replace(from, to));
  };

  test('--build may be the folder of the scripts themselves', async () => {
    const args = [
      'name',
      `Cache @${heapId.toLocaleString('en')}`,
      '--snapshot',
      shop.snapshot,
      '--build',
      'dist',
    ];
    const { code, stdout, stderr } = await autoname(args, { cwd: shop.moved });
    expect({ code, stdout }).toEqual({ code: 0, stdout: 'orderCache\n' });
    expect(stderr).not.toContain('warning');
  });

  test('without it, each answer says how to give it', async () => {
    const target = await openSnapshot(shop.snapshot, {});
    const hint = warning('generated-names', '--build');
    expect((await target.lookup({ heapId })).results[0].warnings).toEqual([hint]);
    expect((await target.lookup(CACHES)).warnings).toEqual([warning('no-such-class'), hint]);
    await expect(target.lookup({ expression: 'orderCache' })).rejects.toThrow('--build');
  });

  test('a folder that is not there is an error', async () => {
    await expect(openSnapshot(shop.snapshot, { build: join(shop.moved, 'nowhere') })).rejects.toMatchObject({
      code: 'no-such-file',
    });
  });

  test.each([
    ['is longer', edit('dist/main.js', 'new Map', 'new Map([        ])'), 'is not the same'],
    ['starts otherwise', edit('dist/main.js', '/* ', '/*!'), 'is not the same'],
    [
      'has moved a function',
      edit('dist/main.js', /"e"\)([\s\S]*)"ready"/, '"eady")$1"re"'),
      'is not the same',
    ],
    ['has renamed a function', edit('dist/main.js', 'find(', 'seek('), 'is not the same'],
    ['names another map', edit('dist/main.js', '=main.js.map', '=next.js.map'), 'is not the same'],
    ['has no script', (build) => rmSync(join(build, 'dist/main.js')), 'was not found'],
    ['has no map', (build) => rmSync(join(build, 'dist/main.js.map')), 'is missing'],
    [
      'has a source that was edited since',
      edit('src/cache.ts', 'export class Item', '\n\nexport class Item'),
      'is stale',
    ],
  ])("a build that %s gives no name of the author's", async (_, change, problem) => {
    expect(await answerWith(change)).toMatchObject({
      name: expect.stringMatching(/^.$/),
      warnings: [warning('generated-names', problem)],
    });
  });

  test('a snapshot from Windows finds its build too', async () => {
    const onWindows = JSON.stringify('C:\\shop\\dist\\main.js');
    const text = readFileSync(shop.snapshot, 'utf8').replaceAll(
      JSON.stringify(join(shop.ranIn, 'dist/main.js')),
      onWindows,
    );
    const snapshot = join(project({ 'windows.heapsnapshot': text }), 'windows.heapsnapshot');
    const { name, bindings } = await onlyValue(
      await openSnapshot(snapshot, { build: shop.moved }),
      'orderCache',
    );
    expect([name, bindings.at(-1).file]).toEqual(['orderCache', join(shop.moved, 'src/cache.ts')]);
  });
});

test('with no source at hand, two variables of one name in one file are still two groups', async () => {
  const { snapshot } = await deployed({ format: 'esm' });
  const report = await (await openSnapshot(snapshot, {})).lookup(CACHES);
  expect(
    report.results.filter(({ name }) => name === 'scratch').map(({ bindings }) => bindings[0].line),
  ).toEqual([null, null, null]);
  expect(scratchGroups(report)).toEqual([2, 1]);
});

test("a bundled dependency's variable starts no path that one of the program's can", async () => {
  const folder = project({
    'node_modules/library/index.js':
      'const registry = [];\nexport const register = (item) => registry.push(item);',
    'src/main.ts': `import { register } from 'library';
      const app = { parts: { first: new (class Part {})() } };
      register(app.parts.first);
      globalThis.kept = () => [app, register];
      setImmediate(() => console.log('ready', require('node:v8').writeHeapSnapshot(process.argv[2])));`,
  });
  const { ready } = await startReady([buildShop(folder, MINIFIED_BUNDLE), join(folder, 'app.heapsnapshot')]);
  const { results } = await (await openSnapshot(ready, {})).lookup({ instancesOf: 'Part' });
  expect(results).toMatchObject([{ paths: ['app.parts.first'], warnings: [] }]);
});

test('finds a scope with a hundred variables, in a bundle whose other scopes have the same names', {
  tags: ['runtime'],
}, async () => {
  const many = Array.from({ length: 100 }, (_, at) => `pool${at}`);
  const wide = (made) => `const ${many.map((name) => `${name} = ${made}`)};
    class Reader { #all() { return [${many}]; } read() { return this.#all(); } }
    return new Reader();`;
  const folder = project({
    'src/main.ts': `globalThis.kept = [(() => { ${wide('new Map()')} })()];
      globalThis.unused = () => { ${wide('new Set()').replaceAll('pool', 'other')} };
      setImmediate(() => console.log('ready', require('node:v8').writeHeapSnapshot(process.argv[2])));`,
  });
  const { ready } = await startReady([buildShop(folder, MINIFIED_BUNDLE), join(folder, 'app.heapsnapshot')]);
  expect(await onlyValue(await openSnapshot(ready, {}), 'pool77')).toMatchObject({
    bindings: [{ name: 'pool77', line: 1 }],
    warnings: [],
  });
});

test('a build that declares two variables in the other order does not swap their names', async () => {
  const textOf = (declarations) => `${declarations}
    globalThis.kept = () => [orders, orders, users];
    setImmediate(() => console.log('ready', require('node:v8').writeHeapSnapshot(process.argv[2])));`;
  const [orders, users] = ['const orders = new Map();', 'const users = new Set();'];
  const folder = project({ 'src/main.ts': textOf(orders + users) });
  const options = { ...MINIFIED_BUNDLE, bundle: false, format: 'cjs' };
  const { ready } = await startReady([buildShop(folder, options), join(folder, 'app.heapsnapshot')]);
  const { object, name } = await onlyValue(await openSnapshot(ready, {}), 'orders');
  expect([name, object.description]).toEqual(['orders', 'Map']);
  writeFileSync(
    join(folder, 'src/main.ts'),
    textOf(orders.replace('orders', 'users') + users.replace('users', 'orders')),
  );
  buildShop(folder, options);
  const { results } = await (await openSnapshot(ready, {})).lookup({ heapId: object.heapId });
  expect(results).toMatchObject([
    { name: expect.stringMatching(/^.$/), warnings: [warning('generated-names')] },
  ]);
});
