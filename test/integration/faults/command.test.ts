import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { otherDebugger, written } from '../../support/agent.js';
import { portsOf, SOON } from '../../support/connections.js';
import {
  AT,
  allSteps,
  expectUnharmed,
  inBatches,
  LONG,
  startTicking,
  ticking,
} from '../../support/faults.js';
import { autoname, command, run, start, startInspected, startReady } from '../../support/processes.mjs';
import { proxyTo } from '../../support/proxy.js';

const NAME = [command, 'name', 'given', '--at', AT];
const isStopped = (pid) => {
  try {
    return /\) T /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
};

/** Runs the command once for each protocol step, with a fault at that step. */
async function atEachStep(fault, check) {
  const programs = [await startTicking(), await startTicking()];
  await inBatches(await allSteps(), programs.length, async (step) => {
    const program = programs.pop();
    const proxy = await proxyTo(program.url, (number, faults) => number === step && fault(ours, faults));
    const ours = start([...NAME, '--url', proxy.url]);
    await check(ours, program);
    await proxy.disconnected();
    await expectUnharmed(program);
    programs.push(program);
  });
}

describe('at each protocol step', LONG, () => {
  test.each(['SIGINT', 'SIGTERM', 'SIGKILL'])('%s ends the command and leaves the target running', (signal) =>
    atEachStep(
      ({ child }) => child.kill(signal),
      async ({ finished }) => {
        const ran = await finished;
        expect(ran.signal === signal || ran.stdout === 'job\n', JSON.stringify(ran)).toBe(true);
      },
    ),
  );

  test('Ctrl-Z lets go of the target before the command stops, and it answers once continued', () =>
    atEachStep(
      ({ child }) => child.kill('SIGTSTP'),
      async ({ child, finished }, program) => {
        await expect.poll(() => child.exitCode !== null || isStopped(child.pid), SOON).toBe(true);
        await expectUnharmed(program);
        child.kill('SIGCONT');
        expect(await finished).toMatchObject({ code: 0, stdout: 'job\n' });
      },
    ));

  test.each([
    ['cut', /connection to the target was lost/],
    ['garble', /could not be read/],
  ])('a connection that is %s gives a short message, or the answer', (fault, message) =>
    atEachStep(
      (_, faults) => faults[fault](),
      async ({ finished }) => {
        const { code, stdout, stderr } = await finished;
        if (code === 0) expect(stdout).toBe('job\n');
        else
          expect({ code, last: stderr.trim().split('\n').at(-1) }).toEqual({
            code: 2,
            last: expect.stringMatching(message),
          });
      },
    ),
  );

  test('a reader of stdout and stderr that goes away changes nothing', () =>
    atEachStep(
      ({ child }) => [child.stdout.destroy(), child.stderr.destroy()],
      async ({ finished }) => expect((await finished).code).toBe(0),
    ));
});

describe('by pid', () => {
  const waiting = async () => {
    const program = await startReady(['--inspect-port=0', '--expose-gc', ticking]);
    const ours = start([...NAME, '--if', 'false', '--pid', `${program.pid}`]);
    await ours.waitFor(/Waiting/, 'stderr');
    return { program, ours };
  };

  test.each(['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGTSTP'])(
    '%s closes the port that we opened',
    async (signal) => {
      const { program, ours } = await waiting();
      ours.child.kill(signal);
      await expect.poll(() => ours.child.signalCode === signal || isStopped(ours.pid), SOON).toBe(true);
      expect(await portsOf(program.pid)).toEqual([]);
      await expectUnharmed(program);
    },
  );

  test.each([
    ['the next command', ({ pid }) => ['name', 'globalThis', '--pid', `${pid}`]],
    ['hand', (_, port) => ['name', 'process._debugEnd()', '--allow-side-effects', '--port', `${port}`]],
  ])('SIGKILL leaves it open, until it is closed by %s', async (_, args) => {
    const { program, ours } = await waiting();
    await ours.stop();
    await expectUnharmed(program);
    const [port] = await portsOf(program.pid);
    await autoname(args(program, port));
    expect(await portsOf(program.pid)).toEqual([]);
    await expectUnharmed(program);
  });

  test('SIGKILL with replies on their way does not crash the target', LONG, async () => {
    const program = await startTicking();
    const code = `require('autoname/agent').attach({ url: process.argv[1] }).then((target) => {
      const sent = Array.from({ length: 20 }, () => target.send('Runtime.evaluate', { expression: '1' }));
      sent[0].then(() => process.kill(process.pid, 'SIGKILL'));
    });`;
    for (let count = 0; count < 60; count++)
      expect((await run(['-e', code, program.url])).signal).toBe('SIGKILL');
    await expectUnharmed(program);
  });

  test('several commands at once each get the answer, and the last closes the port', async () => {
    const program = await startReady(['--inspect-port=0', '--expose-gc', ticking]);
    for (let round = 0; round < 3; round++) {
      const runs = await Promise.all(
        [1, 2, 3].map(() => autoname([...NAME.slice(1), '--pid', `${program.pid}`])),
      );
      expect(runs.map(({ stdout, stderr }) => stdout || stderr)).toEqual(['job\n', 'job\n', 'job\n']);
      expect(await portsOf(program.pid)).toEqual([]);
      await expectUnharmed(program);
    }
  });
});

test('a connection that is cut while a new script is held leaves the target running', async () => {
  const map = btoa(JSON.stringify({ version: 3, sources: ['late.ts'], names: [], mappings: 'AAAA' }));
  const { main } = written({
    'app.cjs': "serve({ run: () => import('./late.mjs').then(() => 'ran') });",
    'late.mjs': `Math.random();\n//# sourceMappingURL=data:application/json;base64,${map}`,
  });
  const program = await startInspected([main]);
  // Another debugger that only listens must not be left with the pause either.
  await (await otherDebugger(program.url)).send('Debugger.enable');
  const proxy = await proxyTo(program.url, async (step, { cut, lose }) => {
    if (proxy.methods[step - 1] === 'Debugger.getPossibleBreakpoints') [lose, cut].map((fault) => fault());
  });
  const ours = start([command, 'name', 'Math', '--at', 'late.ts:1', '--url', proxy.url]);
  await ours.waitFor(/Waiting/, 'stderr');
  expect(await program.ask('run')).toBe('ran');
  expect((await ours.finished).code).toBe(2);
});
