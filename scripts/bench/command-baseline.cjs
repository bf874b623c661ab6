// The least that a command can do with a debugger: `<ws-url> [pause]`. It turns the debugger on and off again.
const { WebSocket } = require('ws');

const [url, mode] = process.argv.slice(2);
const socket = new WebSocket(url, { perMessageDeflate: false });
const pending = new Map();
let lastId = 0;
let onPaused = () => {};

function send(method) {
  socket.send(JSON.stringify({ id: ++lastId, method }));
  return new Promise((resolve) => pending.set(lastId, resolve));
}

async function pauseAndResume() {
  const resumed = new Promise((resolve) => {
    onPaused = () => resolve(send('Debugger.resume'));
  });
  await send('Debugger.pause');
  // This extra command keeps Nagle's algorithm from holding `Debugger.paused` back for 40 ms.
  await Promise.all([send('Runtime.getIsolateId'), resumed]);
}

socket.on('message', (data) => {
  const { id, method } = JSON.parse(data);
  if (method === 'Debugger.paused') onPaused();
  pending.get(id)?.();
});
socket.on('open', async () => {
  await send('Debugger.enable');
  if (mode === 'pause') await pauseAndResume();
  await send('Debugger.disable');
  socket.close();
});
