import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { currentSystem } from '../../../dist/agent/process/system/current.js';
import { snapshotWhenReady, sumOf, textOf } from '../../integration/top/support.js';
import { attached, codesOf, failure } from '../../support/agent.js';
import { freePorts } from '../../support/connections.js';
import {
  autoname,
  command,
  fixture,
  markedLine,
  project,
  start,
  startInspected,
  startReady,
} from '../../support/processes.mjs';

const growing = fixture('top/growing.cjs');
const backlog = { text: 'backlog', variable: 'backlog', file: growing, line: markedLine(growing, 'backlog') };

describe.concurrent('a live process', { timeout: 180_000 }, () => {
  test('shows its growing array first, and is left with its inspector closed', {
    tags: ['runtime'],
  }, async () => {
    const port = await freePorts(1);
    const { pid } = await startReady([`--inspect-port=${port}`, growing]);
    const { code, stdout, stderr } = await autoname(['top', '-p', `${pid}`, '--for', '1', '--json']);
    expect(code).toBe(0);
    expect(stderr).toMatch(/heap stops the target for about \d+ s.*\n.*Waiting 1 s.*\n.*stops the target/);
    const { rows, totalBytes, warnings } = JSON.parse(stdout);
    expect(rows[0]).toMatchObject({
      holders: [backlog],
      growthBytes: expect.toSatisfy((bytes) => bytes >= 20_000),
    });
    expect(rows.find((row) => textOf(row) === 'steady')).toMatchObject({ growthBytes: 0 });
    expect([sumOf(rows, 'bytes'), warnings]).toEqual([totalBytes, []]);
    expect(await currentSystem().isPortInUse(port)).toBe(false);
  });

  test('has rows for each worker thread', { tags: ['runtime'] }, async () => {
    const { url } = await startInspected([growing, 'worker']);
    const { rows, totalBytes } = await (await attached({ url })).top({ forMs: 300 });
    expect(rows.slice(0, 2).map(textOf)).toEqual(['backlog', 'backlog']);
    expect(
      rows
        .slice(0, 2)
        .map(({ threadId }) => threadId)
        .sort(),
    ).toEqual([1, undefined]);
    expect(rows.filter(({ kind }) => kind === 'code')).toHaveLength(1);
    expect(sumOf(rows, 'bytes')).toBe(totalBytes);
  });

  test('answers without a worker that is blocked', async () => {
    const { url } = await startInspected([growing, 'blocked']);
    const report = await (await attached({ url })).top();
    expect(report.rows.map(textOf)).toContain('steady');
    expect(codesOf(report)).toEqual(['thread-unsearched']);
  });

  test('has rows for each of its children', async () => {
    const { pid } = await startReady([`--inspect-port=${await freePorts(2)}`, growing, 'child']);
    const { rows } = await (await attached({ pid, children: true })).top({ forMs: 300 });
    expect(rows.slice(0, 2).map(textOf)).toEqual(['backlog', 'backlog']);
    expect(
      rows
        .slice(0, 2)
        .map((row) => row.pid === pid)
        .sort(),
    ).toEqual([false, true]);
  });

  test('is compared with a file from another run', async () => {
    const source = (count) => ({
      'app.cjs': `const kept = Buffer.alloc(5e6), jobs = Array.from({ length: ${count} }, () => Buffer.alloc(1e5));
        setInterval(() => [kept, jobs], 1e6); console.log('ready');`,
    });
    const since = await snapshotWhenReady(source(1));
    const { url } = await startInspected([join(project(source(11)), 'app.cjs')]);
    const { rows, warnings } = await (await attached({ url })).top({ since });
    expect([textOf(rows[0]), Math.round(rows[0].growthBytes / 1e5), warnings]).toEqual(['jobs', 10, []]);
  });

  test('that was launched and finishes during the wait is measured up to its end', async () => {
    const cwd = project({
      'job.cjs': `const done = [];
        process.stdin.on('end', () => done.push(Buffer.alloc(3e6)) && process.exit()).resume();`,
    });
    const ours = start([command, 'top', '--for', '600', '--', process.execPath, 'job.cjs'], { cwd });
    await ours.waitFor(/Waiting 600 s/, 'stderr');
    ours.child.stdin.end();
    expect(await ours.finished).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^HELD BY.*\ndone +3\.0 MB +\+3\.0 MB/),
      stderr: expect.stringContaining('The program finished before 600 s had passed'),
    });
  });

  test('is left, with no file written, on Ctrl-C', async () => {
    const [port, cwd] = [await freePorts(1), project()];
    const options = { cwd, env: { TMPDIR: cwd } };
    const { pid } = await startReady([`--inspect-port=${port}`, growing], options);
    const ours = start([command, 'top', '-p', `${pid}`, '--for', '600', '--html', 'page.html'], options);
    await ours.waitFor(/Waiting 600 s/, 'stderr');
    ours.child.kill('SIGINT');
    expect(await ours.finished).toMatchObject({ signal: 'SIGINT', stdout: '' });
    expect(readdirSync(cwd)).toEqual(['node_modules']);
    expect(await currentSystem().isPortInUse(port)).toBe(false);
  });

  test('ends the wait when it is closed', async () => {
    const target = await attached({ url: (await startInspected([growing])).url });
    const onProgress = ({ stage }) => stage === 'waiting' && target.close();
    await expect(target.top({ forMs: 600_000, onProgress })).rejects.toMatchObject(failure('closed'));
  });

  test('is refused a snapshot that its cgroup has no room for, unless that is forced', {
    tags: ['runtime'],
  }, async () => {
    const folder = project({ 'service/memory.max': '500000000\n', 'service/memory.current': '490000000\n' });
    const args = ['-r', fixture('top/small-cgroup.cjs'), growing];
    const { url } = await startInspected(args, { env: { CGROUP_FOLDER: folder } });
    const target = await attached({ url });
    const refusal = failure(
      'not-enough-memory',
      /may take \d+ MB.* cgroup has only 10 MB free.*--force.*about \d+ s/,
    );
    const stages = [];
    await expect(target.top({ onProgress: ({ stage }) => stages.push(stage) })).rejects.toMatchObject(
      refusal,
    );
    expect(stages).toEqual([]);
    await expect(target.lookup({ expression: 'backlog' }, { deep: true })).rejects.toMatchObject(refusal);
    expect(await autoname(['top', '--url', url])).toMatchObject({ code: 2, stdout: '' });
    expect(await autoname(['top', '--url', url, '--force'])).toMatchObject({ code: 0 });
    writeFileSync(join(folder, 'service/memory.max'), 'max\n');
    expect((await target.top()).rows.map(textOf)).toContain('steady');
  });
});
