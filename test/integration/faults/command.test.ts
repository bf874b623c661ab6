import { describe, expect, test } from 'vitest';
import { otherDebugger, written } from '../../support/agent.js';
import { expectSoon, isStopped, portsOf } from '../../support/connections.js';
import { AT, expectUnharmed, ticking } from '../../support/faults.js';
import { autoname, command, start, startInspected, startReady } from '../../support/processes.mjs';
import { proxyTo } from '../../support/proxy.js';

const NAME = [command, 'name', 'given', '--at', AT];

describe.concurrent('by pid', () => {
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
      await expectSoon(async () => ours.child.signalCode === signal || isStopped(ours.pid), true);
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
  expect(proxy.methods, 'the step of the fault').toContain('Debugger.getPossibleBreakpoints');
});
