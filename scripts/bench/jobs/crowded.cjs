// An idle Fastify server with two million more objects, which reports the longest gap between its timer's ticks.
class Pool {}
const primaryPool = new Pool();
const tenants = new Map([['acme', { pool: new Pool() }]]);
const crowd = Array.from({ length: 2_000_000 }, (_, id) => ({ id }));

let last = performance.now();
let longest = 0;
const tick = () => {
  const now = performance.now();
  [longest, last] = [Math.max(longest, now - last), now];
};
setInterval(tick, 2);

const app = require('fastify')();
app.get('/', async () => [primaryPool, tenants.size, crowd.length]);
app.listen({ port: 0, host: '127.0.0.1' }).then(() =>
  require('../../../test/fixtures/serve.cjs')({
    stall() {
      tick();
      const seen = longest;
      longest = 0;
      return seen;
    },
  }),
);
