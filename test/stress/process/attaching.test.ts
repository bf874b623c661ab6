import { setTimeout as delay } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { connect } from '../../../dist/agent/process/connect.js';
import { Deadline } from '../../../dist/agent/protocol/deadline.js';
import { load, startCluster } from '../../integration/process/clusters.js';
import { connected, endLater, freePort, obedient, portsOf, SOON } from '../../support/connections.js';
import { fixture, run, startReady } from '../../support/processes.mjs';

const ANY_PORT = '--inspect-port=0';
const TRACE = 'Symbol.for("autoname.leases") in process';
const cycles = fixture('connect/cycles.cjs');

/** Attaches and leaves, cancelling ever later until that is too late. `check` runs after each try. */
async function abortAtAnyMoment(pid, check, growth) {
  const outcomes = new Set();
  for (let afterMs = 0; !outcomes.has('connected'); afterMs += 1 + Math.floor(afterMs * growth)) {
    const signal = afterMs === 0 ? AbortSignal.abort() : AbortSignal.timeout(afterMs);
    const connection = await connect({ pid }, new Deadline(20_000, signal)).catch((error) => error);
    const error = connection instanceof Error ? connection : await connection.close().catch((it) => it);
    outcomes.add(connection instanceof Error ? error.code : 'connected');
    // On an overloaded machine the closing may be left to a port closer, and then the error says so.
    if (/will be closed/.test(error?.message)) await vi.waitFor(check, SOON);
    else await check();
  }
  expect([...outcomes]).toEqual(['aborted', 'connected']);
}

test('an abort at any moment leaves no port open', async () => {
  const program = await startReady([ANY_PORT, obedient]);
  const check = async () => {
    expect(await portsOf(program.pid)).toEqual([]);
    expect(await program.ask(TRACE)).toBe('false');
  };
  await abortAtAnyMoment(program.pid, check, 1 / 8);
});

test.concurrent.each(['own', 'shared'])(
  'an abort at any moment leaves a cluster under load as it was, with %s ports',
  { tags: ['runtime'] },
  async (ports) => {
    const { primary, port, expectUntouched } = await startCluster(ports);
    const expectNoLoss = load(port);
    await abortAtAnyMoment(primary.pid, expectUntouched, 1 / 3);
    await expectNoLoss();
  },
);

test('a primary that replaces its workers all the while is left with no inspector in any', async () => {
  const { primary, workers, expectUntouched } = await startCluster('own');
  for (let round = 0; round < 12; round++) {
    const forking = primary.ask('fork().then(({ pid }) => pid)');
    // Each round meets the new worker at a later stage of its start.
    await delay(round * 6);
    await (await connected({ pid: primary.pid })).close();
    workers.push(endLater(Number(await forking)));
    await expectUntouched();
    process.kill(workers.shift(), 'SIGKILL');
  }
});

test('three processes that come and go never fail', async () => {
  const program = await startReady([`--inspect-port=${await freePort()}`, obedient]);
  const runs = await Promise.all([1, 2, 3].map(() => run(['--expose-gc', cycles, `${program.pid}`, '40'])));
  expect(runs.map(({ code, stderr }) => [code, stderr])).toEqual(Array(3).fill([0, '']));
  expect(await portsOf(program.pid)).toEqual([]);
  expect(await program.ask(TRACE)).toBe('false');
});

test('500 cycles grow neither side', { timeout: 180_000 }, async () => {
  const program = await startReady([ANY_PORT, obedient]);
  const size = async (): Promise<number[]> => {
    const { channel, close } = await connected({ pid: program.pid });
    // Unlike gc(), this also empties V8's cache of the scripts that were evaluated.
    await channel.send('HeapProfiler.collectGarbage');
    const { usedSize } = await channel.send('Runtime.getHeapUsage');
    await close();
    return [usedSize, Number(await program.ask('require("fs").readdirSync("/dev/fd").length'))];
  };
  await run(['--expose-gc', cycles, `${program.pid}`, '20']);
  const [heapBefore = 0, filesBefore] = await size();
  const { stdout, stderr } = await run(['--expose-gc', cycles, `${program.pid}`, '500']);
  const [heapAfter = 0, filesAfter] = await size();
  expect(stderr).toBe('');
  expect(JSON.parse(stdout).files).toBe(0);
  expect(JSON.parse(stdout).heapBytes).toBeLessThan(500_000);
  expect(filesAfter).toBe(filesBefore);
  expect(heapAfter - heapBefore).toBeLessThan(200_000);
});
