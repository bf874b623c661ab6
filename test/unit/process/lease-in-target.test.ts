import { EventEmitter } from 'node:events';
import { expect, test } from 'vitest';
import { copyListeners, leave } from '../../../agent/process/pid/lease-in-target.js';

test('leaving does not change the array of listeners that an interrupted `emit` is reading', () => {
  const host = Object.assign(new EventEmitter(), { _debugEnd() {} });
  const listeners = [() => 'node', () => 'cluster'];
  for (const listener of listeners) host.on('internalMessage', listener);
  const beingRead = host._events.internalMessage;
  leave(
    { host, key: Symbol(), afterLoopTurn() {}, copyListeners },
    { inspector: '/a', holders: [], opened: true },
  );
  expect([...beingRead]).toEqual(listeners);
  expect(host.listeners('internalMessage').slice(1)).toEqual(listeners);
});
