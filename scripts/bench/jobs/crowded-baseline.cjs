// The least that a client can do to find instances and their variables: two walks of the heap. It takes a ws:// URL.
const WebSocket = require('ws');

const socket = new WebSocket(process.argv[2], { perMessageDeflate: false });
let lastId = 0;

function send(method, params) {
  socket.send(JSON.stringify({ id: ++lastId, method, params }));
  return new Promise((resolve) => socket.once('message', (reply) => resolve(JSON.parse(reply).result)));
}

socket.once('open', async () => {
  for (const expression of ['Function.prototype', 'Map.prototype']) {
    const { result } = await send('Runtime.evaluate', { expression });
    const { objects } = await send('Runtime.queryObjects', { prototypeObjectId: result.objectId });
    if (objects.subtype !== 'array') throw new Error(`No objects inherit from ${expression}.`);
  }
  socket.close();
});
