// The whole command on an idle server, beside a bare client in a process of its own that walks the heap twice.
import { command, startInspected } from '../../test/support/processes.mjs';
import { check, interleaved, jobFile, row, succeed, timed } from './measure.mjs';

const BASELINE = 'a bare ws client that makes two Runtime.queryObjects calls';

const SERVERS = [
  { what: 'Express and Fastify', args: [], rounds: 7 },
  { what: 'with typescript', args: ['typescript'], rounds: 7 },
  { what: 'with two million more objects', args: ['crowded'], rounds: 3 },
];

async function rowsFor({ what, args, rounds }) {
  const server = await startInspected([jobFile('crowded-server.mjs'), ...args]);
  const name = async (subject, expected) => {
    const report = JSON.parse(await succeed([command, 'name', ...subject, '--url', server.url, '--json']));
    check(report.results.map((result) => result.name ?? result.paths[0]).join(), expected);
    check(report.results.flatMap(({ warnings }) => warnings).length, 0);
  };
  const commands = {
    expression: () => name(['primaryPool'], 'primaryPool'),
    instances: () => name(['--instances', 'Pool'], 'primaryPool,reportsPool,tenants.get("acme").pool'),
    bare: () => succeed([jobFile('crowded-baseline.cjs'), server.url]),
  };
  const ways = Object.entries(commands).flatMap(([way, run]) => [
    [way, () => server.ask('stall').then(() => timed(run))],
    [`${way}Stall`, () => server.ask('stall').then(Number)],
  ]);
  const ms = await interleaved(rounds, Object.fromEntries(ways));
  await server.stop();
  return [
    row(`${what}: an expression`, ms.expression, BASELINE, ms.bare, 'ms', 2),
    row(`${what}: \`--instances\`, one by a path`, ms.instances, BASELINE, ms.bare, 'ms', 2),
    row(
      `${what}: the longest stall of \`--instances\``,
      ms.instancesStall,
      'that client',
      ms.bareStall,
      'ms',
      1.5,
    ),
  ];
}

export default async function search() {
  const rows = [];
  for (const server of SERVERS) rows.push(...(await rowsFor(server)));
  return rows;
}
