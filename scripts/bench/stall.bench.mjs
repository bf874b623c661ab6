// The longest stall that a busy target sees during a whole visit: connect, look up, leave.
import { attach } from '../../dist/agent/index.js';
import { marked, startInspected } from '../../test/support/processes.mjs';
import { bareClient, check, interleaved, jobFile, row } from './measure.mjs';

const busy = jobFile('busy.cjs');

/** The quickest way there is, with the extra command that keeps Nagle's algorithm from holding `paused` back. */
async function barePause(url) {
  const client = await bareClient(url);
  const resumed = new Promise((resolve) =>
    client.once('Debugger.paused', () => resolve(client.send('Debugger.resume'))),
  );
  await client.send('Debugger.enable');
  await client.send('Debugger.pause');
  await Promise.all([client.send('Runtime.getIsolateId'), resumed]);
  await client.close();
}

async function lookUp(url, expression, options) {
  const target = await attach({ url });
  check((await target.lookup({ expression }, options)).results[0].name, 'subject');
  await target.close();
}

export default async function stall() {
  const rows = [];
  for (const frames of [10, 100, 1000]) {
    const program = await startInspected(['--expose-gc', busy, `${frames}`]);
    const { url } = program;
    const stallOf = (visit) => async () => {
      await program.ask('reset');
      await visit();
      return Number(await program.ask('stall'));
    };
    const at = marked(busy, 'spin');
    const { bare, anywhere, atLine, expression } = await interleaved(frames === 10 ? 31 : 9, {
      bare: stallOf(() => barePause(url)),
      anywhere: stallOf(() => lookUp(url, 'subject')),
      ...(frames === 10 && {
        atLine: stallOf(() => lookUp(url, 'given', { at })),
        expression: stallOf(() => lookUp(url, '[given][0]', { at })),
      }),
    });
    const beside = (what, ms, goal) => row(what, ms, 'a bare enable, pause and resume', bare, 'ms', goal);
    rows.push(beside(`longest stall, ${frames} frames deep`, anywhere, frames === 10 ? 2 : undefined));
    if (frames === 10)
      rows.push(
        beside('the same with `at`', atLine, 2),
        beside('the same with `at` and an expression to evaluate', expression, 2),
      );
    await program.stop();
  }
  return rows;
}
