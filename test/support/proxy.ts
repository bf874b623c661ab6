import { EventEmitter, once } from 'node:events';
import { WebSocketServer } from 'ws';
import { openUpstream } from '../../dist/agent/relay/upstream.js';
import { onCleanUp } from './processes.mjs';

/**
 * Stands between a client and an inspector. `onStep` is called before each command is passed on, with its
 * number from 1, and may wait. It can cut the connection, garble the next reply, or lose all that follows.
 * With `lagMs`, all that the target sends is that long on its way.
 */
export async function proxyTo(url, onStep, { lagMs = 0 } = {}) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  const sessions = [];
  const methods = [];
  const pauses = new EventEmitter();
  let isPaused = false;
  server.on('connection', (client) => {
    let [isGarbling, isLosing] = [false, false];
    const faults = {
      cut: () => client.terminate(),
      garble: () => {
        isGarbling = true;
      },
      lose: () => {
        isLosing = true;
      },
    };
    const opening = openUpstream(url);
    let queue = opening.then(({ socket }) => {
      socket.on('close', () => client.terminate());
      const pass = (data) =>
        isLosing || client.send(isGarbling ? data.subarray(0, -2) : data, { binary: false });
      socket.on('message', (data) => {
        const [, event] =
          /^\{"method":"Debugger\.(paused|resumed)"/.exec(data.toString('latin1', 0, 30)) ?? [];
        if (event) isPaused = event === 'paused';
        if (event) pauses.emit(event);
        if (lagMs > 0) setTimeout(pass, lagMs, data);
        else pass(data);
      });
    }, faults.cut);
    client.on('message', (data) => {
      queue = queue.then(async () => {
        const { method } = JSON.parse(data);
        // These are acknowledgements, whose number depends on timing. Only the first is a step.
        if (method !== 'Runtime.awaitPromise' || !methods.includes(method))
          await onStep(methods.push(method), faults);
        if (!isLosing) (await opening.catch(() => {}))?.socket.send(data, { binary: false });
      });
    });
    sessions.push(
      once(client, 'close')
        .then(() => queue)
        .then(() => opening)
        .then(
          (upstream) => upstream.close(),
          () => {},
        ),
    );
  });
  await once(server, 'listening');
  onCleanUp(() => {
    for (const client of server.clients) client.terminate();
    server.close();
  });
  return {
    url: `ws://127.0.0.1:${server.address().port}/`,
    methods,
    disconnected: () => Promise.all(sessions),
    /** Resolves once the target is paused, which may be now. */
    paused: async () => isPaused || once(pauses, 'paused'),
  };
}
