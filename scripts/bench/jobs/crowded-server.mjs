// An idle Express and Fastify server that reports the longest gap between its timer's ticks. The argument
// `typescript` also loads that package, and `crowded` adds two million objects.
import express from 'express';
import Fastify from 'fastify';
import serve from '../../../test/fixtures/serve.cjs';

if (process.argv.includes('typescript')) await import('typescript');

class Pool {}
const primaryPool = new Pool();
const tenants = new Map([['acme', { pool: new Pool() }]]);
const crowd = Array.from({ length: process.argv.includes('crowded') ? 2_000_000 : 0 }, (_, id) => ({ id }));

function reportsRoute() {
  const reportsPool = new Pool();
  return async () => typeof reportsPool;
}

let last = performance.now();
let longest = 0;
function tick() {
  const now = performance.now();
  [longest, last] = [Math.max(longest, now - last), now];
}
setInterval(tick, 2);

const fastify = Fastify();
fastify.get('/', async () => [typeof primaryPool, tenants.size, crowd.length]);
fastify.get('/reports', reportsRoute());
await fastify.listen({ port: 0, host: '127.0.0.1' });

const app = express();
app.get('/', (_request, response) => response.json(typeof primaryPool));
app.listen(0, '127.0.0.1', () =>
  serve({
    stall() {
      tick();
      const seen = longest;
      longest = 0;
      return seen;
    },
  }),
);
