import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { only, serving } from '../../support/agent.js';
import { runBody } from '../../support/programs.js';

describe.concurrent('passedAs', () => {
  test("is the outermost caller's argument, if that is proved and is no plain variable", async () => {
    const { printed, main } = await runBody(
      'cjs',
      `const see = (given) => out(lookup(given).passedAs?.text ?? null), middle = (passed) => see(passed);
      const ctx = { db: {}, pools: [{}] }, mine = {}, bound = see.bind(null, {});
      class Service { cache = {}; own() { see(this); } find() { this.load(this.cache); } load(store) { see(store); } }
      out(lookup(ctx.db).passedAs);
      middle(ctx.pools[0]); new Service().find(); see(new Map());
      middle(mine); new Service().own(); see(...ctx.pools); see.call(ctx.pools, ctx.db); bound(ctx.db);
      ((given) => { given = {}; see(given); })(ctx.db);
      (function outer(whole) { (({ part }) => see([part][0]))({ part: whole }); })(mine);
      async function later(given) { await null; see(given); }
      (async () => { await later(ctx.db); })();`,
    );
    expect(printed).toEqual([
      { text: 'ctx.db', file: main, line: 4 },
      ...['ctx.pools[0]', 'this.cache', 'new Map()'],
      ...Array(7).fill(null),
      'ctx.db',
    ]);
  });

  test('is given from outside too', async () => {
    const { atMark, main } = await serving(`function load(store) {
        return store.size; // @load
      }
      const service = { cache: new Map(), find() { return load(this.cache); } };
      serve({ run: () => service.find() + ' items' });`);
    expect(only(await atMark('store', 'load'))).toMatchObject({
      name: 'store',
      passedAs: { text: 'this.cache', file: main, line: 4 },
    });
  });
});

describe.concurrent('importedFrom', () => {
  const importsOf = 'out(lookup(db).bindings.map(({ name, importedFrom }) => [name, importedFrom ?? null]));';

  test('is the declaration behind an import, through a re-export', async () => {
    const files = { 'all.mjs': "export * from './pool.mjs';", 'pool.mjs': '\nexport const pool = {};' };
    const { printed, folder } = await runBody(
      'mjs',
      `import { pool as db } from './all.mjs'; const copy = db; ${importsOf}`,
      { files },
    );
    expect(Object.fromEntries(printed[0])).toEqual({
      db: { file: join(folder, 'pool.mjs'), line: 2 },
      copy: null,
    });
  });

  test('is the declaration behind a require, unless the variable is assigned again', async () => {
    const files = { 'pool.cjs': '\nconst pool = {}, other = {}; module.exports = { pool, other };' };
    const body = `const { pool: db } = require('./pool.cjs'); let { other } = require('./pool.cjs'); other = db; ${importsOf}`;
    const { printed, folder } = await runBody('cjs', body, { files });
    expect(Object.fromEntries(printed[0])).toEqual({
      db: { file: join(folder, 'pool.cjs'), line: 2 },
      other: null,
    });
  });
});

test("a description has the author's name for a minified class", async () => {
  const { transformSync } = await import('esbuild');
  const source = `import { lookup } from 'autoname'; class PriceCache extends Map {}
    const prices = new PriceCache(); out([lookup(prices).object.description, prices.constructor.name.length]);`;
  const { code } = transformSync(source, {
    minify: true,
    format: 'esm',
    sourcemap: 'inline',
    sourcefile: 'prices.js',
  });
  const { printed } = await runBody('mjs', "import './built.mjs';", { files: { 'built.mjs': code } });
  expect(printed).toEqual([['PriceCache(0)', 1]]);
});
