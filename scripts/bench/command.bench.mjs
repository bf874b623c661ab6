// From start to answer, and what a server's clients notice meanwhile.
import { fileURLToPath } from 'node:url';
import { attach } from '../../dist/agent/index.js';
import { command, fixture, marked, startInspected, startReady } from '../../test/support/processes.mjs';
import { check, interleaved, row, succeed, timed } from './measure.mjs';

const LOOK_UPS = 200;
const express = fixture('servers/express.cjs');
const at = marked(express, 'query');
const bareCommand = fileURLToPath(new URL('command-baseline.cjs', import.meta.url));

const time =
  (args, stdout = '') =>
  () =>
    timed(async () => check(await succeed(args), stdout));

/** The first run of the command fills its code cache, as it does for a user. The median leaves that run out. */
async function throughOpenInspector() {
  const server = await startInspected([express]);
  const load = await startReady([fixture('load.cjs'), server.ready]);
  const ms = await interleaved(15, {
    bare: time([bareCommand, server.url]),
    name: time([command, 'name', 'conn', '--at', at, '--url', server.url], 'primaryPool\n'),
  });
  await Promise.all([load.stop(), server.stop()]);
  const baseline = 'a bare ws client that enables and disables the debugger';
  return row('`autoname name --at --url`, from start to exit', ms.name, baseline, ms.bare, 'ms', 1.5);
}

export default async function commandTimes() {
  const byUrl = await throughOpenInspector();
  const server = await startReady(['--inspect-port=0', express]);
  const load = await startReady([fixture('load.cjs'), server.ready]);
  const ms = await interleaved(15, {
    empty: time(['-e', '0']),
    name: time([command, 'name', 'conn', '--at', at, '--pid', `${server.pid}`], 'primaryPool\n'),
    builtIn: time(['--input-type=module', '-e', "import 'node:os'"]),
    imported: time(['--input-type=module', '-e', "import 'autoname'"]),
  });

  const report = async () => JSON.parse(await load.ask('report'));
  const target = await attach({ pid: server.pid });
  await report();
  const tookMs = await timed(async () => {
    for (let count = 0; count < LOOK_UPS; count++) {
      check((await target.lookup({ expression: 'conn' }, { at })).results[0].name, 'primaryPool');
    }
  });
  const during = await report();
  await target.close();
  await report();
  await new Promise((resolve) => setTimeout(resolve, tookMs));
  const without = await report();
  check(during.failed + without.failed, 0);

  return [
    byUrl,
    row(
      "a program that is only `import 'autoname'`",
      ms.imported,
      "one that is only `import 'node:os'`",
      ms.builtIn,
      'ms',
    ),
    row('`autoname name --pid --at` on a server under load', ms.name, '`node -e 0`', ms.empty, 'ms'),
    row(
      `that server's p99 through ${LOOK_UPS} look-ups in a row`,
      during.p99Ms,
      'with none',
      without.p99Ms,
      'ms',
    ),
  ];
}
