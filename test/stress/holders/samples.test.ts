// @module-tag runtime
import { describe, expect, test } from 'vitest';
import { readSnapshotFile } from '../../../dist/agent/heap/read/snapshot-file.js';
import { attach } from '../../../dist/agent/index.js';
import { leaking, lineWith, textsOf } from '../../integration/holders/support.js';
import { fixture } from '../../support/processes.mjs';

/** A chain's text, its variable, and text from the line of its start and from each line that it passes. */
type Wanted = [text: string, variable: string | null, start?: string, ...via: string[]];

/** From Node 26 a promise's `resolve` lets go of it once it is settled, so only the reactions leak, and no chunks. */
const KEEPS_SETTLED = Number.parseInt(process.versions.node, 10) < 26;
const RACE_END = KEEPS_SETTLED ? ' → reaction → promise → result' : ' → reaction → promise';

const SAMPLES: [file: string, className: string, count: number, ...holders: Wanted[]][] = [
  [
    'abort-listeners',
    'Upload',
    3000,
    [
      "shutdown.signal → 'abort' listener → upload",
      'shutdown',
      'const shutdown',
      "addEventListener('abort'",
      'const upload',
    ],
  ],
  [
    'agent-sockets',
    'Agent',
    400,
    ['idle keep-alive socket (in agent.freeSockets)._events.close → agent', null],
  ],
  [
    'als-store',
    'UnitOfWork',
    3000,
    ['setTimeout timer → store of requestScope', null, 'setTimeout(', 'const requestScope'],
  ],
  [
    'emitter-this',
    'Arrow',
    1000,
    ['bus._events.reload[...] → this', 'bus', 'const bus', '() => this.reload()'],
  ],
  ['linked-list', 'Task', 3001, ['queue.head(.prev)*.data', 'queue', 'const queue']],
  ['map-behind-self-closure', 'Session', 3000, ['sessions.get(...)', 'sessions', 'const sessions']],
  ['module-children', 'Rules', 1999, ['module cache → module.children[...].exports', null]],
  [
    'promise-race',
    KEEPS_SETTLED ? 'Chunk' : 'Promise',
    KEEPS_SETTLED ? 3000 : 3001,
    [`sink._events.error → promise${RACE_END}`, 'sink', 'const sink'],
    [
      `setTimeout callback → promise → reaction → promise → reaction → suspended pump() → local variable${RACE_END}`,
      null,
      'async function pump',
    ],
  ],
  [
    'shared-closure',
    'Manifest',
    3000,
    ['routes.get(...).ping → manifest', 'routes', 'const routes', 'ping:', 'const manifest'],
  ],
  [
    'two-holders',
    'Account',
    3000,
    ['byId.get(...)', 'byId', 'const byId'],
    ['byMail.get(...)', 'byMail', 'const byMail'],
  ],
  [
    'weakmap',
    'Row',
    3000,
    ['loaders.get(subscription).cache.get(...)', 'loaders', 'const loaders', 'const subscription'],
  ],
];

const sample = (name: string): string => fixture(`holders/leaks/${name}.cjs`);

describe('the first row, from a snapshot and live', () => {
  test.for(SAMPLES)('%s', async ([name, instancesOf, count, ...wanted]) => {
    const file = sample(name);
    const program = await leaking(file);
    const holders = wanted.map(([text, variable, start, ...via]) => ({
      text,
      variable,
      ...(start && { file, line: lineWith(file, start) }),
      ...(via.length > 0 && { via: via.map((part) => ({ file, line: lineWith(file, part) })) }),
    }));
    for (const target of [await program.snapshot(), await program.live()]) {
      const report = await target.lookup({ instancesOf }, { deep: true, limit: 2, timeoutMs: 60_000 });
      // On Node 22 a local of `pump` still has the last chunk, which gives that one a row with a further chain.
      const counts = name === 'promise-race' ? [count - 1, count] : [count];
      expect(report.heldBy?.[0]).toMatchObject({ count: expect.toBeOneOf(counts), holders });
      expect(report.heldBy?.reduce((sum, row) => sum + row.count, 0)).toBe(report.total);
      expect(report.results.map(({ heldBy = [] }) => heldBy.length)).not.toContain(0);
      if (name === 'emitter-this') {
        const { heldBy } = await target.lookup(
          { instancesOf: 'Bound' },
          { deep: true, limit: 1, timeoutMs: 60_000 },
        );
        expect(heldBy).toMatchObject([
          { count: 1000, holders: [{ text: 'bus._events.reload[...] → this' }] },
        ]);
      } else if (name === 'module-children') {
        expect(report.heldBy?.[0]?.holders[0]?.file).toBe(file);
        expect(textsOf(report.heldBy?.[1]?.holders)).toEqual(['rules', 'module cache → module.exports']);
      }
    }
  });
});

test('a long string is held by its slice', async () => {
  const snapshot = await (await leaking(sample('sliced-strings'))).writeSnapshot();
  const graph = await readSnapshotFile(snapshot, {});
  const slices = Array.from({ length: graph.nodeCount }, (_, node) => graph.field(node, 'parent'));
  const body = slices.find((parent) => /^[\da-f]{1000}/.test(graph.name(parent))) as number;
  const { results } = await (await attach({ snapshot })).lookup({ heapId: graph.heapId(body) });
  expect(textsOf(results[0]?.heldBy)).toEqual([expect.stringMatching(/^seenIds\[\d+\] → sliced from$/)]);
});
