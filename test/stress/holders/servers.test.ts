// @module-tag runtime
import { expect, test } from 'vitest';
import { EDGE } from '../../../dist/agent/heap/graph/heap-graph.js';
import { isObject } from '../../../dist/agent/heap/graph/values.js';
import { holderEngine } from '../../../dist/agent/heap/holders/engine.js';
import { SnapshotLookup } from '../../../dist/agent/heap/query/lookup.js';
import { readSnapshotFile } from '../../../dist/agent/heap/read/snapshot-file.js';
import { chainText } from '../../../dist/agent/report/chain-text.js';
import { leaking, textsOf } from '../../integration/holders/support.js';
import { fixture } from '../../support/processes.mjs';

test('every reachable object of an Express and a Fastify server has a holder', async () => {
  const graph = await readSnapshotFile(
    await (await leaking(fixture('holders/servers.cjs'))).writeSnapshot(),
    {},
  );
  const reachable = new Set([0]);
  for (const node of reachable) {
    for (const edge of graph.edges(node)) {
      const isInspectors =
        graph.edgeType(edge) === EDGE.internal && graph.edgeName(edge).endsWith('DevTools console');
      if (graph.edgeType(edge) !== EDGE.weak && !isInspectors) reachable.add(graph.target(edge));
    }
  }
  const objects = [...reachable].filter((node) => isObject(graph, node));
  expect(objects.length).toBeGreaterThan(10_000);

  const lookup = new SnapshotLookup(graph);
  const rows = holderEngine(lookup.index).rowsOf(objects);
  const countOf = (some: typeof rows): number => some.reduce((sum, { count }) => sum + count, 0);
  expect(countOf(rows)).toBe(objects.length);
  expect(countOf(rows.filter(({ chains }) => chains.length === 0))).toBe(0);
  expect(countOf(rows.filter(({ chains }) => chains[0]?.start.kind === 'v8'))).toBeLessThan(
    objects.length / 20,
  );
  const texts = rows.flatMap(({ chains }) => chains.map(chainText));
  expect(texts.filter((text) => /system \/|<symbol|_idle(Next|Prev)/.test(text))).toEqual([]);

  const { heldBy } = await lookup.answer({ instancesOf: 'Visitor' }, {});
  expect(heldBy?.[0]?.count).toBe(3);
  expect(textsOf(heldBy?.[0]?.holders).slice(0, 2)).toEqual([
    'waiting[...].locals.visitor',
    'open TCP socket._httpMessage.locals.visitor',
  ]);
});
