import { getDefaultResultOrder } from 'node:dns';
import { createServer as createHttpServer } from 'node:http';
import { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { describe, expect, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { connect } from '../../../dist/agent/process/connect.js';
import { Deadline } from '../../../dist/agent/protocol/deadline.js';
import { connected, evaluate, freePort, listening, obedient } from '../../support/connections.js';
import { onCleanUp, start, startInspected, startReady } from '../../support/processes.mjs';

describe.concurrent('by port and by URL', () => {
  test('reaches the program, and leaves its inspector open and our DNS order alone', async () => {
    const order = getDefaultResultOrder();
    const { pid, port, url } = await startInspected([obedient]);
    for (const target of [{ port }, { url }, { port, host: 'localhost' }]) {
      const connection = await connected(target);
      expect(connection.waitsForDebugger).toBe(false);
      expect(await evaluate(connection.channel, 'process.pid')).toBe(pid);
      await Promise.all([connection.close(), connection.close()]);
      await expect(evaluate(connection.channel, '1')).rejects.toMatchObject({ code: 'closed' });
    }
    expect(getDefaultResultOrder()).toBe(order);
  });

  test('finds an inspector on ::1', async () => {
    const program = await startReady(['--inspect=[::1]:0', obedient]);
    const port = Number((await program.waitFor(/\]:(\d+)\//, 'stderr'))[1]);
    for (const target of [{ port }, { port, host: '::1' }, { port, host: '[::1]' }]) {
      expect(await evaluate((await connected(target)).channel, 'process.pid')).toBe(program.pid);
    }
  });

  test.each(['--inspect-brk', '--inspect-wait'])(
    'does not start a program under %s',
    { tags: ['runtime'] },
    async (flag) => {
      const program = start([`${flag}=127.0.0.1:0`, obedient]);
      const [url] = await program.waitFor(/ws:\S+(?=\n)/, 'stderr');
      await (await connected({ url })).close();
      const { channel, waitsForDebugger } = await connected({ url });
      expect(waitsForDebugger).toBe(true);
      expect(program.output.stdout).toBe('');
      await channel.send('Runtime.runIfWaitingForDebugger');
      await program.waitFor(/ready/);
    },
  );
});

// This one keeps the test's process busy, so nothing runs beside it.
test("a connection takes a large reply, and passes on a refusal in the target's words", async () => {
  const { channel } = await connected({ url: (await startInspected([obedient])).url });
  expect(((await evaluate(channel, '"x".repeat(110e6)')) as string).length).toBe(110e6);
  await expect(channel.send('Runtime.getProperties', { objectId: 'x' })).rejects.toMatchObject({
    code: 'protocol-error',
    cause: { message: 'Invalid remote object id' },
  });
});

describe.concurrent('a program that ends', { tags: ['runtime'] }, () => {
  test('is not kept from exiting', async () => {
    const program = await startInspected([obedient]);
    const { channel } = await connected({ url: program.url });
    program.child.stdin.end();
    expect(await channel.ended).toMatchObject({ code: 'target-exited' });
    expect((await program.finished).code).toBe(0);
  });

  test.each([
    ['process.exit(3)', 2],
    ['throw new Error()', 2],
    ['process.stdin.destroy()', 'illegal access'],
  ])('by %s answers until the last hold is released', async (ending, answer) => {
    const program = await startInspected([obedient]);
    const { channel, finishing, hold } = await connected({ url: program.url });
    const [first, second] = [hold(), hold()];
    program.child.stdin.write(`${ending}\n`);
    await finishing;
    first();
    first();
    await evaluate(channel, '0');
    expect(await evaluate(channel, '1 + 1')).toBe(answer);
    second();
    expect(await channel.ended).toMatchObject({ code: 'target-exited' });
    await program.finished;
  });

  test('by a kill rejects what is pending', async () => {
    const program = await startInspected([obedient]);
    const { channel } = await connected({ url: program.url });
    const pending = channel.send('Runtime.evaluate', {
      expression: 'new Promise(() => {})',
      awaitPromise: true,
    });
    program.child.kill('SIGKILL');
    await expect(pending).rejects.toMatchObject({ code: 'disconnected' });
  });
});

describe.concurrent('bad input', () => {
  test.each([{}, { port: 0 }, { port: '1' }, { pid: -1 }, { pid: 0 }, { url: 'http://x' }, { client: {} }])(
    '%j is a TypeError',
    async (target) => {
      await expect(connected(target as never)).rejects.toThrow(TypeError);
    },
  );

  test('nothing on the port', async () => {
    const port = await freePort();
    for (const target of [{ port }, { url: `ws://127.0.0.1:${port}/x` }]) {
      await expect(connected(target)).rejects.toMatchObject({
        code: 'connection-refused',
        message: expect.stringContaining(`Nothing listens on 127.0.0.1:${port}`),
      });
    }
  });

  test.each(['<html>', '[]', '[{"webSocketDebuggerUrl":7}]', 'null', ' '.repeat(2e6)])(
    'a web server on the port (%#)',
    async (body) => {
      const port = await listening(createHttpServer((_, response) => response.end(body)));
      await expect(connected({ port })).rejects.toMatchObject({ code: 'not-an-inspector' });
    },
  );

  test('a server that speaks something else, or says nothing', async () => {
    const other = await listening(createServer((socket) => socket.write('+OK\r\n')));
    await expect(connected({ port: other })).rejects.toMatchObject({ code: 'not-an-inspector' });
    const port = await listening(createServer());
    for (const target of [{ port }, { url: `ws://127.0.0.1:${port}/x` }]) {
      await expect(connected(target, 100)).rejects.toMatchObject({ code: 'timeout' });
    }
  });

  test('an old address', async () => {
    const { port } = await startInspected([obedient]);
    await expect(connected({ url: `ws://127.0.0.1:${port}/old` })).rejects.toMatchObject({
      code: 'not-an-inspector',
    });
  });

  test('a cancelled attempt drops its socket', async () => {
    const controller = new AbortController();
    const server = createServer();
    const dropped = new Promise((resolve) => {
      server.on('connection', (socket) => {
        socket.resume().on('close', resolve);
        controller.abort();
      });
    });
    const url = `ws://127.0.0.1:${await listening(server)}/x`;
    await expect(connect({ url }, new Deadline(20_000, controller.signal))).rejects.toMatchObject({
      code: 'aborted',
    });
    await dropped;
  });

  test.each(['{"id":', 'null'])('the garbled message %s ends the channel', async (text) => {
    const server = createHttpServer();
    new WebSocketServer({ server }).on('connection', (socket) => socket.send(text));
    const url = `ws://127.0.0.1:${await listening(server)}/x`;
    await expect(connected({ url })).rejects.toMatchObject({ code: 'protocol-error' });
  });

  test('closing does not wait for a stopped program', async () => {
    const program = await startInspected([obedient]);
    const connection = await connected({ url: program.url });
    program.child.kill('SIGSTOP');
    await connection.close();
    program.child.kill('SIGCONT');
    expect(await program.ask('1 + 1')).toBe('2');
  });
});

describe.concurrent("the caller's client", () => {
  async function borrowed() {
    const program = await startInspected([obedient]);
    const client = await createRequire(import.meta.url)('chrome-remote-interface')({
      target: program.url,
      local: true,
    });
    onCleanUp(() => client.close());
    return { client, connection: await connected({ client }) };
  }

  test('shares its object ids and events, and is left open without our listeners', async () => {
    const { client, connection } = await borrowed();
    const { result } = await client.send('Runtime.evaluate', { expression: '({ a: 1 })' });
    const properties = await connection.channel.send('Runtime.getProperties', { objectId: result.objectId });
    expect(properties.result[0]?.name).toBe('a');
    const event = new Promise((resolve) => connection.channel.on('Runtime.executionContextCreated', resolve));
    await client.send('Runtime.enable');
    await event;
    await connection.close();
    expect(client.eventNames()).toEqual([]);
    expect((await client.send('Runtime.evaluate', { expression: '2' })).result.value).toBe(2);
  });

  test('fails commands once its owner has closed it', async () => {
    const { client, connection } = await borrowed();
    await client.close();
    await expect(evaluate(connection.channel, '1')).rejects.toMatchObject({ code: 'disconnected' });
  });
});
