// The search of an idle process with two million objects on its heap.
import { attach } from '../../dist/agent/index.js';
import { startInspected } from '../../test/support/processes.mjs';
import { bareClient, check, interleaved, jobFile, row, timed } from './measure.mjs';

async function withBare(url, work) {
  const client = await bareClient(url);
  await work(client);
  await client.close();
}

async function snapshotAndParse(client) {
  const chunks = [];
  client.on('HeapProfiler.addHeapSnapshotChunk', ({ chunk }) => chunks.push(chunk));
  await client.send('HeapProfiler.takeHeapSnapshot');
  JSON.parse(chunks.join(''));
}

async function queryFunctions(client) {
  const { result } = await client.send('Runtime.evaluate', { expression: 'Function.prototype' });
  await client.send('Runtime.queryObjects', { prototypeObjectId: result.objectId });
}

async function lookUp(url, subject, expected) {
  const target = await attach({ url });
  const { results } = await target.lookup(subject);
  check(results.map(({ name, paths }) => name ?? paths[0]).join(), expected);
  await target.close();
}

export default async function search() {
  const program = await startInspected([jobFile('crowded.cjs')]);
  const { url } = program;
  const visits = {
    variable: () => lookUp(url, { expression: 'primaryPool' }, 'primaryPool'),
    instances: () => lookUp(url, { instancesOf: 'Pool' }, 'primaryPool,tenants.get("acme").pool'),
    query: () => withBare(url, queryFunctions),
  };
  const ways = Object.entries(visits).flatMap(([name, visit]) => [
    [name, () => program.ask('stall').then(() => timed(visit))],
    [`${name}Stall`, () => program.ask('stall').then(Number)],
  ]);
  const ms = await interleaved(3, Object.fromEntries(ways));
  const snapshotMs = await timed(() => withBare(url, snapshotAndParse));

  const time = (what, value) => row(what, value, 'taking and parsing a snapshot', snapshotMs, 'ms', 0.25);
  const stall = (what, value) => row(what, value, 'a bare Runtime.queryObjects', ms.queryStall, 'ms', 1.5);
  return [
    time('naming a module variable', ms.variable),
    stall('its longest stall', ms.variableStall),
    time('naming the instances of a class, one by a path', ms.instances),
    stall('its longest stall', ms.instancesStall),
  ];
}
