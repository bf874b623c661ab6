import { once } from 'node:events';
import { copyFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { connect } from '../../../dist/agent/process/connect.js';
import { currentSystem } from '../../../dist/agent/process/system/current.js';
import { Deadline } from '../../../dist/agent/protocol/deadline.js';
import { LIMITS } from '../../../dist/src/limits.js';
import {
  blockedUntil,
  connected,
  evaluate,
  expectSoon,
  freePort,
  isStopped,
  listening,
  obedient,
  portsOf,
} from '../../support/connections.js';
import { fixture, project, root, run, start, startInspected, startReady } from '../../support/processes.mjs';

const RUNTIME = { tags: ['runtime'] };
const ANY_PORT = '--inspect-port=0';
const server = fixture('connect/server.cjs');
const TRACE = 'Symbol.for("autoname.leases") in process';
const COUNT_SIGNALS = 'globalThis.signals = 0, process.on("SIGUSR1", () => signals++), 0';

async function attachAndLeave(pid: number): Promise<string | null> {
  const before = await portsOf(pid);
  const connection = await connected({ pid });
  expect(await evaluate(connection.channel, 'process.pid')).toBe(pid);
  await connection.close();
  expect(await portsOf(pid)).toEqual(before);
  return connection.url;
}

describe.concurrent('a process whose inspector is closed', RUNTIME, () => {
  test('is opened and closed again, with no trace and no request to its own server', async () => {
    const program = await startReady([ANY_PORT, server]);
    await attachAndLeave(program.pid);
    await attachAndLeave(program.pid);
    expect(await program.ask(`[requests, ${TRACE}]`)).toBe('0,false');
  });

  test.each([
    ['has a new title', 'process.title = "worker"'],
    ['has chosen its own port', 'process.debugPort = 0'],
    ['has frozen `process`', 'Object.freeze(process), Object.freeze(globalThis), 0'],
    ['has faked timers', 'setTimeout = setImmediate = setInterval = queueMicrotask = null'],
    [
      'has changed built-ins',
      'Object.prototype.extra = 1, Object.keys = JSON.stringify = Array.prototype.includes = null',
    ],
    ['spins', '{ require("fs").writeSync(1, "spinning\\n"); for (;;); }'],
  ])('is served when it %s', async (_, code) => {
    const program = await startReady([`--inspect-port=${await freePort()}`, obedient]);
    await program.ask(code);
    await attachAndLeave(program.pid);
  });

  test('stays closed when it has been busy throughout, although Node acts on the signal twice', async () => {
    const program = await startReady([ANY_PORT, obedient]);
    const file = join(project(), 'go');
    const nap = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5)';
    await program.ask(
      `{ fs.writeSync(1, "busy\\n"); while (!fs.existsSync("${file}")) ${nap}; "free" }`.replaceAll(
        'fs.',
        'require("fs").',
      ),
    );
    await attachAndLeave(program.pid);
    copyFileSync(obedient, file);
    await program.waitFor(/(Debugger listening.*){2}/s, 'stderr');
    await expectSoon(() => portsOf(program.pid), []);
    await program.waitFor(/free\n/);
    expect(await program.ask('process.listenerCount("internalMessage")')).toBe('0');
  });

  test('is served when its inspector is slow to give its address', async () => {
    const program = await startReady([ANY_PORT, obedient]);
    // It stops itself as the inspector opens, for longer than a server of its own would be waited for.
    // With `process.kill` Node would expect to die, and close the port.
    await program.ask(
      'process.once("internalMessage", () => require("child_process").execSync("kill -STOP $PPID")).pid',
    );
    const attaching = attachAndLeave(program.pid);
    await expectSoon(() => isStopped(program.pid), true);
    await delay(2.5 * LIMITS.signalMs);
    program.child.kill('SIGCONT');
    await attaching;
  });

  test('is served with frozen intrinsics, and on ::1', async () => {
    const program = await startReady(['--frozen-intrinsics', '--inspect-port=[::1]:0', obedient]);
    expect(await attachAndLeave(program.pid)).toContain('ws://[::1]:');
  });

  test('is known as Node when its executable has been renamed and deleted', async () => {
    const executable = join(project(), 'my server');
    // A neighbour that forked during the copy would hold the file open for writing, and it could not be run.
    copyFileSync(process.execPath, executable);
    // Some builds of Node are a small executable and a shared library beside it.
    const env = { LD_LIBRARY_PATH: join(process.execPath, '../../lib') };
    const program = await startReady([ANY_PORT, obedient], { executable, env });
    rmSync(executable);
    await attachAndLeave(program.pid);
  });

  test('is served when it has only just been started', async () => {
    const program = start([ANY_PORT, obedient]);
    const connection = await connected({ pid: program.pid });
    await program.waitFor(/ready/);
    await connection.close();
    expect(await portsOf(program.pid)).toEqual([]);
  });

  test('can finish while we are attached', async () => {
    const program = await startReady([ANY_PORT, obedient]);
    const connection = await connected({ pid: program.pid });
    const release = connection.hold();
    program.child.stdin.end();
    await connection.finishing;
    await connection.close();
    release();
    expect((await program.finished).code).toBe(0);
  });

  test('is reported as exited when it is killed', async () => {
    const program = await startReady([ANY_PORT, obedient]);
    const connection = await connected({ pid: program.pid });
    program.child.kill('SIGKILL');
    expect(await connection.channel.ended).toMatchObject({ code: 'target-exited' });
  });
});

describe.concurrent('a process whose inspector is open', RUNTIME, () => {
  test('by --inspect gets no signal and no lease, and stays open', async () => {
    const program = await startInspected([server]);
    await program.ask(COUNT_SIGNALS);
    await connected({ pid: program.pid });
    expect(await attachAndLeave(program.pid)).toBe(program.url);
    expect(await program.ask(`[signals, requests, ${TRACE}]`)).toBe('0,0,false');
  });

  test('by inspector.open(0) gets no signal, and stays open', async () => {
    const program = await startReady([server]);
    await program.ask(COUNT_SIGNALS);
    const url = await program.ask('require("inspector").open(0), require("inspector").url()');
    expect(await attachAndLeave(program.pid)).toBe(url);
    expect(await program.ask(`[signals, requests, ${TRACE}]`)).toBe('0,0,false');
  });

  test('and waits under --inspect-brk is left waiting', async () => {
    const program = start(['--inspect-brk=0', obedient]);
    await program.waitFor(/ws:/, 'stderr');
    await (await connected({ pid: program.pid })).close();
    expect((await connected({ pid: program.pid })).waitsForDebugger).toBe(true);
  });
});

describe.concurrent('refusals leave the process running', () => {
  const refusal = (code: string, words: string) => ({ code, message: expect.stringContaining(words) });

  test('no such pid, and our own', async () => {
    const program = start(['-e', '0']);
    await program.finished;
    await expect(connected({ pid: program.pid })).rejects.toMatchObject(
      refusal('no-such-process', 'autoname ps'),
    );
    const script = `require('./dist/agent/process/connect.js').connect({ pid: process.pid }, new (require('./dist/agent/protocol/deadline.js').Deadline)(9000)).catch((error) => console.log(error.code))`;
    expect((await run(['-e', script])).stdout).toBe('unsupported\n');
  });

  test('another program, even one called node that handles the signal', async () => {
    const executable = join(project(), 'node');
    copyFileSync('/bin/sh', executable);
    const program = await startReady(['-c', 'trap "echo signalled" USR1; echo ready; read a; echo $a'], {
      executable,
    });
    await expect(connected({ pid: program.pid })).rejects.toMatchObject(refusal('not-node', 'not Node.js'));
    expect(await program.ask('alive')).toBe('alive');
  });

  test.runIf(process.getuid?.() === 0)("another user's process", async () => {
    const program = await startReady([ANY_PORT, obedient]);
    // Connecting as root first loads the modules, which the other user may not be allowed to read.
    const script = `
      const { connect } = require('./dist/agent/process/connect.js');
      const { Deadline } = require('./dist/agent/protocol/deadline.js');
      const open = () => connect({ pid: ${program.pid} }, new Deadline(9000));
      open().then(async (connection) => {
        await connection.close();
        process.setuid(65534);
        await open().catch((error) => console.log(error.code));
      });`;
    expect((await run(['-e', script])).stdout).toBe('permission-denied\n');
  });

  test('a stopped process gets no signal', async () => {
    const program = await startReady([ANY_PORT, obedient]);
    await program.ask(COUNT_SIGNALS);
    program.child.kill('SIGSTOP');
    await expectSoon(async () => (await currentSystem().describe(program.pid)).stopped, true);
    await expect(connected({ pid: program.pid })).rejects.toMatchObject(
      refusal('target-stopped', 'kill -CONT'),
    );
    program.child.kill('SIGCONT');
    await program.ask('0');
    expect(await program.ask('signals')).toBe('0');
  });

  test('its own listener', async () => {
    const program = await startReady([ANY_PORT, server]);
    await program.ask(COUNT_SIGNALS);
    await expect(connected({ pid: program.pid })).rejects.toMatchObject(
      refusal('signal-ignored', 'own listener'),
    );
    expect(await program.ask('[signals, requests]')).toBe('1,0');
  });

  test('a listener that was removed, after which the signal would kill', async () => {
    const program = await startReady([ANY_PORT, obedient]);
    await program.ask(`${COUNT_SIGNALS}, process.removeAllListeners("SIGUSR1"), 0`);
    await expect(connected({ pid: program.pid })).rejects.toMatchObject(
      refusal('signal-ignored', 'does not handle'),
    );
    expect(await program.ask('1')).toBe('1');
  });

  const known = (flag: string): boolean => process.allowedNodeEnvironmentFlags.has(flag);
  test.each(['--disable-sigusr1', '--inspect-publish-uid=stderr'].filter(known))('%s', async (flag) => {
    const program = await startReady([ANY_PORT, flag, obedient]);
    await expect(connected({ pid: program.pid })).rejects.toMatchObject(refusal('signal-ignored', flag));
    expect(await portsOf(program.pid)).toEqual([]);
  });

  test('its port is taken by a server, which gets no request', async () => {
    let requests = 0;
    const port = await listening(createServer(() => requests++));
    const program = await startReady([obedient], { env: { NODE_OPTIONS: `--inspect-port=${port}` } });
    await expect(connected({ pid: program.pid })).rejects.toMatchObject(refusal('port-taken', `${port}`));
    expect(requests).toBe(0);
  });

  test("its port is taken by another program's inspector, which is left alone", async () => {
    const other = await startInspected([obedient]);
    const program = await startReady([`--inspect-port=${other.port}`, obedient]);
    await expect(connected({ pid: program.pid })).rejects.toMatchObject({ code: 'port-taken' });
    expect(other.output.stderr).not.toContain('attached');
  });
});

describe.concurrent('giving up leaves no port open', () => {
  async function blocked(program: Awaited<ReturnType<typeof startReady>>): Promise<() => Promise<void>> {
    const file = join(project(), 'go');
    await program.ask(blockedUntil(file));
    return async () => {
      copyFileSync(obedient, file);
      await program.waitFor(/free\n/);
    };
  }

  test('a target that is blocked for a while is waited for', async () => {
    const program = await startReady([ANY_PORT, obedient]);
    await program.ask(
      'require("child_process").execSync("echo blocked; sleep 1.5", { stdio: ["ignore", 1] })',
    );
    await attachAndLeave(program.pid);
  });

  test('after a time-out on a blocked target', async () => {
    const program = await startReady([ANY_PORT, obedient]);
    const unblock = await blocked(program);
    await expect(connected({ pid: program.pid }, 300)).rejects.toMatchObject({
      code: 'timeout',
      message: expect.stringContaining('process._debugEnd()'),
    });
    await unblock();
    await program.waitFor(/Debugger listening/, 'stderr');
    await expectSoon(() => portsOf(program.pid), []);
  });

  test('after its port was taken while it was blocked, and is free when it runs again', async () => {
    const squatter = createServer();
    const program = await startReady([`--inspect-port=${await listening(squatter)}`, obedient]);
    const unblock = await blocked(program);
    await expect(connected({ pid: program.pid })).rejects.toMatchObject({
      code: 'port-taken',
      message: expect.stringMatching(/such as --inspect-port=9300.\n.*yet open/),
    });
    await once(squatter.close(), 'close');
    await unblock();
    await program.waitFor(/Debugger listening/, 'stderr');
    await expectSoon(() => portsOf(program.pid), []);
  });

  test('after a target blocks while we are attached', async () => {
    const program = await startReady([ANY_PORT, obedient]);
    const connection = await connect({ pid: program.pid }, new Deadline(20_000));
    const unblock = await blocked(program);
    await expect(connection.close()).rejects.toMatchObject({ code: 'port-left-open' });
    await unblock();
    await expectSoon(() => portsOf(program.pid), []);
    expect(await program.ask(TRACE)).toBe('false');
  });

  test('after the connection is lost', async () => {
    const program = await startReady([ANY_PORT, obedient]);
    const connection = await connected({ pid: program.pid });
    (connection.channel as unknown as { receive(message: unknown): void }).receive('garbled');
    expect(await connection.channel.ended).toMatchObject({ code: 'protocol-error' });
    await connection.close();
    expect(await portsOf(program.pid)).toEqual([]);
  });
});

describe.concurrent('several at once', () => {
  const cycles = join(root, 'test/fixtures/connect/cycles.cjs');

  test('the last to leave closes the port, whoever opened it', async () => {
    const program = await startReady([ANY_PORT, obedient]);
    const opener = await connected({ pid: program.pid });
    const guest = await connected({ pid: program.pid });
    await opener.close();
    expect(await evaluate(guest.channel, '1')).toBe(1);
    await guest.close();
    expect(await portsOf(program.pid)).toEqual([]);
  });

  test('the port that a killed autoname left is closed by the next', async () => {
    const program = await startReady([ANY_PORT, obedient]);
    await (await startReady([cycles, `${program.pid}`, 'stay'])).stop();
    expect(await portsOf(program.pid)).toHaveLength(1);
    await (await connected({ pid: program.pid })).close();
    expect(await portsOf(program.pid)).toEqual([]);
    expect(await program.ask(TRACE)).toBe('false');
  });
});
