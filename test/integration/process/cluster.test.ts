// @module-tag runtime
import { describe, expect, test } from 'vitest';
import { attach } from '../../../dist/agent/index.js';
import { attached, failure, only } from '../../support/agent.js';
import { blockedUntil, endLater, expectSoon, portsOf } from '../../support/connections.js';
import { DROP_HANDLER, load, spinning, startCluster } from './clusters.js';

async function nameOfPool(pid) {
  const target = await attach({ pid });
  return only(await target.lookup({ expression: 'pool' }).finally(target.close)).name;
}

describe.concurrent('a signal to a primary', () => {
  test('opens the inspectors of its workers, which are closed again, unless one was open before', async () => {
    const { primary, workers, port, tell, expectUntouched } = await startCluster('own');
    const expectNoLoss = load(port);
    const url = await tell(workers[0], 'require("inspector").open(0), require("inspector").url()');
    expect(await nameOfPool(primary.pid)).toBe('pool');
    expect(await tell(workers[0], 'require("inspector").url()')).toBe(url);
    expect(primary.output.stderr.match(/Debugger listening/g)).toHaveLength(4);
    await tell(workers[0], 'require("inspector").close()');
    await expectUntouched();
    await expectNoLoss();
  });

  test('is not sent if a worker would die of it, and the other workers can still be asked', async () => {
    const { primary, workers, tell, expectUntouched } = await startCluster('own');
    await tell(workers[1], DROP_HANDLER);
    await expect(attach({ pid: primary.pid })).rejects.toMatchObject(
      failure('signal-ignored', new RegExp(`no signal.* worker ${workers[1]},.* would die.* --inspect`)),
    );
    expect(primary.output.stderr).toBe('');
    const service = await attached({ pid: primary.pid, children: true });
    const { results, warnings } = await service.lookup({ expression: 'pool' });
    expect(results.map(({ object }) => object.pid).sort()).toEqual([workers[0], workers[2]].sort());
    expect(warnings).toMatchObject([
      { code: 'process-unsearched', message: expect.stringMatching(`^Process ${primary.pid} was left out`) },
      { code: 'process-unsearched', message: expect.stringMatching(`^Process ${workers[1]} was left out`) },
    ]);
    await expectUntouched();
  });

  test('is not sent if a worker would hide its inspector', async () => {
    const { primary, expectUntouched } = await startCluster('own', {
      execArgv: ['--inspect-publish-uid=stderr'],
    });
    await expect(attach({ pid: primary.pid })).rejects.toMatchObject(
      failure('signal-ignored', /worker \d+, which was started with --inspect-publish-uid=stderr/),
    );
    await expectUntouched();
  });

  test.runIf(process.getuid?.() === 0)('is not sent if the primary may not pass it on', async () => {
    const { primary, expectUntouched } = await startCluster('own');
    await primary.ask('process.setuid(65534), 0');
    await expect(attach({ pid: primary.pid })).rejects.toMatchObject(
      failure('signal-ignored', /another user/),
    );
    await expectUntouched();
  });

  test('leaves no inspector in a worker that is forked as it comes, or after it', async () => {
    const { primary, workers, expectUntouched } = await startCluster('own');
    // The primary keeps the worker from coming online until we have left.
    await primary.ask(
      `process.prependOnceListener('internalMessage', () => {
      const worker = cluster.fork();
      const emit = worker.process.emit, held = [];
      worker.process.emit = (...event) => held.push(event);
      globalThis.admit = () => {
        worker.process.emit = emit;
        const listening = once(worker, 'listening');
        for (const event of held) worker.process.emit(...event);
        return listening.then(() => worker.process.pid);
      };
    }).pid`.replaceAll('\n', ' '),
    );
    const target = await attach({ pid: primary.pid });
    workers.push(endLater(Number(await primary.ask('fork().then(({ pid }) => pid)'))));
    await target.close();
    workers.push(endLater(Number(await primary.ask('admit()'))));
    await expectUntouched();
  });

  test('leaves no inspector in a busy worker that shares its port, nor in a busy primary', async () => {
    const { primary, workers, hold, expectUntouched } = await startCluster('shared');
    for (const busy of [workers[0], primary.pid]) {
      const free = await hold(busy, spinning);
      await (await attach({ pid: primary.pid })).close();
      await free();
      await expectUntouched();
    }
  });

  test('to a blocked worker is undone once that runs again, with a warning', async () => {
    const { primary, workers, hold } = await startCluster('shared');
    const free = await hold(workers[2], blockedUntil);
    const target = await attach({ pid: primary.pid });
    await expect(target.close()).rejects.toMatchObject(
      failure('port-left-open', new RegExp(`${workers[2]}`)),
    );
    await primary.waitFor(/Debugger listening/, 'stderr');
    await free();
    await primary.waitFor(/Debugger listening/, 'stderr');
    await expectSoon(() => portsOf(workers[2]), []);
  });

  test('that is blocked is undone later, in its workers too', async () => {
    const { primary, hold, expectUntouchedSoon } = await startCluster('own');
    const free = await hold(primary.pid, blockedUntil);
    await expect(attach({ pid: primary.pid, timeoutMs: 1500 })).rejects.toMatchObject(
      failure('timeout', /yet open/),
    );
    await free();
    await primary.waitFor(/(Debugger listening.*){4}/s, 'stderr');
    await expectUntouchedSoon();
  });
});
