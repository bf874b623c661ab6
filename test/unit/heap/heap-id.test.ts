import { expect, test } from 'vitest';
import { copiedHeapId, parseHeapId } from '../../../agent/heap/query/heap-id.js';

test.each([
  '@12345',
  ' @12345\n',
  '@12,345',
  '@12.345',
  '@12\u202f345',
  'Session @12345',
  'Session@12345',
  'Session\u00a0@12,345',
  'system / Context @12345',
  '{id, user} @12345',
  '[Session](object) @12345 [1.2KB]',
])('%j is an id as people copy it', (text) => {
  expect([copiedHeapId(text), parseHeapId(text)]).toEqual([12345, 12345]);
});

test.each([12345, '12345', '12,345'])('%j is an id only where one is expected', (id) => {
  expect([copiedHeapId(String(id)), parseHeapId(id)]).toEqual([undefined, 12345]);
});

test.each(['', '@', '@-1', '@1,23', '@12,3456', '@1e3', '@1 @2', 'users.get("me @1")', 'users["a@1"]', 1.5])(
  '%j is no id',
  (id) => {
    expect(parseHeapId(id)).toBeUndefined();
  },
);
