// @module-tag runtime
import { describe, expect, test } from 'vitest';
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
  const atLine = await atMark('conn', 'use', { file: 'worker.cjs' });
  expect([threadsOf(atLine), codesOf(only(atLine))]).toEqual([[['workerPool', 1]], []]);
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

describe.each([
  ['in the middle of our code', 'process.exit()'],
  ['just after our code has failed', 'setImmediate(() => process.exit()); throw new Error()'],
])('a worker that ends %s', (_, ending) => {
  async function withEndingWorker() {
    const served = await serving({
      ...FILES,
      'app.cjs': `${FILES['app.cjs'].replace('serve({', 'serve({ start: () => start(),')}
        const start = () => once(new Worker(__dirname + '/ending.cjs'), 'message');`,
      'ending.cjs': `
        const { parentPort } = require('node:worker_threads');
        Object.defineProperty(require('node:vm'), 'createContext', { value() { ${ending}; } });
        parentPort.on('message', () => {}).postMessage('ready');`,
    });
    await served.program.ask('start');
    await served.program.ask('run');
    return served;
  }

  test('does not end the wait for a line', async () => {
    const { atMark } = await withEndingWorker();
    expect(only(await atMark('conn', 'use', { file: 'worker.cjs' })).name).toBe('workerPool');
  });

  test('is said to have exited', async () => {
    const { target } = await withEndingWorker();
    const report = await target.lookup({ instancesOf: 'Pool' });
    expect(answers(report)).toEqual(['mainPool', 'workerPool']);
    expect(report.warnings).toEqual([
      { code: 'thread-unsearched', message: expect.stringMatching(/^Thread 1 .* worker thread exited/) },
    ]);
  });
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
  expect(ran.stderr).not.toContain('warning');
});

test("a message's handler in the main thread has no frame of unknown source below it", async () => {
  const { atMark } = await serving(`
    const { port1, port2 } = new MessageChannel();
    const config = {};
    const use = (value) => {
      return typeof value; // @use
    };
    port1.on('message', () => use(config));
    serve({ run: () => port2.postMessage(0) });`);
  const report = await atMark('value', 'use');
  expect([answers(report), codesOf(only(report))]).toEqual([['config'], []]);
});

// Node can abort if a command meets a worker as it ends, and our last commands follow the one that lets it go.
test.each([
  ['after the answer', {}],
  ['after a run whose condition was false', { if: 'turn === 1' }],
])('a worker with nothing left to do is not ended by our command %s', async (_, options) => {
  const { program, atMark } = await serving({
    'app.cjs': `
      const { Worker } = require('node:worker_threads');
      const { once } = require('node:events');
      let turn = 0;
      const endings = [];
      const runOne = () => {
        const ranOut = new Int32Array(new SharedArrayBuffer(4));
        const worker = new Worker(__dirname + '/once.cjs', { workerData: { ranOut, turn: turn++ } });
        endings.push(once(worker, 'exit').then(() => (ranOut[0] ? 'ran out' : 'cleared')));
        return once(worker, 'message').then(() => worker);
      };
      const ready = Promise.all([runOne(), runOne()]);
      serve({
        ready: () => ready.then(() => true),
        run: async () => {
          for (const worker of await ready) {
            worker.postMessage(0);
            await once(worker, 'message');
          }
        },
        first: () => endings[0],
      });`,
    'once.cjs': `
      const { parentPort, workerData: { ranOut, turn } } = require('node:worker_threads');
      const timers = require('node:timers');
      const { setTimeout } = timers;
      timers.setTimeout = (callback, ms) => {
        ranOut[0] = 0;
        return setTimeout(() => { ranOut[0] = 1; callback(); }, ms);
      };
      const job = {};
      parentPort.once('message', () => {
        parentPort.postMessage([typeof job, turn]); // @here
      });
      parentPort.postMessage('ready');`,
  });
  await program.ask('ready');
  expect(only(await atMark('job', 'here', { file: 'once.cjs', ...options })).name).toBe('job');
  expect(await program.ask('first')).toBe('ran out');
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
