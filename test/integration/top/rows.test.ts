// @module-tag runtime
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { TopReport } from '../../../dist/agent/index.js';
import { codesOf } from '../../support/agent.js';
import { fixture, markedLine, run } from '../../support/processes.mjs';
import { snapshotWhenReady, sumOf, textOf, topOf } from './support.js';

const program = fixture('top/kinds.cjs');
const folder = mkdtempSync(join(tmpdir(), 'autoname-'));
const [early, late] = ['early', 'late'].map((name) => join(folder, `${name}.heapsnapshot`));
/** One item of the fixture: an object, an array and its 100 slots. */
const ITEM_BYTES = 890;
let all: TopReport;
let grown: TopReport;

beforeAll(async () => {
  expect(await run([program, early, late])).toMatchObject({ code: 0 });
  all = await topOf(early, { limit: Infinity });
  grown = await topOf(late, { since: early, limit: Infinity });
});
afterAll(() => rmSync(folder, { recursive: true }));

function rowCalled(text: string, { rows } = all) {
  const found = rows.filter((row) => textOf(row) === text);
  expect(found, `${text} among ${rows.slice(0, 30).map(textOf).join(', ')}`).toHaveLength(1);
  return found[0];
}

/** Allows for the collection around the items. */
function expectItems(bytes: number, count: number) {
  expect(bytes).toBeGreaterThan(count * ITEM_BYTES * 0.97);
  expect(bytes).toBeLessThan(count * ITEM_BYTES * 1.15);
}

/** Reads a snapshot with none of autoname's code. `liveBytes` marks from the root, as a collector would. */
function plainHeap(file: string) {
  const { snapshot, nodes, edges, strings } = JSON.parse(readFileSync(file, 'utf8'));
  const { node_fields: fields, edge_types: edgeTypes } = snapshot.meta;
  const field = (node, name) => nodes[node + fields.indexOf(name)];
  const lists = new Map();
  let totalBytes = 0;
  for (let node = 0, at = 0; node < nodes.length; node += fields.length) {
    const list = [];
    for (const end = at + 3 * field(node, 'edge_count'); at < end; at += 3) {
      list.push({ type: edgeTypes[0][edges[at]], name: strings[edges[at + 1]], target: edges[at + 2] });
    }
    lists.set(node, list);
    totalBytes += field(node, 'self_size');
  }
  const liveBytes = (without = -1) => {
    const live = new Set([0]);
    for (const node of live) {
      for (const { type, target } of lists.get(node))
        if (type !== 'weak' && target !== without) live.add(target);
    }
    return [...live].reduce((sum, node) => sum + field(node, 'self_size'), 0);
  };
  const scope = [...lists.values()].find((list) =>
    list.some(({ type, name }) => type === 'context' && name === 'halves'),
  );
  const retainedBy = (variable) =>
    liveBytes() - liveBytes(scope.find(({ name }) => name === variable).target);
  return { totalBytes, nodeCount: snapshot.node_count, retainedBy };
}

test('the rows add up to the file, and each size is what a collector would free', () => {
  const heap = plainHeap(early);
  expect([all.totalBytes, sumOf(all.rows, 'bytes')]).toEqual([heap.totalBytes, heap.totalBytes]);
  expect(sumOf(all.rows, 'count')).toBe(heap.nodeCount);
  for (const variable of ['plain', 'buffers', 'watched']) {
    expect(rowCalled(variable).bytes, variable).toBe(heap.retainedBy(variable));
  }
});

test('a row has its variable, file and line, and no growth without an earlier snapshot', () => {
  expect(rowCalled('plain')).toEqual({
    holders: [{ text: 'plain', variable: 'plain', file: program, line: markedLine(program, 'plain') }],
    kind: 'holder',
    bytes: expect.any(Number),
    count: 3002,
  });
});

test('the memory behind Buffers and typed arrays counts', () => {
  expect(rowCalled('buffers').bytes).toBeGreaterThan(5_000_000);
});

test.each([
  ['the property that has nearly all the memory', 'app.state.cache', 900],
  ['a private field', 'pool.#idle', 300],
  ['the variable, if no property has nearly all', 'halves', 800],
  ['the properties that hold it together', 'index.byId and index.byMail', 500],
  ['the variables that hold it together', 'first and second', 600],
  ['the variables that have one value', 'original and alias', 210],
  ['each way to an object that two others share', 'back.db.rows and front.db.rows', 230],
  ['the nearest variable', 'inner', 200],
  ['a global', 'registry', 220],
  ["the keys of a WeakMap's values", 'keys', 250],
  ['a dictionary, and never its key', 'byToken', 4259],
])('a row is %s', (_, text, count) => {
  expectItems(rowCalled(text).bytes, count);
});

test('nested rows and weak references are not counted', () => {
  for (const text of ['outer', 'weakly', 'metadata'])
    expect(rowCalled(text).bytes, text).toBeLessThan(20_000);
});

test('the timers with one callback are one row', () => {
  const rows = all.rows.filter(({ holders }) => holders[0].line === markedLine(program, 'timer'));
  expect(rows).toMatchObject([{ holders: [{ text: expect.stringMatching(/^setTimeout/), variable: null }] }]);
  expect(rows[0].bytes).toBeGreaterThan(270 * ITEM_BYTES);
});

test("Node's modules and V8's globals are no holders", () => {
  const variables = all.rows.flatMap(({ holders }) => holders.map(({ variable }) => variable));
  expect(variables).toContain('plain');
  for (const name of ['EventEmitter', 'writeHeapSnapshot', 'Intl', 'Reflect'])
    expect(variables).not.toContain(name);
});

test('a limit leaves a row for the rest, before the three that always come last', async () => {
  const { rows, totalBytes } = await topOf(early, { limit: 2 });
  expect(rows.map(textOf)).toEqual([
    'buffers',
    'byToken',
    '(other holders)',
    'Code',
    "Node's own data",
    "V8's own data",
  ]);
  expect(rows.map(({ kind }) => kind)).toEqual(['holder', 'holder', 'rest', 'code', 'node', 'v8']);
  expect(sumOf(rows, 'bytes')).toBe(totalBytes);
});

describe('since an earlier snapshot', () => {
  test('the growing property comes first, though another has nearly all the memory', () => {
    expect(grown.rows.slice(0, 2).map(textOf)).toEqual(['mixed.recent', 'bus._events.reload']);
    expectItems(grown.rows[0].growthBytes, 100);
    expect(grown.rows[0].growthCount).toBe(301);
    expect(rowCalled('mixed.templates', grown)).toMatchObject({ growthBytes: 0, growthCount: 0 });
    expect(grown.warnings).toEqual([]);
  });

  test('a holder that has gone is the last, with no size', () => {
    expect(grown.rows.findLast(({ kind }) => kind === 'holder')).toMatchObject({
      holders: [{ line: markedLine(program, 'dropped') }],
      bytes: 0,
      growthBytes: expect.toSatisfy((bytes) => bytes < -280 * ITEM_BYTES),
    });
  });

  test("the growths add up to the heap's", () => {
    expect(sumOf(grown.rows, 'growthBytes')).toBe(grown.totalBytes - all.totalBytes);
    expect(grown.rows.slice(-3).map(({ kind }) => kind)).toEqual(['code', 'node', 'v8']);
  });

  test('files in the wrong order get a warning, also where the heap has shrunk', async () => {
    expect(grown.totalBytes).toBeLessThan(all.totalBytes);
    expect(codesOf(await topOf(early, { since: late }))).toEqual(['snapshot-order']);
  });
});

test('the exports of ES modules and CommonJS files, and the locals of a running function, are holders', async () => {
  const large = (megabytes) => `Buffer.alloc(${megabytes}e6)`;
  const file = await snapshotWhenReady({
    'main.mjs': `import { named } from './named.mjs'; import settings from './default.mjs'; import './exports.cjs';
      import { writeHeapSnapshot } from 'node:v8';
      function work() { const local = [${large(2)}]; writeHeapSnapshot(process.env.SNAPSHOT_FILE); return [local, named, settings]; }
      work();`,
    'named.mjs': `export const named = [${large(8)}];`,
    'default.mjs': `export default { cache: [${large(6)}] };`,
    'exports.cjs': `exports.cache = [${large(4)}];`,
  });
  const { rows } = await topOf(file, { limit: 4 });
  expect(rows.slice(0, 4).map((row) => [textOf(row), Math.round(row.bytes / 1e6)])).toEqual([
    ['named', 8],
    ['settings.cache', 6],
    [expect.stringMatching(/exports\.cache$/), 4],
    [expect.stringMatching(/^running function/), 2],
  ]);
});
