// @module-tag runtime
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { WriteQueue } from '../../../dist/agent/debugger/write-queue.js';
import { openUpstream } from '../../../dist/agent/relay/upstream.js';
import { attached } from '../../support/agent.js';
import { expectUnharmed, lookUpOnce, startTicking } from '../../support/faults.js';
import { onCleanUp } from '../../support/processes.mjs';

/** Passes each write on in two, cut at the last multiple of 16 bytes before its end. */
async function tunnelTo(url) {
  const address = new URL(url);
  const port = Number(address.port);
  const server = createServer({ noDelay: true }, async (near) => {
    const far = connect({ host: '127.0.0.1', port, noDelay: true });
    far.on('error', () => near.destroy()).pipe(near);
    let passed: number | undefined;
    try {
      for await (const bytes of near) {
        // The handshake comes first, and is not counted.
        const cut =
          passed === undefined ? 0 : Math.max(0, bytes.length - ((passed + bytes.length) % 16 || 16));
        far.write(bytes.subarray(0, cut));
        await delay(2);
        far.write(bytes.subarray(cut));
        passed = passed === undefined ? 0 : passed + bytes.length;
      }
    } catch {
      // The test is over.
    }
    far.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onCleanUp(() => server.close());
  address.port = server.address().port;
  return address.href;
}

/** Messages of each length around those at which a frame's header grows, with characters of several bytes. */
const TEXTS = [0, 65_400].flatMap((from) =>
  Array.from({ length: 80 }, (_, more) => `é${'x'.repeat(from + more)}`),
);
const lengthOf = (text) => ({ expression: `'${text}'.length` });

test.concurrent('a look-up through a tunnel that cuts its messages leaves the target whole', async () => {
  const program = await startTicking();
  expect(await lookUpOnce(await tunnelTo(program.url))).toBe('job');
  await expectUnharmed(program);
});

test.concurrent('a command of any length gets through such a tunnel', async () => {
  const target = await attached({ url: await tunnelTo((await startTicking()).url) });
  for (const text of TEXTS) {
    expect((await target.send('Runtime.evaluate', lengthOf(text))).result.value).toBe(text.length);
  }
});

test.concurrent("so does a debugger's, from the relay", async () => {
  const { socket, close } = await openUpstream(await tunnelTo((await startTicking()).url));
  onCleanUp(close);
  const lost = once(socket, 'close').then(() => ['{}']);
  for (const [id, text] of TEXTS.entries()) {
    const command = JSON.stringify({ id, method: 'Runtime.evaluate', params: lengthOf(text) });
    socket.send(Buffer.from(command), { binary: false });
    const [reply] = await Promise.race([once(socket, 'message'), lost]);
    expect(JSON.parse(reply)).toMatchObject({ id, result: { result: { value: text.length } } });
  }
});

test.concurrent('a large batch of commands waits for the one before it, but not for ever', async () => {
  const writeQueue = new WriteQueue();
  const order = [];
  const isRead = await writeQueue.turn();
  const later = ['never read', 'last'].map((name) => writeQueue.turn().then(() => order.push(name)));
  await new Promise(setImmediate);
  order.push('first is read');
  isRead();
  await Promise.all(later);
  expect(order).toEqual(['first is read', 'never read', 'last']);
});
