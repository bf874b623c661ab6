import { expect, test } from 'vitest';
import { abridged } from '../../../agent/live/wide/abridged-script.js';
import { groupsToRead } from '../../../agent/live/wide/shared-scopes.js';
import { outlineRunning } from '../../../src/source/outline/parse.js';

const occurrencesOf = (text, parts) => parts.map((part, group) => ({ group, offset: text.indexOf(part) }));

/** `live` has the text of each live function, and how many closures it has. Gives the texts that must be read. */
function toRead(text, live) {
  const parts = Object.keys(live);
  const occurrences = occurrencesOf(text, parts);
  const sizeOf = (group) => ({ length: parts[group].length, closureCount: live[parts[group]] });
  const script = { text, outline: outlineRunning(text), occurrences, sizeOf };
  return [...groupsToRead(script, occurrences)].map((group) => parts[group]);
}

test('a function that its scope keeps stands for all the others there', () => {
  const text = 'function make(a) { function get() { return a; } return [() => get(), () => [a]]; }';
  const live = { 'function get() { return a; }': 2, '() => get()': 2, '() => [a]': 1 };
  expect(toRead(text, live)).toEqual(['function get() { return a; }']);
});

test.each([
  ['is not kept', 'function make(a) { function get() { return a; } return a ? get : () => [a]; }'],
  ['is reassigned', 'function make(a) { function get() { return a; } get = a; return () => [a] || get; }'],
])('a function that %s stands for no other', (_, text) => {
  const live = { 'function get() { return a; }': 1, '() => [a]': 1 };
  expect(toRead(text, live)).toEqual(Object.keys(live));
});

test("of a module's functions, one is read, and those that have several closures", () => {
  const text = 'const a = {}; use(() => a, () => [a, a], () => !a);';
  expect(toRead(text, { '() => a': 1, '() => [a, a]': 1, '() => !a': 2 })).toEqual([
    '() => [a, a]',
    '() => !a',
  ]);
});

test('an abridged script keeps its offsets, and lists the functions that it hides', () => {
  const long = `function long({ a }) { /* ${'-'.repeat(6000)} */ return () => a; }`;
  const parts = [
    'function small(b) { return () => b; }',
    '() => b',
    long,
    '() => a',
    'async function* g() { 1 }',
  ];
  const whole = `${parts[0]} ${long} use(${parts[4]});`;
  const { text, shown, hidden } = abridged(
    whole,
    occurrencesOf(whole, parts),
    (group) => parts[group].length,
  );
  expect(text).toHaveLength(whole.length);
  expect(text.replace(/ +/g, ' ')).toBe(`${parts[0]} function long(){ } use(async function* g(){ });`);
  expect([shown, hidden].map((list) => list.map(({ group }) => group))).toEqual([[0, 1, 2, 4], [3]]);
});
