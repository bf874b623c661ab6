import { createRequire } from 'node:module';
import type { Protocol } from 'devtools-protocol';
import { expect, test } from 'vitest';
import type { HeapGraph } from '../../../dist/agent/heap/graph/heap-graph.js';
import { SnapshotLookup } from '../../../dist/agent/heap/query/lookup.js';
import { suspendedHolders } from '../../../dist/agent/heap/query/suspended-holders.js';
import { SnapshotReader } from '../../../dist/agent/heap/read/snapshot-reader.js';
import { onCleanUp, startInspected } from '../../support/processes.mjs';
import { program, warning } from '../../support/snapshots.js';

interface Client {
  send<Result>(method: string, params?: object): Promise<Result>;
  on(event: string, listener: (params: { chunk: string }) => void): void;
  close(): Promise<void>;
}

async function connect(): Promise<Client> {
  const { url } = await startInspected([program('suspended.cjs')]);
  const client: Client = await createRequire(import.meta.url)('chrome-remote-interface')({
    target: url,
    local: true,
  });
  onCleanUp(() => client.close());
  return client;
}

async function takeSnapshot(client: Client): Promise<HeapGraph> {
  const reader = new SnapshotReader();
  client.on('HeapProfiler.addHeapSnapshotChunk', ({ chunk }) => reader.write(chunk));
  await client.send('HeapProfiler.takeHeapSnapshot');
  return reader.end();
}

const propertiesOf = (
  client: Client,
  objectId: string | undefined,
): Promise<Protocol.Runtime.GetPropertiesResponse> =>
  client.send('Runtime.getProperties', { objectId, ownProperties: true });

/** The function that a generator runs, and the variables of its innermost scope. */
async function inspect(
  client: Client,
  heapId: number,
): Promise<{ runs: string | undefined; locals: string[] }> {
  const { result } = await client.send<Protocol.HeapProfiler.GetObjectByHeapObjectIdResponse>(
    'HeapProfiler.getObjectByHeapObjectId',
    { objectId: String(heapId) },
  );
  const { internalProperties = [] } = await propertiesOf(client, result.objectId);
  const internal = (name: string) => internalProperties.find((property) => property.name === name)?.value;
  const [innermost] = (await propertiesOf(client, internal('[[Scopes]]')?.objectId)).result;
  return {
    runs: /function\*? (\w+)/.exec(internal('[[GeneratorFunction]]')?.description ?? '')?.[1],
    locals: (await propertiesOf(client, innermost?.value?.objectId)).result.map(({ name }) => name),
  };
}

test('finds the suspended function that holds each object, and the process shows its locals', async () => {
  const client = await connect();
  const graph = await takeSnapshot(client);
  const { results } = await new SnapshotLookup(graph).answer({ instancesOf: 'Pool' }, {});
  const holders: Record<string, unknown> = {};
  for (const { object } of results) {
    const heapIds = suspendedHolders(graph, [object.heapId as number]);
    holders[object.description] = await Promise.all(heapIds.map((heapId) => inspect(client, heapId)));
  }
  expect(holders).toEqual({
    InAsync: [{ runs: 'inAsync', locals: ['local'] }],
    InParameter: [{ runs: 'inParameter', locals: ['parameter'] }],
    InJob: [{ runs: 'inJob', locals: ['job'] }],
    InContext: [{ runs: 'inContext', locals: ['captured'] }],
    InGenerator: [{ runs: 'inGenerator', locals: ['yielding'] }],
    InAsyncGenerator: [{ runs: 'inAsyncGenerator', locals: ['streaming'] }],
    InReceiver: [{ runs: 'inReceiver', locals: [] }],
    Outside: [],
  });
  expect(
    suspendedHolders(
      graph,
      results.map(({ object }) => object.heapId as number),
    ),
  ).toHaveLength(7);
});

test("an inspector's handles and scope copies are not holders", async () => {
  const client = await connect();
  const { result } = await client.send<Protocol.Runtime.EvaluateResponse>('Runtime.evaluate', {
    expression: 'process.stdin.listeners("data")[0]',
  });
  const scopes = (await propertiesOf(client, result.objectId)).internalProperties?.find(
    ({ name }) => name === '[[Scopes]]',
  );
  expect((await propertiesOf(client, scopes?.value?.objectId)).result[0]?.value?.description).toBe('Closure');
  await client.send('Runtime.evaluate', { expression: '({ handle: new (class Handled {})() })' });

  const lookup = new SnapshotLookup(await takeSnapshot(client));
  expect((await lookup.answer({ instancesOf: 'Outside' }, {})).results).toMatchObject([
    { bindings: [{ name: 'outside', scope: 'module' }], warnings: [] },
  ]);
  expect((await lookup.answer({ instancesOf: 'Handled' }, {})).results).toMatchObject([
    { name: null, paths: [], warnings: [warning('unnamed-holder', 'No variable leads')] },
  ]);
});
