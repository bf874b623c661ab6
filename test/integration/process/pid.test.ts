import { copyFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { connect } from '../../../dist/agent/process/connect.js';
import { currentSystem } from '../../../dist/agent/process/system/current.js';
import { Deadline } from '../../../dist/agent/protocol/deadline.js';
import {
  connected,
  evaluate,
  freePort,
  listening,
  obedient,
  portsOf,
  SOON,
} from '../../support/connections.js';
import { fixture, project, root, run, start, startInspected, startReady } from '../../support/processes.mjs';

const ANY_PORT = '--inspect-port=0';
const server = fixture('connect/server.cjs');
const TRACE = 'Symbol.for("autoname.leases") in process';
const COUNT_SIGNALS = 'globalThis.signals = 0, process.on("SIGUSR1", () => signals++), 0';
/** Says so, then blocks the main thread until a file exists. */
const blockUntil = (file: string): string =>
  `require("child_process").execSync('echo blocked; until [ -e ${file} ] || ! kill -0 $PPID; do sleep 0.02; done', { stdio: ["ignore", 1, "ignore"] }), "free"`;

async function visit(pid: number): Promise<string | null> {
  const before = await portsOf(pid);
  const connection = await connected({ pid });
  expect(await evaluate(connection.channel, 'process.pid')).toBe(pid);
  await connection.close();
  expect(await portsOf(pid)).toEqual(before);
  return connection.url;
}

describe('a process whose inspector is closed', () => {
  test('is opened and closed again, with no trace and no request to its own server', async () => {
    const program = await startReady([ANY_PORT, server]);
    await visit(program.pid);
    await visit(program.pid);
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
    await visit(program.pid);
  });

  test('is served with frozen intrinsics, and on ::1', async () => {
    const program = await startReady(['--frozen-intrinsics', '--inspect-port=[::1]:0', obedient]);
    expect(await visit(program.pid)).toContain('ws://[::1]:');
  });

  test('is known as Node when its executable has been renamed and deleted', async () => {
    const executable = join(project(), 'my server');
    copyFileSync(process.execPath, executable);
    const program = await startReady([ANY_PORT, obedient], { executable });
    rmSync(executable);
    await visit(program.pid);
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

describe('a process whose inspector is open', () => {
  test('by --inspect gets no signal and no lease, and stays open', async () => {
    const program = await startInspected([server]);
    await program.ask(COUNT_SIGNALS);
    await connected({ pid: program.pid });
    expect(await visit(program.pid)).toBe(program.url);
    expect(await program.ask(`[signals, requests, ${TRACE}]`)).toBe('0,0,false');
  });

  test('by inspector.open(0) gets no signal, and stays open', async () => {
    const program = await startReady([server]);
    await program.ask(COUNT_SIGNALS);
    const url = await program.ask('require("inspector").open(0), require("inspector").url()');
    expect(await visit(program.pid)).toBe(url);
    expect(await program.ask(`[signals, requests, ${TRACE}]`)).toBe('0,0,false');
  });

  test('and waits under --inspect-brk is left waiting', async () => {
    const program = start(['--inspect-brk=0', obedient]);
    await program.waitFor(/ws:/, 'stderr');
    await (await connected({ pid: program.pid })).close();
    expect((await connected({ pid: program.pid })).waitsForDebugger).toBe(true);
  });
});

describe('refusals leave the process running', () => {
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
    const script = `
      const { connect } = require('./dist/agent/process/connect.js');
      const { Deadline } = require('./dist/agent/protocol/deadline.js');
      process.setuid(65534);
      connect({ pid: ${program.pid} }, new Deadline(9000)).catch((error) => console.log(error.code));`;
    expect((await run(['-e', script])).stdout).toBe('permission-denied\n');
  });

  test('a stopped process gets no signal', async () => {
    const program = await startReady([ANY_PORT, obedient]);
    await program.ask(COUNT_SIGNALS);
    program.child.kill('SIGSTOP');
    await expect.poll(async () => (await currentSystem().describe(program.pid)).stopped, SOON).toBe(true);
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

describe('giving up leaves no port open', () => {
  async function blocked(program: Awaited<ReturnType<typeof startReady>>): Promise<() => Promise<void>> {
    const file = join(project(), 'go');
    await program.ask(blockUntil(file));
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
    await visit(program.pid);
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
    await expect.poll(() => portsOf(program.pid), SOON).toEqual([]);
  });

  test('after a target blocks while we are attached', async () => {
    const program = await startReady([ANY_PORT, obedient]);
    const connection = await connect({ pid: program.pid }, new Deadline(20_000));
    const unblock = await blocked(program);
    await expect(connection.close()).rejects.toMatchObject({ code: 'port-left-open' });
    await unblock();
    await expect.poll(() => portsOf(program.pid), SOON).toEqual([]);
    expect(await program.ask(TRACE)).toBe('false');
  });

  test('after an abort at any moment', async () => {
    const program = await startReady([ANY_PORT, obedient]);
    const outcomes = new Set<string>();
    for (let afterMs = 0; !outcomes.has('connected'); afterMs += 1 + Math.floor(afterMs / 8)) {
      const signal = afterMs === 0 ? AbortSignal.abort() : AbortSignal.timeout(afterMs);
      const outcome = await connect({ pid: program.pid }, new Deadline(20_000, signal)).then(
        (connection) => connection.close().then(() => 'connected'),
        (error) => error.code,
      );
      outcomes.add(outcome);
      expect(await portsOf(program.pid)).toEqual([]);
      expect(await program.ask(TRACE)).toBe('false');
    }
    expect([...outcomes]).toEqual(['aborted', 'connected']);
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

describe('several at once', () => {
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

  test('three processes that come and go never fail', async () => {
    const program = await startReady([`--inspect-port=${await freePort()}`, obedient]);
    const runs = await Promise.all([1, 2, 3].map(() => run(['--expose-gc', cycles, `${program.pid}`, '40'])));
    expect(runs.map(({ code, stderr }) => [code, stderr])).toEqual(Array(3).fill([0, '']));
    expect(await portsOf(program.pid)).toEqual([]);
    expect(await program.ask(TRACE)).toBe('false');
  });

  test('500 cycles grow neither side', { timeout: 180_000 }, async () => {
    const program = await startReady([ANY_PORT, obedient]);
    const size = async (): Promise<number[]> => {
      const { channel, close } = await connected({ pid: program.pid });
      // Unlike gc(), this also empties V8's cache of the scripts that were evaluated.
      await channel.send('HeapProfiler.collectGarbage');
      const { usedSize } = await channel.send('Runtime.getHeapUsage');
      await close();
      return [usedSize, Number(await program.ask('require("fs").readdirSync("/dev/fd").length'))];
    };
    await run(['--expose-gc', cycles, `${program.pid}`, '20']);
    const [heapBefore = 0, filesBefore] = await size();
    const { stdout, stderr } = await run(['--expose-gc', cycles, `${program.pid}`, '500']);
    const [heapAfter = 0, filesAfter] = await size();
    expect(stderr).toBe('');
    expect(JSON.parse(stdout).files).toBe(0);
    expect(JSON.parse(stdout).heapBytes).toBeLessThan(500_000);
    expect(filesAfter).toBe(filesBefore);
    expect(heapAfter - heapBefore).toBeLessThan(200_000);
  });
});
