import { describe, expect, test } from 'vitest';
import { attach } from '../../../dist/agent/index.js';
import { answers, attached, failure, written } from '../../support/agent.js';
import { endLater, freePort, portsOf } from '../../support/connections.js';
import { autoname, command, start, startReady } from '../../support/processes.mjs';
import { load, QUERY, startCluster } from './clusters.js';

const pidsIn = ({ results }) => results.map(({ object }) => object.pid);
const ascending = (pids) => pids.toSorted((a, b) => a - b);

/** Programs that all want one port for their inspectors. */
async function startSharing(...sources) {
  const flag = `--inspect-port=${await freePort()}`;
  const files = new Map(sources.map((source) => [source, written(source).main]));
  const programs = await Promise.all(sources.map((source) => startReady([flag, files.get(source)])));
  return programs.map(({ pid }) => pid);
}

const POOLS = 'class Pool {} const pools = [new Pool(), new Pool()]; serve({ keep: () => pools });';

describe.concurrent('several pids', () => {
  test('are asked in turn, and their groups add up', async () => {
    const [first, second, other] = await startSharing(POOLS, POOLS, 'serve();');
    const target = await attached({ pid: [first, other, second, first] });
    const [all, cut] = await Promise.all([
      target.lookup({ instancesOf: 'Pool' }),
      target.lookup({ instancesOf: 'Pool' }, { limit: 2 }),
    ]);
    expect(pidsIn(all)).toEqual([first, first, second, second]);
    expect(all).toMatchObject({ total: 4, groups: [{ holder: 'pools[...]', count: 4 }], warnings: [] });
    expect(pidsIn(cut)).toEqual([first, second]);
    expect(cut.warnings).toEqual([{ code: 'limit', message: expect.stringContaining('2 of 4') }]);
    expect((await target.lookup({ instancesOf: 'Nope' })).warnings).toMatchObject([
      { code: 'no-such-class' },
    ]);
    expect((await Promise.all([first, second, other].map(portsOf))).flat()).toEqual([]);
  });

  test('answer although some fail, and fail with every reason if all do', async () => {
    const [good, other] = await startSharing(POOLS, 'serve();');
    const { pid: sleeper } = start(['1000'], { executable: 'sleep' });
    const pids = [sleeper, good, other].flatMap((pid) => ['-p', `${pid}`]);
    const ran = await autoname(['name', 'pools', ...pids, '--json']);
    const report = JSON.parse(ran.stdout);
    expect([ran.code, answers(report), pidsIn(report)]).toEqual([0, ['pools'], [good]]);
    expect(report.warnings).toEqual([
      { code: 'process-unsearched', message: expect.stringMatching(`^Process ${sleeper} .*not Node`) },
      {
        code: 'process-unsearched',
        message: expect.stringMatching(`^Process ${other} .*pools is not defined`),
      },
    ]);
    expect(report.results[0].warnings).toEqual(report.warnings);

    const target = await attached({ pid: [other, sleeper] });
    await expect(target.lookup({ expression: 'pools' })).rejects.toMatchObject(
      failure('bad-expression', /^No process answered.\n.*not defined.*\n.*not Node/),
    );
    await expect(attach({ pid: [sleeper, 2 ** 31 - 1] })).rejects.toMatchObject(
      failure('not-node', /No running/),
    );
    await expect(attach({ pid: sleeper, children: true })).rejects.toMatchObject(failure('not-node'));
  });

  test('refuse what belongs to one process, and closing ends a wait', async () => {
    const pids = await startSharing(POOLS, POOLS);
    const target = await attach({ pid: pids });
    for (const asking of [
      target.send('Runtime.enable'),
      target.lookup({ heapId: 1 }),
      target.lookup({ objectId: '1' }),
    ]) {
      await expect(asking).rejects.toMatchObject(failure('unsupported', /one process/));
    }
    const messages = [];
    const onProgress = ({ message }) => void (messages.push(message) && target.close());
    await expect(target.lookup({ expression: 'x' }, { at: 'never.js:1', onProgress })).rejects.toMatchObject(
      failure('closed'),
    );
    expect(messages).toEqual([expect.stringMatching(`^Process ${pids[0]} \\(1 of 2\\): Waiting`)]);
    expect(await portsOf(pids[0])).toEqual([]);
    await expect(target.lookup({ expression: 'pools' })).rejects.toMatchObject(failure('closed'));
  });
});

describe.concurrent('children', () => {
  test('are found below a shell and a launcher, which are skipped', async () => {
    const { main } = written(`${POOLS} console.log('pid', process.pid);`);
    const script = `"$0" --watch --inspect-port=${await freePort()} "$1" <&0 & echo launcher $!; wait`;
    const shell = start(['-c', script, process.execPath, main], { executable: 'bash' });
    const launcher = endLater(Number((await shell.waitFor(/launcher (\d+)\n/))[1]));
    const program = endLater(Number((await shell.waitFor(/pid (\d+)\n/))[1]));
    await expect(attach({ pid: launcher })).rejects.toMatchObject(failure('wrapper-process', /--children/));
    const target = await attached({ pid: shell.pid, children: true });
    const report = await target.lookup({ expression: 'pools' });
    expect([pidsIn(report), report.warnings]).toEqual([[program], []]);
  });

  test('each answer once at a line, or for each of --hits, and Ctrl-C keeps the answers so far', async () => {
    const { primary, workers, port, expectUntouched } = await startCluster('shared');
    const expectNoLoss = load(port);
    const target = await attached({ pid: primary.pid, children: true });
    const report = await target.lookup({ expression: 'conn' }, { at: QUERY });
    expect([answers(report), pidsIn(report)]).toEqual([['pool', 'pool', 'pool'], ascending(workers)]);
    expect(report.warnings).toEqual([
      {
        code: 'process-unsearched',
        message: expect.stringMatching(`^Process ${primary.pid} .*cluster's primary`),
      },
    ]);

    const flags = ['--at', QUERY, '--hits', '2', '--children', '--json'];
    const ours = start([command, 'name', 'conn', '-p', `${primary.pid}`, ...flags]);
    await ours.waitFor(/4 of 4/, 'stderr');
    ours.child.kill('SIGINT');
    expect(JSON.parse((await ours.finished).stdout)).toMatchObject({
      groups: [{ holder: 'pool', count: 6 }],
    });
    await expectUntouched();
    await expectNoLoss();
  });
});
