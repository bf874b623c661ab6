// Writes a snapshot of a server's heap: `<file> <sessions>`. Nearly all of it is below the one item of `tenants`.
const { writeHeapSnapshot } = require('node:v8');

class Session {
  constructor(id) {
    this.id = `session-${id}`;
    this.user = { name: `user-${id}`, roles: ['reader'] };
    this.cart = Array.from({ length: 4 }, (_, item) => ({ sku: `sku-${id}-${item}`, price: item + 0.5 }));
    this.onIdle = () => this.cart.splice(0);
  }
}

class Tenant {
  byId = new Map();
  byUser = new Map();
  newest = null;

  open(id) {
    const session = new Session(id);
    this.byId.set(session.id, session);
    this.byUser.set(session.user.name, session);
    this.newest = { session, older: this.newest };
  }
}

const [file, sessions] = process.argv.slice(2);
const tenants = [];
function fill() {
  tenants.push(new Tenant());
  for (let id = 0; id < Number(sessions); id++) tenants[0].open(id);
}
fill();
setImmediate(() => writeHeapSnapshot(file));
