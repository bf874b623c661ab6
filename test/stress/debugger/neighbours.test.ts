// @module-tag runtime
import { describe, expect, test, vi } from 'vitest';
import { attached, failure, namesIn, only, otherDebugger, serving, written } from '../../support/agent.js';
import { SOON } from '../../support/connections.js';
import { LONG } from '../../support/faults.js';
import { run, startInspected } from '../../support/processes.mjs';

const PROGRAM = `
const { nameOf } = require('autoname');
const primary = {};
function before(given) {
  return typeof given; // @before
}
function use(conn) {
  debugger;
  const late = conn;
  return typeof late; // @use
}
serve({
  run: () => before(primary) && 'ran',
  both: () => before(primary) && use(primary) && 'ran',
  use: () => use(primary) && 'ran',
  evaluated: () => (new Function('debugger')(), 'ran'),
  ownName: () => Array.from({ length: 20 }, () => nameOf(primary)).join('').length,
});`;

/** Has another debugger stop the program at a marked line. */
async function pausedByOther(served, mark, command = 'run') {
  const other = await otherDebugger(served.program.url);
  await other.send('Debugger.enable');
  const { breakpointId } = await other.breakAt(served.at(mark));
  const ran = served.program.ask(command);
  ran.catch(() => {});
  const { callFrames } = await other.next('Debugger.paused');
  const isPaused = async () => {
    await other.send('Debugger.evaluateOnCallFrame', {
      callFrameId: callFrames[0].callFrameId,
      expression: '0',
    });
    return other.count('Debugger.resumed') === 0;
  };
  return { ...other, ran, isPaused, breakpointId };
}

describe.concurrent("another debugger's pause", () => {
  test('gives the answer and is left as it was, with its breakpoint', async () => {
    const served = await serving(PROGRAM);
    const other = await pausedByOther(served, 'before');
    for (const options of [{}, { at: served.at('before') }, { at: served.at('before'), if: 'given' }]) {
      const report = await served.target.lookup({ expression: 'given' }, options);
      expect([namesIn(only(report)), report.pausedMs]).toEqual([['given', 'primary'], 0]);
    }
    await served.target.close();
    expect(await other.isPaused()).toBe(true);
    await other.send('Debugger.resume');
    await other.ran;
    void served.program.ask('run').catch(() => {});
    expect((await other.next('Debugger.paused')).hitBreakpoints).toEqual([other.breakpointId]);
  });

  test('on the way to our line is not ended or taken for ours', async () => {
    const served = await serving(PROGRAM.replace('debugger;', ''));
    const waiting = withResolvers();
    const looking = served.target.lookup(
      { expression: 'late' },
      { at: served.at('use'), onProgress: waiting.resolve },
    );
    await waiting.promise;
    const other = await pausedByOther(served, 'before', 'both');
    // This one waits for the first to have dealt with the pause.
    await served.target.lookup({ expression: 'given' });
    expect(await other.isPaused()).toBe(true);
    await other.send('Debugger.resume');
    expect(namesIn(only(await looking))).toEqual(['conn', 'late', 'primary']);
    expect(await other.ran).toBe('ran');
  });

  test('leaves none of its objects in our hands, though we stay attached', async () => {
    const served = await serving(
      `${PROGRAM.replace('run: () => before(primary)', 'run: () => before(track({}))')}
      const track = (made) => ((globalThis.tracked = new WeakRef(made)), made);`,
      ['--expose-gc'],
    );
    const other = await pausedByOther(served, 'before');
    expect(only(await served.target.lookup({ expression: 'given' })).name).toBe('given');
    await other.send('Debugger.resume');
    await other.ran;
    const kept = () => served.program.ask('(gc(), typeof tracked.deref())');
    await vi.waitFor(async () => expect(await kept()).toBe('undefined'), SOON);
  });

  test('ends when that debugger leaves, though we still wait for a line', async () => {
    const served = await serving(PROGRAM);
    const other = await pausedByOther(served, 'before');
    const onProgress = () => other.client.close();
    served.target.lookup({ expression: 'late' }, { at: served.at('use'), onProgress }).catch(() => {});
    expect(await other.ran).toBe('ran');
  });

  test('ends when that debugger leaves, though two autonames wait for a line', async () => {
    const served = await serving(PROGRAM);
    const other = await pausedByOther(served, 'before');
    const ended = [];
    for (const target of [served.target, await attached({ url: served.program.url })]) {
      await new Promise((onProgress) => {
        target
          .lookup({ expression: 'late' }, { at: served.at('use'), onProgress })
          .catch(({ code }) => ended.push(code));
      });
    }
    await other.client.close();
    expect(await other.ran).toBe('ran');
    expect(ended).toEqual([]);
  });
});

test.concurrent(
  'two autonames that wait for neighbouring lines, again and again, each get every answer',
  LONG,
  async () => {
    const { program, target, at } = await serving(
      `${PROGRAM.replace('debugger;', '')} setInterval(() => before(primary) && use(primary), 5);`,
    );
    const repeat = async (attachment, expression, mark) => {
      for (let count = 0; count < 40; count++)
        expect(only(await attachment.lookup({ expression }, { at: at(mark) })).name).toBe('primary');
    };
    const second = await attached({ url: program.url });
    await Promise.all([repeat(target, 'given', 'before'), repeat(second, 'late', 'use')]);
    expect(await program.ask('run')).toBe('ran');
  },
);

function withResolvers() {
  let resolve: (value: unknown) => void;
  const promise = new Promise((given) => {
    resolve = given;
  });
  return { promise, resolve };
}

test.concurrent('our own pause is ended though another debugger listens, and an idle program is not paused', async () => {
  const { atMark, program, target } = await serving(PROGRAM);
  const other = await otherDebugger(program.url);
  await other.send('Debugger.enable');
  await target.lookup({ expression: 'primary' });
  expect(other.count('Debugger.paused')).toBe(0);
  expect(only(await atMark('given', 'before')).name).toBe('primary');
  expect(await program.ask('run')).toBe('ran');
});

test.concurrent('a pause that another debugger has asked of an idle program is theirs to end', async () => {
  const { program, target } = await serving(PROGRAM);
  const other = await otherDebugger(program.url);
  await other.send('Debugger.enable');
  await other.send('Debugger.pause');
  const looking = target.lookup({ expression: 'primary' });
  await other.next('Debugger.paused');
  await other.send('Debugger.resume');
  expect(only(await looking).name).toBe('primary');
});

describe.concurrent('a `debugger;` statement', () => {
  test('just before our line is not taken for it', async () => {
    const { atMark } = await serving(PROGRAM);
    expect(namesIn(only(await atMark('conn', 'use', { command: 'use' })))).toEqual([
      'conn',
      'late',
      'primary',
    ]);
  });

  test.each(['use', 'evaluated'])('elsewhere does not leave the program stopped (%s)', async (command) => {
    const { target, at, program } = await serving(PROGRAM);
    const answered = [];
    const onProgress = async () => {
      answered.push(await program.ask(command));
      await program.ask('run');
    };
    expect(only(await target.lookup({ expression: 'given' }, { at: at('before'), onProgress })).name).toBe(
      'primary',
    );
    expect(answered).toEqual(['ran']);
  });
});

describe.concurrent('a look-up inside the program', () => {
  test.each([[[]], [['Debugger.enable']]])(
    'does not stop it while an outside client is connected %j',
    async (commands) => {
      const { program } = await serving(PROGRAM);
      const other = await otherDebugger(program.url);
      for (const command of commands) await other.send(command);
      expect(await program.ask('ownName')).toBe(String(20 * 'primary'.length));
    },
  );

  test('does not stop it while we wait for a line from outside', async () => {
    const { target, at, program } = await serving(PROGRAM);
    const onProgress = () =>
      program
        .ask('ownName')
        .then(() => program.ask('run'))
        .catch(() => {});
    expect(only(await target.lookup({ expression: 'given' }, { at: at('before'), onProgress })).name).toBe(
      'primary',
    );
  });

  test('keeps its answer while look-ups from outside come and go', LONG, async () => {
    const { target, at, program } = await serving(`${PROGRAM}
      globalThis.answers = new Set();
      setInterval(() => before(primary) && answers.add(nameOf(primary)), 20);`);
    const second = await attached({ url: program.url });
    const repeat = async (attachment, expression, options) => {
      for (let count = 0; count < 40; count++)
        expect(only(await attachment.lookup({ expression }, options)).bindings).not.toEqual([]);
    };
    await Promise.all([
      repeat(target, '[given][0]', { at: at('before') }),
      repeat(second, 'globalThis.answers'),
    ]);
    expect(await program.ask('[...answers]')).toBe('primary');
    await program.stop();
  });

  test('in a worker does not stop it while an outside client is attached to that worker', async () => {
    const { program } = await serving({
      'app.cjs': `const worker = new (require('node:worker_threads').Worker)(__dirname + '/worker.cjs');
        serve({ run: () => (worker.postMessage(0), require('node:events').once(worker, 'message')) });`,
      'worker.cjs': `const { parentPort } = require('node:worker_threads'), inWorker = {};
        parentPort.on('message', () => parentPort.postMessage(require('autoname').nameOf(inWorker)));`,
    });
    const other = await otherDebugger(program.url);
    await other.send('NodeWorker.enable', { waitForDebuggerOnStart: false });
    await other.next('NodeWorker.attachedToWorker');
    expect([await program.ask('run'), await program.ask('run')]).toEqual(['inWorker', 'inWorker']);
  });
});

describe.concurrent("the caller's own client", () => {
  const borrowing = async () => {
    const source = written(PROGRAM);
    const program = await startInspected([source.main]);
    const owner = await otherDebugger(program.url);
    return { ...source, program, owner };
  };

  test('lends its pause and its object ids, and keeps both, its breakpoint and its connection', async () => {
    const { owner, program, at } = await borrowing();
    const target = await attached({ client: owner.client });
    await owner.send('Debugger.enable');
    await owner.breakAt(at('before'));
    const ran = program.ask('run');
    const [{ callFrameId }] = (await owner.next('Debugger.paused')).callFrames;
    const evaluate = () => owner.send('Debugger.evaluateOnCallFrame', { callFrameId, expression: 'given' });
    const { objectId } = (await evaluate()).result;
    expect(namesIn(only(await target.lookup({ objectId })))).toEqual(['given', 'primary']);
    await owner.send('Debugger.resume');
    await ran;

    // Both have a breakpoint on this line, so the pause is the caller's too.
    const onProgress = () => program.ask('run').catch(() => {});
    expect(only(await target.lookup({ expression: 'given' }, { at: at('before'), onProgress })).name).toBe(
      'primary',
    );
    await target.close();
    expect((await evaluate()).result.type).toBe('object');
    expect([owner.count('Debugger.paused'), owner.count('Debugger.resumed')]).toEqual([2, 1]);
  });

  test('that never enabled Debugger is left without it', async () => {
    const { owner, program, at } = await borrowing();
    const target = await attached({ client: owner.client });
    let ran: Promise<string> | undefined;
    const onProgress = () => {
      ran = program.ask('run');
    };
    expect(only(await target.lookup({ expression: 'given' }, { at: at('before'), onProgress })).name).toBe(
      'primary',
    );
    await ran;
    expect(await program.ask('use')).toBe('ran');
    await owner.send('Debugger.enable');
    void program.ask('use').catch(() => {});
    await owner.next('Debugger.paused');
    expect((await owner.next('Debugger.paused')).callFrames[0].functionName).toBe('use');
  });

  test('that enabled Debugger too early is told so', async () => {
    const { owner } = await borrowing();
    await owner.send('Debugger.enable');
    const target = await attached({ client: owner.client });
    await expect(target.lookup({ expression: 'primary' })).rejects.toMatchObject(
      failure('unsupported', /attach\(\{ client \}\) first/),
    );
  });
});

test.concurrent('a program that attaches to itself is refused', async () => {
  const { folder } = written('');
  const code =
    "require('autoname/agent').attach({ pid: process.pid }).catch(({ code }) => console.log(code))";
  expect((await run(['-e', code], { cwd: folder })).stdout).toBe('unsupported\n');
});
