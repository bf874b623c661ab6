import { expect, test } from 'vitest';
import { attach } from '../../dist/agent/index.js';
import { failure, serving } from '../support/agent.js';

test.each([
  [undefined],
  [{}],
  [{ pid: 1, port: 2 }],
  [{ pid: '1' }],
  [{ pid: [] }],
  [{ pid: [1, '2'] }],
  [{ pid: 1, children: 1 }],
  [{ port: 1, children: true }],
  [{ pid: 1, build: 'dist' }],
  [{ snapshot: 1 }],
  [{ pid: 1, timeoutMs: 0 }],
  [{ pid: 1, signal: {} }],
])('attach(%j) is a TypeError', (options) => expect(attach(options)).rejects.toThrow(TypeError));

test('wrong arguments are TypeErrors, and the target can still be used', async () => {
  const { target } = await serving('serve();');
  const subject = { expression: 'globalThis' };
  const wrong = [
    ['x'],
    [{}],
    [{ expression: 1 }],
    [{ ...subject, heapId: 1 }],
    [subject, null],
    [subject, { inner: 1 }],
    [subject, { limit: 0 }],
    [subject, { if: 'x' }],
  ];
  for (const args of wrong) await expect(target.lookup(...args)).rejects.toThrow(TypeError);
  await expect(target.send(1)).rejects.toThrow(TypeError);
  const nested = JSON.parse('['.repeat(400) + ']'.repeat(400));
  await expect(target.send('Runtime.getIsolateId', { nested })).rejects.toThrow(/at most 256 levels/);
  await expect(target.send('No.such')).rejects.toMatchObject(failure('protocol-error', /No\.such/));
  expect((await target.lookup(subject, { limit: undefined })).results).toHaveLength(1);
  await target[Symbol.asyncDispose]();
  await expect(target.send('Runtime.getIsolateId')).rejects.toMatchObject(failure('closed'));
});
