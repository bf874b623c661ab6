// @module-tag runtime
import { expect, test } from 'vitest';
import { answers, codesOf, only, serving, written } from '../../support/agent.js';
import { autoname } from '../../support/processes.mjs';

const WORKER = `
const { parentPort } = require('node:worker_threads');
class Pool {}
const workerPool = new Pool();
function use(conn) {
  return typeof conn; // @use
}
parentPort.on('message', (command) => {
  if (command === 'block') require('child_process').execSync('echo blocked; while kill -0 $PPID; do sleep 0.1; done', { stdio: ['ignore', 1, 'ignore'] });
  parentPort.postMessage(use(workerPool));
});
`;
const FILES = {
  'app.cjs': `
    const { Worker } = require('node:worker_threads');
    const { once } = require('node:events');
    class Pool {}
    const mainPool = new Pool();
    let worker;
    const ask = (command) => {
      worker ??= new Worker(__dirname + '/worker.cjs');
      worker.postMessage(command);
      return once(worker, 'message');
    };
    serve({ run: () => ask('run'), block: () => ask('block'), keep: () => mainPool });`,
  'worker.cjs': WORKER,
};
const threadsOf = ({ results }) => results.map(({ name, object }) => [name, object.threadId]);

test('every thread is searched, and results say which', async () => {
  const { target, program, atMark } = await serving(FILES);
  expect(threadsOf(await target.lookup({ instancesOf: 'Pool' }))).toEqual([['mainPool', undefined]]);
  await program.ask('run');
  expect(threadsOf(await target.lookup({ instancesOf: 'Pool' }))).toEqual([
    ['mainPool', 0],
    ['workerPool', 1],
  ]);
  expect(threadsOf(await target.lookup({ expression: 'workerPool' }))).toEqual([['workerPool', 1]]);
  expect(threadsOf(await atMark('conn', 'use', { file: 'worker.cjs' }))).toEqual([['workerPool', 1]]);
  const deep = await target.lookup({ instancesOf: 'Pool' }, { deep: true });
  expect([answers(deep), deep.warnings]).toEqual([['mainPool', 'workerPool'], []]);
  expect(await program.ask('run')).toBe('object');
});

test('a worker that starts during the wait is watched too', async () => {
  const { target, program, at } = await serving(FILES);
  let isOver = false;
  let traffic: Promise<void> | undefined;
  const onProgress = () => {
    traffic ??= (async () => {
      while (!isOver) await program.ask('run');
    })();
  };
  const report = await target.lookup({ expression: 'conn' }, { at: at('use', 'worker.cjs'), onProgress });
  isOver = true;
  await traffic;
  expect(only(report).name).toBe('workerPool');
});

test('a blocked worker is left out, with a warning', async () => {
  const { target, program } = await serving(FILES);
  await program.ask('block');
  const report = await target.lookup({ instancesOf: 'Pool' });
  expect([answers(report), codesOf(report)]).toEqual([['mainPool'], ['thread-unsearched']]);
});

test("a launched program's worker is caught on its first and only run", async () => {
  const { main, at } = written({
    'app.cjs': "new (require('node:worker_threads').Worker)(__dirname + '/once.cjs');",
    'once.cjs': 'const first = {};\nconst second = first;\nconsole.log(typeof second); // @here',
  });
  const ran = await autoname([
    'name',
    'second',
    '--at',
    at('here', 'once.cjs'),
    '--',
    process.execPath,
    main,
  ]);
  expect(ran).toMatchObject({ code: 0, stdout: 'first\n', stderr: expect.stringContaining('object') });
});

test('a launched program runs to its end if a worker starts another after the answer', async () => {
  const { main, at } = written({
    'app.cjs': `
      const worker = new (require('node:worker_threads').Worker)(__dirname + '/outer.cjs');
      const waiting = setInterval(() => {
        if (require('node:inspector').url()) return;
        clearInterval(waiting);
        worker.postMessage('the inspector has closed');
      }, 10);`,
    'outer.cjs': `
      const { Worker, parentPort } = require('node:worker_threads');
      const startInner = () => new Worker('console.log("the inner one ran")', { eval: true });
      parentPort.once('message', startInner); // @here`,
  });
  const place = at('here', 'outer.cjs');
  const ran = await autoname(['name', 'startInner', '--at', place, '--', process.execPath, main]);
  expect(ran).toMatchObject({
    code: 0,
    stdout: 'startInner\n',
    stderr: expect.stringContaining('inner one ran'),
  });
});
