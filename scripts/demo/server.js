// A small server with something to find. It asks itself for a page a few times a second.
const http = require('node:http');

class Pool {
  query() {
    return 42;
  }
}

const primaryPool = new Pool();
const tenants = new Map([['acme', { pool: new Pool() }]]);

function countUsers(conn) {
  return conn.query();
}

function handle(_request, response) {
  const db = primaryPool;
  response.end(`${countUsers(db)} users, ${tenants.size} tenant\n`);
}

const server = http.createServer(handle).listen(0, '127.0.0.1', () => {
  console.log(`Listening as pid ${process.pid}`);
  setInterval(
    () => http.get(`http://127.0.0.1:${server.address().port}`, (response) => response.resume()),
    200,
  );
});

// A leak for `autoname top` to find: nothing ever leaves this log.
const requestLog = [];
server.on('request', ({ url }) => requestLog.push({ url, body: Buffer.alloc(20_000) }));

// A leak for `autoname name --deep` to find: no session ever removes its listener.
const { EventEmitter } = require('node:events');
const bus = new EventEmitter().setMaxListeners(0);
class Session {
  cart = Buffer.alloc(5000);
  constructor() {
    bus.on('reload', () => this.cart.fill(0));
  }
}
server.on('request', () => new Session());
