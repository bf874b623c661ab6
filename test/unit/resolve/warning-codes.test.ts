import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const read = (path) => readFileSync(new URL(`../../../${path}`, import.meta.url), 'utf8');
const matchesIn = (text, pattern) => [...text.matchAll(pattern)].map(([, code]) => code).sort();

test('the docs explain every warning code, and no other', () => {
  const [union] = /type KnownWarningCode =[^;]+/.exec(read('src/results.ts'));
  const [, table] = read('docs/naming-rule.md').split('### Codes');
  expect(matchesIn(table, /^\| `([\w-]+)`/gm)).toEqual(matchesIn(union, /'([\w-]+)'/g));
});
