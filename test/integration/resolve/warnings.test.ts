import { describe, expect, test } from 'vitest';
import { runBody } from '../../support/programs.js';

const SHOW = `globalThis.show = (found) => out([found.name, ...found.warnings.map(({ code }) => code)].join(' '));
  globalThis.nap = () => new Promise(setImmediate);`;
const LIBRARY = `import { lookup } from 'autoname';
  import { visit } from './visit.mjs';
  export const pool = new Map();
  export let current = new Map();
  export async function rotate(old) { current = new Map(); await nap(); show(lookup(old)); }
  export async function fetchUser(id) { await nap(); return { id }; }
  export async function save(record) { await nap(); show(lookup(record)); return { ok: true }; }
  export async function usePool() { await nap(); show(lookup(pool)); }
  export async function walk(node) { await nap(); if (node.next) return visit(node.next); show(lookup(node)); }`;
const files = {
  'library.mjs': LIBRARY,
  'visit.mjs': "import { walk } from './library.mjs'; export const visit = (node) => walk(node);",
};
const shown = async (body) => (await runBody('mjs', `${SHOW}\n${body}`, { files })).printed;

describe.concurrent('warnings', () => {
  test('are absent from the right answers of an ordinary server', { tags: ['runtime'] }, async () => {
    expect(
      await shown(`import { createServer } from 'node:http';
      import { stat } from 'node:fs';
      import { fetchUser, pool as db, save } from './library.mjs';
      const config = { port: 0 };
      const use = (store) => show(lookup(store));
      class Service { cache = new Map(); async warm() { await nap(); use(this.cache); } }
      const service = new Service();
      async function log(request) { await nap(); const lines = []; show(lookup(request)); show(lookup(lines)); }
      const server = createServer(async (req, res) => {
        const url = new URL(req.url, 'http://localhost'), user = await fetchUser(url.pathname);
        await log(req); await save(user); await save(db); await save(config); await save({});
        const order = { user }; await save(order);
        await service.warm();
        res.end(JSON.stringify(order));
      }).listen(0, '127.0.0.1', async () => {
        await fetch('http://127.0.0.1:' + server.address().port, { headers: { connection: 'close' } });
        server.close();
        stat('.', (error, stats) => show(lookup(stats)));
      });`),
    ).toEqual(['req', 'lines', 'user', 'db', 'config', 'record', 'order', 'store', 'stats']);
  });

  test('stand in for a name that another file may have', async () => {
    expect(
      await shown(`import { current, pool as db, rotate, usePool, walk } from './library.mjs';
      async function main() { const head = { next: {} }; await walk(head); await rotate(current); await usePool(); }
      main();`),
    ).toEqual(['node async-caller', 'old async-caller', 'pool async-caller']);
  });

  test.each([
    ['a property', 'const mine = {}; box.item = mine; await inner();', 'box.item'],
    ['a Map', "const mine = {}; map.set('k', mine); await inner();", "map.get('k')"],
    ["a constructor's registry", 'const mine = new Listed(); await inner();', 'box.item'],
    ['a function that stores it', 'const mine = {}; put(mine); await inner();', 'box.item'],
    ['a closure', 'const mine = {}; box.read = () => mine; await inner();', 'box.read()'],
    [
      'an earlier turn of a loop',
      'let mine; for (const turn of [0, 1]) { if (turn) await inner(); mine = box.item; }',
      'box.item',
    ],
  ])('say so if the object may have come through %s', async (_, caller, reading) => {
    expect(
      await shown(`const box = { item: {} }, map = new Map(), put = (given) => { box.item = given; };
      class Listed { constructor() { box.item = this; } }
      async function inner() { await nap(); const seen = ${reading}; show(lookup(seen)); }
      (async () => { ${caller} })();`),
    ).toEqual(['seen async-caller']);
  });

  test('say so if a caller is out of sight of a listener, a stream or a primitive', async () => {
    expect(
      await shown(`import { EventEmitter, once } from 'node:events';
      import { Readable } from 'node:stream';
      async function count(left) { await nap(); show(lookup(left)); }
      async function fixed(left) { await nap(); show(lookup(left)); }
      const onEvent = async (heard) => { await null; show(lookup(heard)); }, onData = (item) => show(lookup(item));
      async function main() {
        const mine = {}, limit = 3;
        new EventEmitter().on('event', onEvent).emit('event', mine);
        await nap();
        await once(Readable.from([mine]).on('data', onData), 'end');
        count(limit); fixed(3);
      }
      main();`),
    ).toEqual(['heard async-caller', 'item async-caller', 'left async-caller', 'left']);
  });
});
