// @module-tag runtime
import { beforeAll, describe, expect, test } from 'vitest';
import type { Target } from '../../../dist/agent/api.js';
import { markedLine } from '../../support/processes.mjs';
import { onlyInstance, onlyValue, program, snapshotOf, warning } from '../../support/snapshots.js';

describe('CommonJS', () => {
  const file = program('variables.cjs');
  let target: Target;
  beforeAll(async () => {
    target = await snapshotOf(file);
  });

  test('lists each variable once, closures before modules, and the first declared is the name', async () => {
    const { name, bindings, paths, warnings, object } = await onlyInstance(target, 'InModule');
    expect({ name, paths, warnings }).toEqual({ name: 'primary', paths: [], warnings: [] });
    const shared = { frame: null, file, evidence: 'live' };
    expect(bindings).toEqual([
      { ...shared, name: 'borrowed', scope: 'closure', functionName: 'borrow', line: expect.any(Number) },
      { ...shared, name: 'primary', scope: 'module', functionName: null, line: markedLine(file, 'primary') },
      { ...shared, name: 'alias', scope: 'module', functionName: null, line: markedLine(file, 'alias') },
    ]);
    const inner = await target.lookup({ heapId: object.heapId as number }, { inner: true });
    expect(inner.results[0]?.name).toBe('borrowed');
  });

  test.each([
    ['InClosure', 'local', 'closure', 'connect', 'local'],
    ['InParameter', 'parameter', 'closure', 'connect', 'parameter'],
    ['InBlock', 'inBlock', 'block', 'blocks', 'inBlock'],
    ['Caught', 'caught', 'catch', 'blocks', 'caught'],
    ['Shadow', 'primary', 'closure', 'shadowing', 'shadow'],
  ])('%s is %s, a %s variable of %s', async (className, name, scope, functionName, mark) => {
    expect((await onlyInstance(target, className)).bindings).toMatchObject([
      { name, scope, functionName, file, line: markedLine(file, mark) },
    ]);
  });

  test.each([
    ['Reassigned', { name: 'replaced', scope: 'module' }],
    ['AsThis', { name: 'this', scope: 'this', functionName: 'method' }],
    ['InGlobal', { name: 'globalPool', scope: 'global', file: null }],
    ['InVanished', { name: 'orphan', scope: 'closure', functionName: 'vanished' }],
  ])('%s has the binding %o', async (className, binding) => {
    expect((await onlyInstance(target, className)).bindings).toMatchObject([binding]);
  });

  test("finds a script's top-level variable", async () => {
    expect((await onlyValue(target, 'scripted')).bindings).toMatchObject([
      { name: 'scripted', scope: 'script' },
    ]);
  });

  test("does not guess among a block's variables when a small integer hides their order", async () => {
    expect(await onlyInstance(target, 'AfterNumber')).toMatchObject({
      name: null,
      warnings: [warning('unnamed-holder', 'port, afterNumber')],
    });
    await expect(target.lookup({ expression: 'afterNumber' })).rejects.toThrow('a variable of a block');
  });

  test("points to --deep for a suspended function's local", async () => {
    expect(await onlyInstance(target, 'InGenerator')).toMatchObject({
      name: null,
      warnings: [warning('unnamed-holder', '--deep')],
    });
  });

  test("never names an object by Node's own variables", async () => {
    expect(await onlyInstance(target, 'InTimer')).toMatchObject({
      name: null,
      paths: [],
      warnings: [warning('unnamed-holder', "Node's own")],
    });
    const { results } = await target.lookup({ instancesOf: 'Object' }, { limit: 1e6 });
    const files = results.flatMap(({ bindings }) =>
      bindings.filter(({ scope }) => scope !== 'global' && scope !== 'script'),
    );
    expect(new Set(files.map((binding) => binding.file))).toEqual(new Set([file, program('pool.cjs')]));
  });

  test("an expression takes a module's variable before a closure's, and each closure's otherwise", async () => {
    expect((await onlyValue(target, 'primary')).object.description).toBe('InModule');
    expect((await target.lookup({ expression: 'user' })).results).toHaveLength(3);
    expect(await target.lookup({ expression: 'user' }, { limit: 2 })).toMatchObject({
      results: { length: 2 },
      warnings: [warning('limit', '2 of 3')],
    });
  });

  test('a primitive is called only by the variable it was read from, and its contents stay out', async () => {
    expect((await onlyValue(target, 'count')).bindings).toMatchObject([
      { name: 'count', evidence: 'source', line: markedLine(file, 'count') },
    ]);
    const { object } = await onlyValue(target, 'label');
    expect(object.description).toBe('string');
    expect((await target.lookup({ heapId: object.heapId as number })).results).toMatchObject([
      { name: null, warnings: [warning('no-identity')] },
    ]);
  });

  test('describes an array by its length', async () => {
    expect((await onlyValue(target, 'list')).object.description).toBe('Array(3)');
  });
});

describe('ES modules', () => {
  const [exporter, importer] = [program('exporter.mjs'), program('importer.mjs')];
  let target: Target;
  beforeAll(async () => {
    target = await snapshotOf(importer);
  });

  test('gives local names, never exported ones, with the import further in', async () => {
    expect(await onlyInstance(target, 'Renamed')).toMatchObject({
      name: 'zebra',
      bindings: [
        { name: 'renamed', scope: 'module', file: importer, line: markedLine(importer, 'renamed') },
        { name: 'zebra', scope: 'module', file: exporter, line: markedLine(exporter, 'zebra') },
      ],
      warnings: [],
    });
    expect((await onlyInstance(target, 'Swapped')).name).toBe('apple');
    expect((await onlyValue(target, 'direct')).object.description).toBe('Direct');
  });

  test('a default export has no variable, but a path through the namespace', async () => {
    expect(await onlyInstance(target, 'Default')).toMatchObject({
      name: null,
      paths: ['everything.default'],
    });
    expect((await onlyValue(target, 'everything.apple')).object.description).toBe('Renamed');
  });
});
