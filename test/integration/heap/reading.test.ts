import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import type { Progress } from '../../../dist/agent/api.js';
import { SnapshotLookup } from '../../../dist/agent/heap/query/lookup.js';
import { SnapshotReader } from '../../../dist/agent/heap/read/snapshot-reader.js';
import { publicReport } from '../../../dist/agent/report/detailed-report.js';
import type { Report } from '../../../dist/src/results.js';
import { autoname, command, project, run, start } from '../../support/processes.mjs';
import { openSnapshot, program, warning, writeSnapshot } from '../../support/snapshots.js';

interface Document {
  snapshot: {
    meta: { node_fields: string[]; node_types: unknown[] };
    node_count: number;
    edge_count: number;
  };
  nodes: number[];
  edges: number[];
  strings: string[];
}

const SESSIONS = { instancesOf: 'Session' };
let text: string;
let expected: Report;

beforeAll(async () => {
  const file = await writeSnapshot(program('leak.cjs'), '3');
  text = readFileSync(file, 'utf8');
  expected = await (await openSnapshot(file, {})).lookup(SESSIONS);
  expect(expected.total).toBe(5);
});

function saved(content: string | Buffer): string {
  return join(project({ 'saved.data': content }), 'saved.data');
}

function edited(edit: (document: Document) => unknown): string {
  const document: Document = JSON.parse(text);
  edit(document);
  return JSON.stringify(document);
}

function reverseNodeFields({ snapshot: { meta }, nodes }: Document): void {
  const width = meta.node_fields.length;
  meta.node_fields.reverse();
  meta.node_types.length = width;
  meta.node_types.reverse();
  nodes.slice().forEach((value, at) => {
    nodes[at - (at % width) + width - 1 - (at % width)] = value;
  });
}

test.each<[string, () => string | Buffer]>([
  ['gzipped', () => gzipSync(text)],
  ['with a byte-order mark', () => `\ufeff${text}`],
  ['in UTF-16', () => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['re-indented, with CRLF', () => JSON.stringify(JSON.parse(text), null, 1).replaceAll('\n', '\r\n')],
  [
    'with its header last',
    () => JSON.stringify(Object.fromEntries(Object.entries(JSON.parse(text)).reverse())),
  ],
  ['with its fields in another order', () => edited(reverseNodeFields)],
  [
    'with members that are unknown',
    () => edited((document) => Object.assign(document, { a: { b: '}"' }, c: 1 })),
  ],
])('reads a snapshot %s', async (_, content) => {
  expect(await (await openSnapshot(saved(content()), {})).lookup(SESSIONS)).toEqual(expected);
});

test('reads a snapshot that is split anywhere', async () => {
  const bytes = Buffer.from(text);
  const reader = new SnapshotReader();
  for (let at = 0, size = 1; at < bytes.length; at += size, size = (size % 7) + 1)
    reader.write(bytes.subarray(at, at + size));
  const graph = reader.end();
  const { strings }: Document = JSON.parse(text);
  expect(strings.filter((string, id) => graph.strings.text(id) !== string)).toEqual([]);
  expect(publicReport(await new SnapshotLookup(graph).answer(SESSIONS, {}))).toEqual(expected);
});

test.each([1, 5000, 2 ** 20])('keeps the start of each long string, from pieces of %i bytes', (size) => {
  const added = [
    'a'.repeat(8190),
    'b'.repeat(30_000),
    'short',
    '"'.repeat(9000),
    '\\'.repeat(9000),
    'c'.repeat(9000),
  ];
  const bytes = Buffer.from(edited(({ strings }) => strings.push(...added)));
  const reader = new SnapshotReader();
  const first = bytes.indexOf(added[0]);
  reader.write(bytes.subarray(0, first));
  for (let at = first; at < bytes.length; at += size) reader.write(bytes.subarray(at, at + size));
  const { strings } = reader.end();
  expect(added.map((_, at) => strings.text(strings.count - added.length + at))).toEqual([
    added[0],
    'b'.repeat(8192),
    'short',
    '"'.repeat(4096),
    '\\'.repeat(4096),
    'c'.repeat(8192),
  ]);
});

test('reads gzip data that expands 400 times inside a long string, as a raised limit on strings writes it', async () => {
  const end = text.lastIndexOf(']');
  const megabytes = 900;
  const packed = Buffer.concat([
    gzipSync(`${text.slice(0, end)},"`),
    ...Array(megabytes).fill(gzipSync('x'.repeat(2 ** 20))),
    gzipSync(`"${text.slice(end)}`),
  ]);
  expect((megabytes * 2 ** 20) / packed.length).toBeGreaterThan(400);
  expect(await (await openSnapshot(saved(packed), {})).lookup(SESSIONS)).toEqual(expected);
});

test('a reader keeps a failure for its end', () => {
  const reader = new SnapshotReader();
  reader.write('<html>');
  reader.write(text);
  expect(() => reader.end()).toThrow(expect.objectContaining({ code: 'bad-snapshot' }));
});

const cutAfter = (marker: string): string => text.slice(0, text.lastIndexOf(marker) + 40);

test.each<[string, string, () => string | Buffer]>([
  ['nothing', 'is empty', () => ''],
  ['part of the header', 'cut off in its header', () => text.slice(0, 100)],
  ['part of the nodes', 'cut off in its "nodes"', () => cutAfter('"nodes":[')],
  ['part of the strings', 'cut off in its "strings"', () => text.slice(0, -100)],
  ['part of a gzip stream', 'cut off in its gzip data', () => gzipSync(text).subarray(0, 50_000)],
  ['a corrupt gzip stream', 'is damaged', () => gzipSync(text).fill(0, 10, 30)],
  ['two snapshots', 'more follows its end', () => text + text],
  ['a package.json', 'JSON of another kind', () => '{ "name": "app", "private": true }'],
  ['a JSON array', 'JSON of another kind', () => '[1, 2]'],
  ['a log', 'text of another kind', () => 'Wrote snapshot to disk\n'],
  ['an executable', 'binary data', () => Buffer.from('7f454c4602010100', 'hex')],
  ['a zip archive', 'zip archive', () => Buffer.from('504b030414000000', 'hex')],
  [
    'an absurd count',
    'promises 1000000000000000 objects',
    () => edited(({ snapshot }) => Object.assign(snapshot, { node_count: 1e15, edge_count: 1e15 })),
  ],
  [
    'a negative count',
    'no valid "edge_count"',
    () => edited(({ snapshot }) => Object.assign(snapshot, { edge_count: -1 })),
  ],
  [
    'a reference to nothing',
    'leads to no object',
    () => edited(({ edges, nodes }) => edges.fill(nodes.length, 2, 3)),
  ],
  ['too few strings', 'a string that it does not hold', () => edited(({ strings }) => strings.splice(100))],
  [
    'more objects than promised',
    'promises 5 objects, but it holds more',
    () => edited(({ snapshot }) => Object.assign(snapshot, { node_count: 5 })),
  ],
  [
    'a number beyond 32 bits',
    'too large',
    () => edited(({ edges }) => edges.splice(2, 1, edges[2] + 2 ** 32)),
  ],
  ['an id beyond 32 bits', 'too large', () => edited(({ nodes }) => nodes.fill(2 ** 32 + 1, 2, 3))],
  [
    'a gzip bomb',
    'expands more than 300 times',
    () =>
      Buffer.concat([
        gzipSync('{"snapshot":'.concat(JSON.stringify(JSON.parse(text).snapshot), ',"strings":["')),
        ...Array(4096).fill(gzipSync('a'.repeat(2 ** 20))),
      ]),
  ],
  [
    'a gzip bomb after its end',
    'expands more than 300 times',
    () => Buffer.concat([gzipSync(text, { level: 1 }), ...Array(4096).fill(gzipSync(' '.repeat(2 ** 20)))]),
  ],
  ['gzip data packed twice', 'a gzip archive within another', () => gzipSync(gzipSync('{}'))],
  [
    'no realm',
    'does not show a global scope',
    () => text.replaceAll('"system / NativeContext', '"system / Realm'),
  ],
  ['other scopes', 'does not show variables', () => text.replaceAll('"system / Context', '"system / Scope')],
  ['other edges to variables', 'does not show variables', () => text.replace('"context"', '"variable"')],
  ['other functions', 'does not show functions', () => text.replace('"closure"', '"function"')],
  ['other prototypes', 'does not show prototypes', () => text.replaceAll('"__proto__"', '"[[Prototype]]"')],
  ['half a row', 'middle of a row', () => edited(({ edges }) => edges.pop())],
])('a file with %s: %s', async (_, message, content) => {
  const file = saved(content());
  const failure = await openSnapshot(file, {}).catch((error: unknown) => error);
  expect(failure).toMatchObject({ code: 'bad-snapshot', message: expect.stringContaining(message) });
  expect(failure).toMatchObject({ message: expect.stringContaining(file) });
});

test.each([
  ['--cpu-prof', 'a CPU profile'],
  ['--heap-prof', 'a sampling heap profile'],
])('the output of %s is called %s', async (flag, kind) => {
  const folder = project();
  writeFileSync(join(folder, 'app.js'), '');
  await run([flag, 'app.js'], { cwd: folder });
  const profile = readdirSync(folder).find((name) => name.endsWith('profile')) as string;
  await expect(openSnapshot(join(folder, profile), {})).rejects.toThrow(kind);
});

/** Puts a node of V8's own between the variable `admin` and its value. */
function boxAdmin(name: string): string {
  return edited(({ snapshot, nodes, edges, strings }) => {
    const { node_fields, node_types } = snapshot.meta;
    const [context, internal] = [0, 3];
    const at = edges.findIndex(
      (type, at) => at % 3 === 0 && type === context && strings[edges[at + 1]] === 'admin',
    );
    edges.push(internal, strings.push('value') - 1, edges[at + 2]);
    edges[at + 2] = nodes.length;
    const row = [node_types[0].indexOf('native'), strings.push(name) - 1, 9_999_999, 16, 1, 0, 0];
    nodes.push(...row.slice(0, node_fields.length));
    snapshot.node_count++;
    snapshot.edge_count++;
  });
}

test('sees through a native cell, as V8 15 writes them, and warns of a box that it does not know', async () => {
  const ask = async (box) => (await openSnapshot(saved(boxAdmin(box)), {})).lookup(SESSIONS);
  expect(await ask('system / Cell')).toEqual(expected);
  expect((await ask('system / Box')).warnings).toEqual([warning('unknown-layout', 'system / Box')]);
});

test('keeps sizes and ids that need 32 bits or more', () => {
  const sizes = [2 ** 31, 2 ** 32 - 1, 5 * 2 ** 30, 7];
  const reader = new SnapshotReader();
  reader.write(
    edited(({ snapshot, nodes }) => {
      for (const [node, size] of sizes.entries())
        nodes.splice(node * snapshot.meta.node_fields.length + 2, 2, 2 ** 31 + node, size);
    }),
  );
  const graph = reader.end();
  expect(sizes.map((_, node) => [graph.heapId(node), graph.bytes(node)])).toEqual(
    sizes.map((size, node) => [2 ** 31 + node, size]),
  );
});

test('- is standard input, gzipped or not', async () => {
  const ask = (input) => autoname(['name', 'admin', '--snapshot', '-'], { input });
  const [plain, packed, none] = await Promise.all([ask(text), ask(gzipSync(text, { level: 1 })), ask('')]);
  expect([plain, packed]).toMatchObject([
    { code: 0, stdout: 'admin\n' },
    { code: 0, stdout: 'admin\n' },
  ]);
  expect(none).toMatchObject({ code: 2, stderr: expect.stringContaining('standard input is empty') });
});

test('a refusal does not wait for standard input to end', async () => {
  const { child, finished } = start([command, 'name', 'admin', '--snapshot', '-']);
  child.stdin.write('a log line\n'.repeat(100));
  expect(await finished).toMatchObject({ code: 2, stderr: expect.stringContaining('text of another kind') });
});

test('a directory and a missing file are told apart', async () => {
  const folder = project();
  await expect(openSnapshot(folder, {})).rejects.toThrow('is a directory');
  await expect(openSnapshot(join(folder, 'missing'), {})).rejects.toMatchObject({ code: 'no-such-file' });
});

test('counts its progress in bytes, up to the whole file', async () => {
  const seen: Progress[] = [];
  await openSnapshot(saved(text), { onProgress: (progress) => seen.push(progress) });
  const total = Buffer.byteLength(text);
  expect(seen.length).toBeGreaterThan(3);
  expect(seen.at(-1)).toMatchObject({ stage: 'snapshot', done: total, total });
});

test('stops reading when cancelled, or when the time given is up', async () => {
  const file = saved(text);
  const controller = new AbortController();
  const onProgress = ({ done }: Progress): void => (done ? controller.abort() : undefined);
  await expect(openSnapshot(file, { signal: controller.signal, onProgress })).rejects.toMatchObject({
    code: 'aborted',
  });
  await expect(openSnapshot(file, { timeoutMs: Number.MIN_VALUE })).rejects.toMatchObject({
    code: 'timeout',
  });
});
