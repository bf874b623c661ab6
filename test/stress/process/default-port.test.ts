// The only tests on port 9229. They run one after another, so that two never want it at once.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { attach } from '../../../dist/agent/index.js';
import { load, QUERY, startCluster } from '../../integration/process/clusters.js';
import { failure } from '../../support/agent.js';
import { endLater, expectSoon, portsOf } from '../../support/connections.js';
import {
  autoname,
  command,
  fixture,
  marked,
  markedLine,
  onCleanUp,
  project,
  run,
  start,
  startReady,
} from '../../support/processes.mjs';

const express = fixture('servers/express.cjs');
const fastify = fixture('servers/fastify.mjs');

/** Requests a page over and over, until the test ends. */
function traffic(port) {
  let isOver = false;
  const running = (async () => {
    while (!isOver) expect(await (await fetch(`http://127.0.0.1:${port}/`)).json()).toEqual({ users: 42 });
  })();
  onCleanUp(() => {
    isOver = true;
    return running;
  });
}

describe('a server that was started with no flags', () => {
  test('Express under traffic: the outer name, the inner name, the table, and a closed port after', async () => {
    const server = await startReady([express]);
    traffic(server.ready);
    const name = (...flags) =>
      autoname(['name', 'conn', '--pid', `${server.pid}`, '--at', marked(express, 'query'), ...flags]);
    expect(await name()).toMatchObject({
      code: 0,
      stdout: 'primaryPool\n',
      stderr: expect.stringMatching(/^autoname: Waiting for .* to run\n$/),
    });
    expect((await name('--inner')).stdout).toBe('conn\n');
    expect((await name('--all')).stdout).toBe(
      [
        'Pool is called primaryPool',
        '   NAME         SCOPE   FRAME  FUNCTION    DECLARED AT',
        '   conn         local       0  countUsers  test/fixtures/servers/express.cjs:8',
        '   chosen       local       1              test/fixtures/servers/express.cjs:14',
        '*  primaryPool  module      1              test/fixtures/servers/express.cjs:6\n',
      ].join('\n'),
    );
    expect(JSON.parse((await name('--json')).stdout)).toMatchObject({
      results: [{ name: 'primaryPool' }],
      pausedMs: expect.any(Number),
    });
    expect(await portsOf(server.pid)).toEqual([Number(server.ready)]);
  });

  test('Fastify when idle: a module variable, a closure, a Map, and with --deep a suspended function', async () => {
    const server = await startReady([fastify]);
    const instances = (...flags) =>
      autoname(['name', '--instances', 'Pool', '-p', `${server.pid}`, ...flags]);
    const place = (mark) => `test/fixtures/servers/fastify.mjs:${markedLine(fastify, mark)}`;
    const rows = ({ stdout }) =>
      stdout
        .trim()
        .split('\n')
        .map((line) => line.split(/ {2,}/));
    const found = [
      ['primaryPool', 'Pool', 'module', place('primary')],
      ['reportsPool', 'Pool', 'closure', place('reports')],
      ['tenants.get("acme").pool', 'Pool'],
    ];
    const plain = await instances();
    expect(rows(plain)).toEqual([['NAME', 'OBJECT', 'SCOPE', 'DECLARED AT'], ...found, ['(none)', 'Pool']]);
    expect(plain).toMatchObject({ code: 0, stderr: expect.stringContaining('--deep') });
    const deep = await instances('--deep', '--timeout', '120');
    const [holders, names] = deep.stdout.split('\n\n');
    expect(holders, deep.stderr).toMatch(/suspended migrate\(\)/);
    expect(rows({ stdout: names }).slice(1)).toEqual([
      ['migrationPool', 'Pool', 'local', place('migration')],
      ...found,
    ]);
    expect(deep.stderr).toMatch(/MB heap stops the target/);
    expect(await (await fetch(`http://127.0.0.1:${server.ready}/`)).text()).toBe('5');
    expect(await portsOf(server.pid)).toEqual([Number(server.ready)]);
  });
});

test('a cluster under load is left as it was, whichever of it is asked', { tags: ['runtime'] }, async () => {
  const { primary, workers, port, pids, expectUntouched } = await startCluster('default');
  const expectNoLoss = load(port);
  for (const pid of [primary.pid, workers[0]]) {
    expect(await autoname(['name', 'pool', '-p', `${pid}`])).toMatchObject({ stdout: 'pool\n', stderr: '' });
    await expectUntouched();
  }

  const all = ['-p', `${primary.pid}`, '--children'];
  const { stdout, stderr } = await autoname(['name', '--instances', 'Pool', ...all]);
  const rows = [...stdout.matchAll(/^.*\bpool +Pool\b.*$/gm)].map(([row]) => row.split(/ +/));
  expect(rows.map((cells) => pids().find((pid) => cells.includes(`${pid}`))).sort()).toEqual(pids().sort());
  expect(stderr).toBe('');
  await expectUntouched();

  for (const target of [all.slice(0, 2), all]) {
    const ours = start([command, 'name', 'conn', '--at', QUERY, '--if', 'false', ...target]);
    await ours.waitFor(/Waiting/, 'stderr');
    ours.child.kill('SIGINT');
    expect((await ours.finished).signal).toBe('SIGINT');
    await expectUntouched();
  }
  await expectNoLoss();
});

test("pm2's daemon is never signalled, and its cluster answers", async () => {
  const home = project({
    'app.cjs': `class Pool {}
      const pool = new Pool();
      require('http').createServer((_, response) => response.end(String(pool instanceof Pool))).listen(0, '127.0.0.1');`,
  });
  const bin = createRequire(import.meta.url).resolve('pm2/bin/pm2');
  // Discrete mode keeps it from asking the network for a newer version.
  const env = { PM2_HOME: home, PM2_DISCRETE_MODE: '1', PM2_DISABLE_VERSION_CHECK: '1' };
  await run([bin, 'start', 'app.cjs', '-i', '2', '--name', 'app'], { cwd: home, env });
  const pidIn = (file) => Number(readFileSync(join(home, file), 'utf8'));
  // Its workers end with it.
  const daemon = endLater(pidIn('pm2.pid'));
  const workerPids = () => ['pids/app-0.pid', 'pids/app-1.pid'].map(pidIn);
  await expectSoon(() => workerPids().every(Boolean), true);
  const workers = workerPids().map(endLater);
  await expectSoon(async () => (await portsOf(daemon)).length, 1);
  const [port] = await portsOf(daemon);
  const expectNoLoss = load(port);

  await expect(attach({ pid: daemon })).rejects.toMatchObject(failure('wrapper-process', /--children/));
  const ran = await autoname(['name', '--instances', 'Pool', '-p', `${daemon}`, '--children', '--json']);
  expect(JSON.parse(ran.stdout)).toMatchObject({
    results: workers.map((pid) => ({ name: 'pool', object: { pid } })),
    warnings: [],
  });
  await expectNoLoss();
  expect((await Promise.all([daemon, ...workers].map(portsOf))).flat()).toEqual([port]);
  expect(workerPids()).toEqual(workers);
});
