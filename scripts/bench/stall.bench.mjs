// The longest stall that a busy target sees during a whole command: connect, look up, leave.
import { fileURLToPath } from 'node:url';
import { command, marked, startInspected } from '../../test/support/processes.mjs';
import { check, interleaved, jobFile, row, succeed } from './measure.mjs';

const busy = jobFile('busy.cjs');
const bareCommand = fileURLToPath(new URL('command-baseline.cjs', import.meta.url));
const GOAL = 1.3;

export default async function stall() {
  const rows = [];
  for (const frames of [10, 100, 1000]) {
    const program = await startInspected(['--expose-gc', busy, `${frames}`]);
    const stallOf = (args, stdout) => async () => {
      await program.ask('reset');
      check(await succeed(args), stdout);
      return Number(await program.ask('stall'));
    };
    const naming = (...args) => stallOf([command, 'name', ...args, '--url', program.url], 'subject\n');
    const at = marked(busy, 'spin');
    const { bare, anywhere, atLine, expression } = await interleaved(frames === 10 ? 31 : 9, {
      bare: stallOf([bareCommand, program.url, 'pause'], ''),
      anywhere: naming('subject'),
      ...(frames === 10 && {
        atLine: naming('given', '--at', at),
        expression: naming('[given][0]', '--at', at),
      }),
    });
    const beside = (what, ms, goal) => row(what, ms, 'a bare enable, pause and resume', bare, 'ms', goal);
    rows.push(beside(`longest stall, ${frames} frames deep`, anywhere, frames === 10 ? GOAL : undefined));
    if (frames === 10)
      rows.push(
        beside('the same with `--at`', atLine, GOAL),
        beside('the same with `--at` and an expression to evaluate', expression, GOAL),
      );
    await program.stop();
  }
  return rows;
}
