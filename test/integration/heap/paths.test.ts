// @module-tag runtime
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import type { Target } from '../../../dist/agent/api.js';
import { project, startReady } from '../../support/processes.mjs';
import { onlyInstance, onlyValue, openSnapshot, program, warning } from '../../support/snapshots.js';

let target: Target;
/** For each path that is whole JavaScript: the class that it was given for, and the one that it leads to. */
const checked: [path: string, claimed: string, actual: string][] = [];

beforeAll(async () => {
  const snapshot = join(project(), 'paths.heapsnapshot');
  const running = await startReady([program('paths.cjs'), snapshot]);
  target = await openSnapshot(snapshot, {});
  for (const { object, paths } of (await target.lookup({ instancesOf: 'Pool' })).results) {
    for (const path of paths.filter((text) => !/\.\.\.[)\]]|#pool|Symbol/.test(text))) {
      checked.push([path, object.description, await running.ask(path)]);
    }
  }
});

test('every path that is whole JavaScript leads to its object in the running program', () => {
  expect(checked.length).toBeGreaterThan(15);
  expect(checked.filter(([, claimed, actual]) => claimed !== actual)).toEqual([]);
});

test.each([
  ['Private', 'tenant.#pool'],
  ['HashText', 'tenant["#text"]'],
  ['InMap', 'tenants.get("acme").pool'],
  ['BuiltKey', 'tenants.get("built-from-several-pieces")'],
  ['NumberKey', '[...tenants.values()][2]'],
  ['AsKey', '[...tenants.keys()][3]'],
  ['EmojiKey', '[...tenants.values()][4]'],
  ['AfterDeletion', 'churned.get(...)'],
  ['InSet', '[...members][1]'],
  ['AfterNumbers', '[...mixed][...]'],
  ['InArray', 'holes[2]'],
  ['Dashed', 'odd["a-b"]'],
  ['Escape', 'odd["\\u001b[2J"]'],
  ['EmptyKey', 'odd[""]'],
  ['HugeIndex', 'odd[4000000000]'],
  ['SymbolKey', 'odd[Symbol("tag")]'],
])('%s is at %s', async (className, path) => {
  expect(await onlyInstance(target, className)).toMatchObject({ name: null, paths: [path], warnings: [] });
});

test('lists the shortest path first, and none that goes round a cycle', async () => {
  expect((await onlyInstance(target, 'Shared')).paths).toEqual(['shared.near', 'shared.far.away.pool']);
});

test('says when there are more paths, or only longer ones', async () => {
  expect(await onlyInstance(target, 'Crowded')).toMatchObject({
    paths: { length: 5 },
    warnings: [warning('more-paths')],
  });
  expect(await onlyInstance(target, 'TooDeep')).toMatchObject({
    paths: [],
    warnings: [warning('search-cut')],
  });
});

test.each(['InWeakMap', 'BehindProxy'])('%s has no path, and a warning', async (className) => {
  expect(await onlyInstance(target, className)).toMatchObject({
    paths: [],
    warnings: [warning('unnamed-holder')],
  });
});

test('a getter is not a property', async () => {
  const { results } = await target.lookup({ instancesOf: 'Function' }, { limit: 1e6 });
  const paths = results.flatMap((result) => result.paths);
  expect(paths).toContain('Map.prototype.get');
  expect(paths.filter((path) => path.includes('["get '))).toEqual([]);
});

test.each([
  ['tenant.#pool', 'Private'],
  ['tenant["#text"]', 'HashText'],
  [" tenants?.get('acme').pool; ", 'InMap'],
  ['tenants.get(`smile\u{1F600}`)', 'EmojiKey'],
  ['holes[2]', 'InArray'],
  ['holes["2"]', 'InArray'],
  ['odd[""]', 'EmptyKey'],
  ['child.inherited', 'Inherited'],
  ['globalThis.Math', 'Math'],
])('the expression %s gives %s', async (expression, className) => {
  const { object, name } = await onlyValue(target, expression);
  expect([object.description, name]).toContain(className);
});

test.each([
  ['nowhere', 'no variable named nowhere'],
  ['tenant.missing', 'no object under "missing" in tenant'],
  ['tenant.#text', 'no object under "#text"'],
  ['child.hidden', 'absent or a primitive'],
  ['tenant.computed', 'is a getter'],
  ['proxy.pool', 'is a proxy'],
  ['tenants.get(7)', 'keys of a Map that are strings'],
  ['members.get("a")', 'members is not a Map'],
  ['tenants.keys()', "tenants.keys() can't be evaluated"],
  ['holes[index]', "index can't be evaluated"],
  ['tenant; odd', "can't be evaluated"],
  ['tenants.get(', 'not a JavaScript expression'],
])('the expression %s fails with: %s', async (expression, text) => {
  await expect(target.lookup({ expression })).rejects.toMatchObject(
    warning('bad-expression', text) as object,
  );
});
