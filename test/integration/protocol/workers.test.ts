// @module-tag runtime
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { type WorkerThread, watchWorkers } from '../../../dist/agent/protocol/workers.js';
import { connected, evaluate, obedient } from '../../support/connections.js';
import { project, startInspected } from '../../support/processes.mjs';

const IDLE = 'globalThis.id = require("worker_threads").threadId; setInterval(() => {}, 1000);';
const spawning = (code: string): string =>
  `void new (require("worker_threads").Worker)(${JSON.stringify(code)}, { eval: true });`;

async function watching(holdNewWorkers: boolean) {
  const program = await startInspected([obedient]);
  const connection = await connected({ url: program.url });
  let announce: (worker: WorkerThread) => void = () => {};
  const first = new Promise<WorkerThread>((resolve) => {
    announce = resolve;
  });
  const watch = await watchWorkers(connection.channel, { holdNewWorkers }, announce);
  return { program, connection, watch, first };
}

test('existing workers, nested ones too, are reported with their real thread ids', async () => {
  const program = await startInspected([obedient]);
  await program.ask(spawning('console.log("short")'));
  await program.waitFor(/short\n/);
  await program.ask(spawning(IDLE + spawning(`${IDLE} console.log("nested")`)));
  await program.waitFor(/nested\n/);
  const { channel } = await connected({ url: program.url });
  for (let round = 0; round < 2; round++) {
    const workers: WorkerThread[] = [];
    const watch = await watchWorkers(channel, { holdNewWorkers: false }, (worker) => workers.push(worker));
    const lasting = workers.filter(({ threadId }) => threadId !== 1);
    expect(lasting.map(({ threadId }) => threadId).sort()).toEqual([2, 3]);
    for (const worker of lasting) expect(await evaluate(worker.channel, 'id')).toBe(worker.threadId);
    await watch.close();
    for (const worker of lasting) expect(await worker.channel.ended).toMatchObject({ code: 'closed' });
  }
});

test('a new worker waits, and closing the watch lets it and later ones run', async () => {
  const { program, watch, first } = await watching(true);
  await program.ask(spawning('globalThis.ran = true; console.log("first ran")'));
  const worker = await first;
  expect(worker.waiting).toBe(true);
  expect(await evaluate(worker.channel, 'globalThis.ran')).toBeUndefined();
  await watch.close();
  await program.waitFor(/first ran\n/);
  await program.ask(spawning('console.log("second ran")'));
  await program.waitFor(/second ran\n/);
});

test('closing at the moment that a worker is reported lets it run', async () => {
  const { program, watch, first } = await watching(true);
  program.child.stdin.write(`${spawning('console.log("it ran")')}\n`);
  await first;
  await watch.close();
  await program.waitFor(/it ran\n/);
});

test('a worker that was made but not yet reported when the watch closed runs', async () => {
  const { program, watch } = await watching(true);
  await program.ask(spawning('console.log("it ran")'));
  await watch.close();
  await program.waitFor(/it ran\n/);
});

test('a worker runs however long after the close it is reported', async () => {
  const { program, watch } = await watching(true);
  const goAhead = join(project(), 'go-ahead');
  // Node copies `workerData` after it has decided that the worker will wait, and before it starts the thread.
  const slowData = `{ get slow() { console.log("copying"); while (!require("fs").existsSync(${JSON.stringify(goAhead)})); } }`;
  program.child.stdin.write(
    `void new (require("worker_threads").Worker)('console.log("it ran")', { eval: true, workerData: ${slowData} })\n`,
  );
  await program.waitFor(/copying\n/);
  await watch.close();
  writeFileSync(goAhead, '');
  await program.waitFor(/it ran\n/);
});

test('the workers that a held worker starts after the close run too', async () => {
  const { program, connection, watch, first } = await watching(true);
  const parent = `require("worker_threads").parentPort.on("message", () => { ${spawning('console.log("nested ran")')} })`;
  await program.ask(
    `void (globalThis.held = new (require("worker_threads").Worker)(${JSON.stringify(parent)}, { eval: true }))`,
  );
  await first;
  await watch.close();
  await connection.close();
  await program.ask('held.postMessage(0)');
  await program.waitFor(/nested ran\n/);
});

test('nothing is left in a program that has no use for workers', async () => {
  const { program, watch } = await watching(true);
  await watch.close();
  expect(await program.ask('process.moduleLoadList.includes("NativeModule inspector")')).toBe('false');
});

test("a worker's channel ends when the worker does, and holds nothing up", async () => {
  const { program, first } = await watching(true);
  await program.ask(spawning('1'));
  const { channel } = await first;
  await channel.send('Runtime.runIfWaitingForDebugger');
  expect(await channel.ended).toMatchObject({ code: 'target-exited' });
  await expect(evaluate(channel, '1')).rejects.toMatchObject({ code: 'target-exited' });
});

test("a worker's channel ends with the main one", async () => {
  const { program, first } = await watching(false);
  await program.ask(spawning(IDLE));
  const { channel } = await first;
  await program.stop();
  expect(await channel.ended).toMatchObject({ code: 'disconnected' });
});
