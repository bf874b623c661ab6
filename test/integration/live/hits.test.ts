import { expect, test } from 'vitest';
import { attached, codesOf, failure, serving, written } from '../../support/agent.js';
import { autoname, command, start, startInspected } from '../../support/processes.mjs';
import { proxyTo } from '../../support/proxy.js';

const CALLERS = `
const primary = {};
const replica = {};
function query(conn, index) {
  return [conn, index]; // @query
}
function read(index) { const fromReplica = replica; query(fromReplica, index); }
function write(index) { query(primary, index); }
function run(count) { for (let index = 0; index < count; index++) (index % 4 === 0 ? write : read)(index); }
`;
const SERVER = `${CALLERS} serve({ run: () => run(80), few: () => run(8) });`;
const tally = (replica, primary) => [
  { holder: 'replica', count: replica },
  { holder: 'primary', count: primary },
];

test('counts the names over the next runs of a line, missing none', { tags: ['runtime'] }, async () => {
  const { atMark, program, target, at } = await serving(SERVER);
  const report = await atMark('conn', 'query', { hits: 60 });
  expect(report).toMatchObject({ total: 60, groups: tally(45, 15), warnings: [] });
  expect(
    report.results
      .slice(0, 5)
      .map(({ name }) => name)
      .join(),
  ).toBe('primary,replica,replica,replica,primary');

  for (const condition of ['index >= 40', 'Math.abs(index) >= 40']) {
    expect((await atMark('conn', 'query', { hits: 8, if: condition })).groups).toEqual(tally(6, 2));
  }

  const progress = [];
  const onProgress = ({ stage, done, total }) =>
    stage === 'waiting' ? program.ask('few') : progress.push([stage, done, total]);
  await target.lookup({ expression: 'conn' }, { at: at('query'), hits: 2, onProgress });
  expect(progress).toEqual([
    ['hits', 1, 2],
    ['hits', 2, 2],
  ]);
});

test('gives what it has when it is cancelled, and fails as usual if it has nothing', async () => {
  const { program, target, at } = await serving(SERVER);
  const cancelling = (isDue) => {
    const controller = new AbortController();
    const onProgress = (progress) => {
      if (isDue(progress)) controller.abort();
      else if (progress.stage === 'waiting') program.ask('few');
    };
    const options = { at: at('query'), hits: 50, signal: controller.signal, onProgress };
    return target.lookup({ expression: 'conn' }, options);
  };
  const report = await cancelling(({ done }) => done === 8);
  expect(report.groups).toEqual(tally(6, 2));
  expect(report.warnings).toEqual([
    { code: 'hits-cut', message: expect.stringMatching(/8 of the 50.*cancelled/) },
  ]);
  await expect(cancelling(() => true)).rejects.toMatchObject(failure('aborted'));
});

test('a run at which the expression throws is left out, with a warning', async () => {
  const { atMark } = await serving(SERVER);
  const report = await atMark('index % 2 ? conn : conn.a.b', 'query', { hits: 4 });
  expect(report.groups).toEqual([{ holder: 'replica', count: 2 }]);
  expect(codesOf(report)).toEqual(['evaluation-failed']);
});

test('the command prints the tally so far on a time-out', async () => {
  const { main, at } = written(SERVER);
  const program = await startInspected([main]);
  const asking = start([
    command,
    'name',
    'conn',
    '--url',
    program.url,
    '--at',
    at('query'),
    '--hits',
    '50',
    '--timeout',
    '4',
  ]);
  await asking.waitFor(/Waiting for/, 'stderr');
  await program.ask('few');
  const { code, stdout, stderr } = await asking.finished;
  expect(stdout).toMatch(
    /^NAME +COUNT +DECLARED AT\nreplica +6 +\S+app.cjs:3\nprimary +2 +\S+app.cjs:2\ntotal +8\n$/,
  );
  expect(stderr).toContain('no more came within 4 s');
  expect(code).toBe(0);
});

test('a run that has been resumed is in the tally, though the wait ends before its replies arrive', async () => {
  const { main, at } = written(SERVER);
  const program = await startInspected([main]);
  const controller = new AbortController();
  const onStep = () => {
    if (proxy.methods.filter((method) => method === 'Debugger.resume').length === 8) controller.abort();
  };
  const proxy = await proxyTo(program.url, onStep, { lagMs: 10 });
  const onProgress = ({ stage }) => stage === 'waiting' && program.ask('few');
  const options = { at: at('query'), hits: 50, signal: controller.signal, onProgress };
  const report = await (await attached({ url: proxy.url })).lookup({ expression: 'conn' }, options);
  expect(report.groups).toEqual(tally(6, 2));
  expect(report.warnings).toEqual([{ code: 'hits-cut', message: expect.stringContaining('8 of the 50') }]);
});

test('the command prints the tally so far on Ctrl-C', async () => {
  const { main, at } = written(SERVER);
  const program = await startInspected([main]);
  const asking = start([
    command,
    'name',
    'conn',
    '--url',
    program.url,
    '--at',
    at('query'),
    '--hits',
    '50',
    '--json',
  ]);
  await asking.waitFor(/Waiting for/, 'stderr');
  await program.ask('few');
  asking.child.kill('SIGINT');
  const { signal, stdout } = await asking.finished;
  expect(JSON.parse(stdout).groups).toEqual(tally(6, 2));
  expect(signal).toBe('SIGINT');
});

test.each(['', 'process.exit();'])(
  'a launched program that ends early gives the runs that it made (%s)',
  { tags: ['runtime'] },
  async (end) => {
    const { main, at } = written(`${CALLERS} run(8); ${end}`);
    const { stdout, stderr } = await autoname([
      'name',
      'conn',
      '--at',
      at('query'),
      '--hits',
      '50',
      '--json',
      '--',
      process.execPath,
      main,
    ]);
    expect(JSON.parse(stdout).groups).toEqual(tally(6, 2));
    expect(stderr).toContain('the program ended');
  },
);

test.each([
  [['conn', '--hits', '3'], /--hits needs --at/],
  [['--instances', 'Pool', '--at', 'a.js:1', '--hits', '3'], /names of an expression/],
])('%j is refused before the target is touched', async (args, message) => {
  const { code, stderr } = await autoname(['name', ...args, '--port', '1']);
  expect(stderr).toMatch(message);
  expect(code).toBe(2);
});
