// @module-tag runtime
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { answers, attached, namesIn, only, written } from '../../support/agent.js';
import { startInspected } from '../../support/processes.mjs';
import { proxyTo } from '../../support/proxy.js';

const FUNCTIONS = 3000;
const numbered = (write) => Array.from({ length: FUNCTIONS }, (_, index) => write(index)).join('\n');

/** A package that is too large to be searched with the program, with one wide scope and a few small ones. */
const LARGE = `
  let adopted;
  ${numbered((n) => `function step${n}(value) { return value === ${n} ? adopted : step${(n + 1) % FUNCTIONS}(value + '${'.'.repeat(40)}'); }`)}
  function createLogger(given) { return function logger() { return given; }; }
  function createBox(boxed) { function peek() { return boxed; } return { open: () => peek() }; }
  let logger;
  const boxes = [], shelf = {};
  module.exports = {
    step0,
    adopt(value) { adopted = value; },
    log(value) { logger = createLogger(value); return () => logger; },
    box(value) { boxes.push(createBox(value)); },
    shelve(value) { shelf.top = value; },
  };`;

const FILES = {
  'app.cjs': `
    const large = require('large');
    class Pool {}
    const primaryPool = new Pool(), tenants = new Map([['acme', { pool: new Pool() }]]);
    const route = (() => { const reportsPool = new Pool(); return () => reportsPool; })();
    class Lent {}
    large.adopt(new Lent());
    large.log(new Lent());
    for (const value of [new Lent(), primaryPool, new Lent()]) large.box(value);
    large.shelve(new Lent());
    serve({ keep: () => [large, primaryPool, tenants, route] });`,
  'node_modules/large/index.js': LARGE,
};
const POOLS = ['primaryPool', 'reportsPool', 'tenants.get("acme").pool'];

/** `look` also tells how many objects the look-up had the inspector read. */
async function counting(main) {
  const proxy = await proxyTo((await startInspected([main])).url, () => {});
  const target = await attached({ url: proxy.url });
  return async (subject, options) => {
    const before = proxy.methods.length;
    const report = await target.lookup(subject, options);
    expect(report.results.flatMap(({ warnings }) => warnings)).toEqual([]);
    return {
      report,
      reads: proxy.methods.slice(before).filter((it) => it === 'Runtime.getProperties').length,
    };
  };
}

function bundled(options) {
  const { folder, main } = written(FILES);
  const outfile = join(folder, 'bundle.cjs');
  buildSync({ entryPoints: [main], outfile, bundle: true, platform: 'node', ...options });
  return outfile;
}

describe('a large dependency', () => {
  test.each([
    ['in node_modules', () => written(FILES).main],
    ['in a minified bundle with a map', () => bundled({ minify: true, sourcemap: true })],
    ['in a bundle with no map', () => bundled({})],
  ])('%s has each scope read once, and every object is named', async (_, build) => {
    const look = await counting(build());
    const pools = await look({ instancesOf: 'Pool' });
    const expression = await look({ expression: 'primaryPool' });
    const lent = await look({ instancesOf: 'Lent' });
    expect(answers(pools.report)).toEqual(POOLS);
    expect(answers(expression.report)).toEqual(['primaryPool']);
    expect(answers(lent.report).sort()).toEqual(['adopted', 'boxed', 'boxed', 'given', 'shelf.top']);
    expect(Math.max(pools.reads, expression.reads, lent.reads)).toBeLessThan(FUNCTIONS / 20);
  });

  test("is left out while the program's variables answer, and searched once they don't", async () => {
    const look = await counting(written(FILES).main);
    const namesOf = async (...request) => namesIn(only((await look(...request)).report));
    expect(await namesOf({ expression: 'primaryPool' })).toEqual(['primaryPool']);
    expect(await namesOf({ expression: 'primaryPool' }, { inner: true })).toEqual(['boxed', 'primaryPool']);
    expect(await namesOf({ expression: 'adopted' })).toEqual(['adopted']);
  });
});

test("a leak of closures is not read when a module's variable has the answer", async () => {
  const look = await counting(
    written(`
      const config = {};
      globalThis.listeners = Array.from({ length: ${FUNCTIONS} }, (_, id) => () => [id, config]);
      serve();`).main,
  );
  const { report, reads } = await look({ expression: 'config' });
  expect(answers(report)).toEqual(['config']);
  expect(reads).toBeLessThan(FUNCTIONS / 10);
});

test('a module that has run twice has both copies of its scope read', async () => {
  const methods = Array.from({ length: 120 }, (_, n) => `m${n}() { return pool; }`);
  const look = await counting(
    written({
      'app.cjs': `
        globalThis.Pool = class Pool {};
        const load = () => { delete require.cache[require.resolve('./db.cjs')]; return require('./db.cjs'); };
        globalThis.copies = [load(), load()];
        serve();`,
      'db.cjs': `const pool = new Pool(); module.exports = { ${methods} };`,
    }).main,
  );
  expect(answers((await look({ instancesOf: 'Pool' })).report)).toEqual(['pool', 'pool']);
});
