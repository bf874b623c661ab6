// @module-tag runtime
import { expect, test } from 'vitest';
import { leaking, rowsOf, textsOf } from '../../integration/holders/support.js';
import { autoname, fixture, markedLine, project } from '../../support/processes.mjs';

const KINDS = fixture('holders/kinds.cjs');

const ROWS: Record<string, [count: number, ...chains: string[]]> = {
  Awaiting: [3, 'pending → reaction → suspended work() → local variable'],
  Yielding: [3, 'kept[...] → suspended produce() → local variable'],
  Collected: [3, 'pending → reaction → results so far'],
  Chained: [50, 'pending (→ reaction → promise)* → reaction → chained'],
  Once: [3, 'bus._events.close[...] → listening'],
  BehindGetter: [3, 'kept[...].value getter → exposed'],
  BoundArgument: [3, 'kept[...] → bound argument'],
  Proxied: [3, 'kept[...] → proxy target or handler'],
  InContext: [3, "kept[...] → vm context's global.state"],
  HeldValue: [3, 'registry → held value'],
  // Node's roots.
  Signalled: [3, "process 'SIGHUP' listener → signalled"],
  Served: [3, 'listening server._events.connection → served'],
  Watching: [3, 'fs.watch watcher._events.change → watching'],
  Limiter: [3, 'setInterval callback → this'],
  TimerArgument: [3, 'setTimeout arguments[...]'],
  Store: [3, 'setTimeout timer → store of requestScope'],
  PerformanceMark: [3, "Node's own data → markEntryBuffer[...]"],
  // A weak edge holds nothing, and nor does a variable that lives only through the object.
  WeakKey: [3, 'third.values()[...]'],
  WeakValue: [3, 'details.get(third.values()[...]).value'],
  OnlySession: [1, 'alone.get(...)'],
  // Independent chains.
  Indexed: [3, 'index.byId.get(...)', 'index.byMail.get(...)'],
  BelowShared: [3, 'left.values()[...].child', 'right.values()[...].child'],
  Wrapped: [3, 'third.values()[...]', 'left.values()[...].inner', 'right.values()[...].inner'],
  InLru: [50, 'lru.head(.next)*.value', 'lru.map.get(...).value', 'lru.tail(.prev)*.value'],
  // Objects that are held alike.
  InTree: [63, 'tree.root(.left|.right)*.value'],
  InDictionary: [50, 'many[...]'],
  InSmallDictionaries: [50, 'few[...][...]'],
  InOneArray: [1, 'crowd[...]'],
  SameNameTwice: [1, 'response.data.data'],
};

test('each kind of holder has its words', async () => {
  const target = await (await leaking(KINDS)).snapshot();
  const lookUp = (instancesOf: string) => target.lookup({ instancesOf });
  for (const [className, row] of Object.entries(ROWS)) {
    const report = await lookUp(className);
    expect.soft(rowsOf(report), className).toEqual([row]);
    expect
      .soft(
        report.warnings?.map(({ code }) => code),
        className,
      )
      .not.toContain('more-holders');
  }

  const placeOf = async (className: string) => (await lookUp(className)).heldBy?.[0]?.holders[0];
  expect(await placeOf('Limiter')).toMatchObject({
    variable: null,
    file: KINDS,
    line: markedLine(KINDS, 'limiter'),
  });
  expect(await placeOf('Served')).toMatchObject({
    variable: null,
    file: KINDS,
    line: markedLine(KINDS, 'serve'),
  });

  const ofOne = async (className: string) =>
    (await lookUp(className)).results.map(({ heldBy }) => textsOf(heldBy));
  expect(await ofOne('OnlySession')).toEqual([['alone.get("only")']]);
  expect(await ofOne('InDictionary')).toContainEqual(['many.key7']);
  expect(await ofOne('Indexed')).toContainEqual(['index.byId.get(...)', 'index.byMail.get("user1")']);
  expect(await ofOne('InOneArray')).toEqual([['crowd[...]']]);
  expect(await ofOne('FarAway')).toEqual([
    [expect.stringMatching(/^unique\.step0\.step1.* → ….*\.step299\.found$/)],
  ]);

  const popular = await lookUp('Popular');
  expect(popular.results[0]?.heldBy).toHaveLength(8);
  expect(popular.results[0]?.warnings).toContainEqual({
    code: 'more-holders',
    message: expect.stringContaining('at most 8'),
  });
  expect(popular.heldBy?.[0]?.holders).toHaveLength(8);
});

const MODULES = {
  'main.mjs': `
    import { Worker } from 'node:worker_threads';
    import settings from './settings.mjs';
    import { Item, items as imported } from './store.mjs';
    for (let id = 0; id < 5; id++) imported.push(new Item('a secret'));
    for (let copy = 0; copy < 3; copy++) await import('./plugin.mjs?copy=' + copy);
    setInterval(() => [settings, imported], 1e9);
    new Worker(new URL('./worker.mjs', import.meta.url)).once('message', () => console.log('ready'));`,
  'worker.mjs': `
    import { parentPort } from 'node:worker_threads';
    import { Item, items } from './store.mjs';
    items.push(new Item(), new Item());
    parentPort.on('message', () => items).postMessage('');`,
  'store.mjs': 'export class Item { constructor(text) { this.text = text; } }\nexport const items = [];',
  'settings.mjs': 'class Setting {}\nexport default { all: [new Setting()] };',
  'plugin.mjs': 'class Plugin {}\nexport const plugin = new Plugin();',
};

test("an ES module's variables start chains, and the rows of threads add up", async () => {
  const folder = project(MODULES);
  const program = await leaking(`${folder}/main.mjs`);
  const snapshot = await program.snapshot();
  expect(rowsOf(await snapshot.lookup({ instancesOf: 'Setting' }))).toEqual([[1, 'settings.all[...]']]);
  expect(rowsOf(await snapshot.lookup({ instancesOf: 'Plugin' }))).toEqual([[3, 'ES module cache → plugin']]);

  const { stdout, stderr } = await autoname([
    'name',
    '--port',
    `${program.port}`,
    '--instances',
    'Item',
    '--deep',
    '--timeout',
    '60',
  ]);
  expect(stdout, stderr).toMatch(/^HELD BY +COUNT +DECLARED AT\nitems\[\.\.\.\] +7 +\S*store\.mjs:2\n/);
  expect(stdout + stderr).not.toContain('a secret');
});

test('a live look-up says that --deep finds holders, and then does not count its own handles', async () => {
  const folder = project({
    'main.cjs': `
      class Job {}
      const waiting = new Promise(() => {});
      waiting.then(function () {}.bind(new Job()));
      setInterval(() => waiting, 1e9);
      console.log('ready');`,
  });
  const args = ['name', '--port', `${(await leaking(`${folder}/main.cjs`)).port}`, '--instances', 'Job'];
  expect((await autoname(args)).stderr).toContain('--deep will say what holds it');
  const { results } = JSON.parse((await autoname([...args, '--deep', '--json'])).stdout);
  expect(textsOf(results[0].heldBy)).toEqual(['waiting → reaction → this']);
  expect(JSON.stringify(results[0].warnings)).not.toMatch(/may hold it|--deep/);
});

test("autoname's variables in the target hold nothing, whatever the subject", async () => {
  const folder = project({
    'main.cjs': `
      const log = [{ body: {} }];
      setInterval(() => log, 1e9);
      console.log('ready');`,
  });
  const target = await (await leaking(`${folder}/main.cjs`)).live();
  const { results } = await target.lookup({ expression: 'log[0].body' }, { deep: true, timeoutMs: 60_000 });
  expect(textsOf(results[0]?.heldBy)).toEqual(['log[0].body']);
});
