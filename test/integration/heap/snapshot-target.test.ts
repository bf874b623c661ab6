import { beforeAll, expect, test } from 'vitest';
import type { Target } from '../../../dist/agent/api.js';
import { onlyValue, program, snapshotOf, warning } from '../../support/snapshots.js';

let target: Target;
beforeAll(async () => {
  target = await snapshotOf(program('leak.cjs'), '20000');
});

test('counts a leak by holder, and lists the few that differ first', async () => {
  const { results, total, groups, warnings, pausedMs } = await target.lookup(
    { instancesOf: 'Session' },
    { limit: 4 },
  );
  expect({ total, groups, warnings, pausedMs }).toEqual({
    total: 20002,
    groups: [
      { holder: 'sessions.get(...)', count: 20000 },
      { holder: 'admin', count: 1 },
      { holder: 'config.fallback', count: 1 },
    ],
    warnings: [warning('limit', '4 of 20,002')],
    pausedMs: 0,
  });
  const leaked = expect.stringMatching(/^sessions\.get\("s\d+"\)$/);
  expect(results.map(({ name, paths }) => name ?? paths[0])).toEqual([
    'admin',
    'config.fallback',
    leaked,
    leaked,
  ]);
  expect(results[0]).toMatchObject({ object: { description: 'AdminSession' }, warnings });
});

test('a class that is not there gives an empty report that says so', async () => {
  expect(await target.lookup({ instancesOf: 'Sesion' })).toMatchObject({
    results: [],
    total: 0,
    warnings: [warning('no-such-class', 'Sesion')],
  });
});

test('takes a heap id in any of its forms', async () => {
  const admin = await onlyValue(target, 'admin');
  const id = admin.object.heapId as number;
  for (const heapId of [id, `${id}`, `@${id}`, `AdminSession @${id.toLocaleString('en')}`])
    expect((await target.lookup({ heapId })).results).toEqual([admin]);
  await expect(target.lookup({ heapId: id + 2 ** 32 })).rejects.toMatchObject({ code: 'stale-heap-id' });
});

test('refuses what needs a process', async () => {
  const unsupported = { code: 'unsupported' };
  await expect(target.lookup({ objectId: '1.1.1' })).rejects.toMatchObject(unsupported);
  await expect(target.lookup({ expression: 'admin' }, { at: 'leak.cjs:3' })).rejects.toMatchObject(
    unsupported,
  );
  await expect(target.lookup({ expression: 'admin' }, { if: 'true' })).rejects.toThrow(TypeError);
  await expect(target.send('Runtime.enable')).rejects.toMatchObject(unsupported);
});

test('a look-up can be cancelled', async () => {
  const controller = new AbortController();
  const lookup = target.lookup({ instancesOf: 'Session' }, { signal: controller.signal });
  controller.abort();
  await expect(lookup).rejects.toMatchObject({ code: 'aborted' });
});

test('can be closed twice, and then answers no more', async () => {
  const closed = await snapshotOf(program('leak.cjs'), '0');
  await closed.close();
  await closed.close();
  await expect(closed.lookup({ expression: 'admin' })).rejects.toMatchObject({ code: 'closed' });
});
