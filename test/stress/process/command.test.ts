import { describe, expect, test } from 'vitest';
import { expectSoon, isStopped, portsOf } from '../../support/connections.js';
import {
  AT,
  atEachStep,
  expectUnharmed,
  LONG,
  startTicking,
  stepsAtLine,
  ticking,
} from '../../support/faults.js';
import { autoname, command, run, start, startReady } from '../../support/processes.mjs';

const NAME = [command, 'name', 'given', '--at', AT];

/** Runs the command once for each protocol step, with one of `faults` at that step. They take turns. */
async function withFaults(faults, check, steps?) {
  const programs = [await startTicking(), await startTicking()];
  let turn = 0;
  const tryStep = async (faultyProxy) => {
    const [program, fault] = [programs.pop(), faults[turn++ % faults.length]];
    const proxy = await faultyProxy(program.url, (link) => fault.inject(ours, link));
    const ours = start([...NAME, '--url', proxy.url]);
    await check(ours, fault, program);
    await proxy.disconnected();
    await expectUnharmed(program);
    programs.push(program);
  };
  await atEachStep(tryStep, { concurrency: programs.length, steps });
}

const sending = (signal) => ({ signal, inject: ({ child }) => void child.kill(signal) });

describe('at each protocol step', LONG, () => {
  // One handler serves SIGINT and SIGTERM.
  test.each([[['SIGINT', 'SIGTERM']], [['SIGKILL']]])(
    '%j ends the command and leaves the target running',
    (signals) =>
      withFaults(signals.map(sending), async ({ finished }, { signal }) => {
        const ran = await finished;
        expect(ran.signal === signal || ran.stdout === 'job\n', JSON.stringify(ran)).toBe(true);
      }),
  );

  test('Ctrl-Z lets go of the target before the command stops, and it answers once continued', () =>
    withFaults([sending('SIGTSTP')], async ({ child, finished }, _, program) => {
      await expectSoon(async () => child.exitCode !== null || isStopped(child.pid), true);
      await expectUnharmed(program);
      child.kill('SIGCONT');
      expect(await finished).toMatchObject({ code: 0, stdout: 'job\n' });
    }));

  // The API's fault tests try both at every step. The command only prints the error.
  test('a connection that is cut or garbled gives a short message, or the answer', () =>
    withFaults(
      [
        { inject: (_, link) => link.cut(), message: /connection to the target was lost/ },
        { inject: (_, link) => link.garble(), message: /could not be read/ },
      ],
      async ({ finished }, { message }) => {
        const { code, stdout, stderr } = await finished;
        const last = stderr.trim().split('\n').at(-1);
        if (code === 0) expect(stdout).toBe('job\n');
        else expect({ code, last }).toEqual({ code: 2, last: expect.stringMatching(message) });
      },
    ));
});

test('a reader of stdout and stderr that goes away, before either write, changes nothing', async () =>
  withFaults(
    [{ inject: ({ child }) => [child.stdout.destroy(), child.stderr.destroy()] }],
    async ({ finished }) => expect((await finished).code).toBe(0),
    [(await stepsAtLine())[0], 'Debugger.setBreakpointByUrl 1', 'Debugger.resume 1'],
  ));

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
