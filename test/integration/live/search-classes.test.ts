import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { answers, attached, codesOf, failure, only, serving, written } from '../../support/agent.js';
import { markedLine, startInspected } from '../../support/processes.mjs';
import { proxyTo } from '../../support/proxy.js';

describe('classes of one name', { tags: ['runtime'] }, () => {
  test('are all searched in one walk of the heap, and told apart by their lines', async () => {
    const lines = Array.from({ length: 30 }, (_, n) => `const job${n} = new (class Job {})(); // @job${n}`);
    const { main } = written(`
      ${lines.join('\n')}
      serve({ keep: () => [${lines.map((_, n) => `job${n}`)}] });`);
    const proxy = await proxyTo((await startInspected([main])).url, () => {});
    const report = await (await attached({ url: proxy.url })).lookup({ instancesOf: 'Job' });
    expect([report.total, report.warnings]).toEqual([30, []]);
    for (const { name, object } of report.results)
      expect(object.classDeclaredAt).toEqual({ file: main, line: markedLine(main, name) });
    expect(proxy.methods.filter((method) => method === 'Runtime.queryObjects')).toHaveLength(1);
  });

  test('count an instance once, also when one extends another or inherits nothing', async () => {
    const { target } = await serving(`
      const Base = class Job {};
      const derived = new (class Job extends Base {})();
      const alone = new (class Task {})();
      function Lone() {}
      Lone.prototype = Object.create(null);
      const lone = new Lone();
      serve({ keep: () => [derived, alone, lone, Lone] });`);
    expect(await target.lookup({ instancesOf: 'Job' })).toMatchObject({
      total: 1,
      results: [{ name: 'derived' }],
    });
    expect(answers(await target.lookup({ instancesOf: 'Lone' }))).toEqual(['lone']);
    expect((await target.lookup({ instancesOf: 'Task' })).results[0].object).toEqual({ description: 'Task' });
  });
});

describe('a minified class', () => {
  const FILES = {
    'app.mjs': `
      import { Cache, Other, Registry } from './cache.mjs';
      const orderCache = new Cache(), other = new Other(), registry = new Registry([[1, 2]]);
      const single = new (class Single {})();
      const unusedLimit = 5; // @unused
      serve({ keep: () => [orderCache, other, registry, single], running: () => Cache.name });`,
    'cache.mjs': `
      export class Cache {}
      export class Other {}
      export class Registry extends Map {}`,
  };
  const start = async (change = () => {}) => {
    const { folder, main, at } = written(FILES);
    const outfile = join(folder, 'bundle.cjs');
    buildSync({
      entryPoints: [main],
      outfile,
      bundle: true,
      platform: 'node',
      minify: true,
      sourcemap: true,
    });
    change(outfile);
    const program = await startInspected([outfile]);
    return { at, program, target: await attached({ url: program.url }) };
  };
  const described = ({ results }) => results.map(({ name, object }) => [name, object.description]);

  test("is found and described by its author's name, and still found by the generated one", async () => {
    const { target, program, at } = await start();
    const report = await target.lookup({ instancesOf: 'Cache' });
    expect([described(report), codesOf(report)]).toEqual([[['orderCache', 'Cache']], []]);
    const generated = await program.ask('running');
    expect(generated).not.toBe('Cache');
    expect(described(await target.lookup({ instancesOf: generated }))).toEqual([['orderCache', 'Cache']]);
    expect(described(await target.lookup({ instancesOf: 'Single' }))).toEqual([['single', 'Single']]);
    expect(described(await target.lookup({ expression: 'registry' }))).toEqual([['registry', 'Registry(1)']]);
    await expect(target.lookup({ expression: 'unusedLimit' })).rejects.toMatchObject({
      code: 'bad-expression',
      message: expect.stringContaining(`${at('unused')} declares it`),
    });
  });

  test('whose map is broken is not called missing without that being said', async () => {
    const { target } = await start((file) =>
      writeFileSync(`${file}.map`, readFileSync(`${file}.map`, 'utf8').slice(0, 100)),
    );
    expect(codesOf(await target.lookup({ instancesOf: 'Cache' }))).toEqual(['source-map', 'no-such-class']);
    await expect(target.lookup({ expression: 'orderCache' })).rejects.toMatchObject(
      failure('bad-expression', /The source map of .*bundle\.cjs/),
    );
  });
});

test('an export that a compiler made a property is named, though no function uses it', async () => {
  const source = 'export class Cache {}\nexport const orderCache = new Cache();\n';
  const { outputText, sourceMapText } = ts.transpileModule(source, {
    fileName: 'cache.ts',
    compilerOptions: { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022, sourceMap: true },
  });
  const { target, folder } = await serving({
    'app.cjs': "require('./cache.js'); serve();",
    'cache.ts': source,
    'cache.js': outputText,
    'cache.js.map': sourceMapText,
  });
  for (const subject of [{ instancesOf: 'Cache' }, { expression: 'orderCache' }]) {
    expect(only(await target.lookup(subject))).toMatchObject({
      bindings: [{ name: 'orderCache', scope: 'module', file: join(folder, 'cache.ts'), line: 2 }],
      warnings: [],
    });
  }
});
