import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { attached, codesOf, failure, only, otherDebugger, serving, written } from '../../support/agent.js';
import { HURRIED, start } from '../../support/processes.mjs';

const LOOP = `
let calls = 0;
const isLast = (row) => { calls++; return row.id === 999; };
const wanted = { id: 500 };
// @comment

function check(row) {
  return row.id; // @check
}
const double = (value) => value.id * 2; // @arrow
function never() {
  return 0; // @never
}
serve({
  run() { for (let id = 0; id < 1000; id++) { const other = { id }; check(id === 500 ? wanted : other); } return 'ran'; },
  double: () => double(wanted),
  calls: () => calls + typeof isLast + typeof never,
});
`;

describe('a condition', () => {
  test('picks the run, whether that is the first or a later one', async () => {
    const { atMark } = await serving(LOOP);
    expect(only(await atMark('row', 'check', { if: 'row.id === 500' })).name).toBe('wanted');
    expect(only(await atMark('row', 'check', { if: 'row.id === 0' })).name).toBe('other');
    expect(only(await atMark('row', 'check', { if: 'row.id === 500 || row.no.such' })).name).toBe('wanted');
  });

  test('with a side effect never runs, unless that is allowed', async () => {
    const { atMark, program } = await serving(LOOP);
    await expect(atMark('row', 'check', { if: 'isLast(row)' })).rejects.toMatchObject(
      failure('side-effects'),
    );
    await expect(atMark('row', 'check', { if: 'row.id = 5' })).rejects.toMatchObject(failure('side-effects'));
    expect(await program.ask('calls')).toMatch(/^0f/);
    await atMark('row', 'check', { if: 'isLast(row)', allowSideEffects: true });
    expect(await program.ask('calls')).toMatch(/^1000f/);
  });

  test('with a side effect that only a later run reaches is refused there', async () => {
    const { atMark, program } = await serving(LOOP);
    await expect(atMark('row', 'check', { if: 'row.id > 20 && isLast(row)' })).rejects.toMatchObject(
      failure('side-effects'),
    );
    expect(await program.ask('calls')).toMatch(/^0f/);
    expect(only(await atMark('row', 'check', { if: 'Math.abs(row.id) === 500' })).name).toBe('wanted');
  });

  test('that only reads stops the program for a few runs, and not for each', async () => {
    const { atMark, program } = await serving(LOOP);
    const other = await otherDebugger(program.url);
    await other.send('Debugger.enable');
    expect(only(await atMark('row', 'check', { if: '[500].includes(row.id)' })).name).toBe('wanted');
    expect(other.count('Debugger.paused')).toBeLessThan(100);
  });

  test('with a mistyped name fails at once', async () => {
    const { atMark } = await serving(LOOP);
    await expect(atMark('row', 'check', { if: 'rwo.id' })).rejects.toMatchObject(
      failure('bad-expression', /rwo/),
    );
  });
});

describe('the place', () => {
  test('on a line with several functions is the one that has the variable, or the column', async () => {
    const { atMark, at } = await serving(LOOP);
    expect(only(await atMark('value', 'arrow', { command: 'double' })).name).toBe('wanted');
    expect(
      only(await atMark('[value][0]', 'arrow', { command: 'double', at: `${at('arrow')}:27` })).name,
    ).toBe('wanted');
  });

  test.each(['first', 'last', 'arrow', 'bare', 'method', 'async', 'constructor', 'static'])(
    "may start or end a function, long after the file's top level has been collected (%s)",
    async (mark) => {
      const { atMark, target } = await serving(`
        const mine = {};
        function first(given) { void given; // @first
        }
        function last(given) {
          return typeof given; } // @last
        const arrow = (given) => typeof given; // @arrow
        const bare = given => given; // @bare
        const holder = { before() {}, method(given) { return given; } }; // @method
        async function later(given) { return given; } // @async
        class Made { constructor(given) { this.kind = typeof given; } // @constructor
          static make(given) { return new Made(given); } } // @static
        serve({ run() {
          first(mine), last(mine), arrow(mine), bare(mine), holder.method(mine), later(mine), Made.make(mine);
        } });`);
      for (let round = 0; round < 3; round++) await target.send('HeapProfiler.collectGarbage');
      const result = only(await atMark('given', mark));
      expect([result.name, codesOf(result)]).toEqual(['mine', []]);
    },
  );

  test('with no code moves on, and says so', async () => {
    const { atMark } = await serving(LOOP);
    expect(codesOf(only(await atMark('row', 'comment')))).toEqual(['line-moved']);
    await expect(atMark('missing', 'comment')).rejects.toMatchObject(
      failure('bad-expression', /no code on line 5, so the answer is from line 8/),
    );
  });

  test('that does not exist, or does not run, fails and says which', HURRIED, async () => {
    const { target, at, program } = await serving(LOOP);
    const look = (place) => target.lookup({ expression: 'row' }, { at: place, timeoutMs: 1500 });
    await expect(look('app.cjs:500')).rejects.toMatchObject(failure('no-such-line', /has only 18 lines/));
    await expect(look('pp.cjs:8')).rejects.toMatchObject(failure('no-such-file', /pp\.cjs/));
    await expect(look(at('never'))).rejects.toMatchObject(failure('timeout', /did not run within 1.5 s/));
    for (const place of ['app.cjs', 'app.cjs:0', ':3']) await expect(look(place)).rejects.toThrow(TypeError);
    expect(await program.ask('run')).toBe('ran');
  });

  test("is the program's own file before a dependency's of the same name", async () => {
    const util = (name) => `exports.use = (${name}) =>\n  typeof ${name}; // @use`;
    const { atMark } = await serving({
      'app.cjs': `const a = require('./node_modules/dep/util.cjs'), b = require('./lib/util.cjs');
        serve({ run: () => a.use({}) + b.use({}) });`,
      'node_modules/dep/util.cjs': util('theirs'),
      'lib/util.cjs': util('ours'),
    });
    const file = 'lib/util.cjs';
    expect(only(await atMark('ours', 'use', { file, at: 'util.cjs:2' })).name).toBe('ours');
    expect(only(await atMark('theirs', 'use', { file, at: 'dep/util.cjs:2' })).name).toBe('theirs');
  });

  const ODD = 'my app [v2] (é)/100% #1+.';
  test.each([
    ['cjs', 'before'],
    ['cjs', 'later'],
    ['mjs', 'before'],
    ['mjs', 'later'],
  ])('may have odd characters and links in its path (%s, loaded %s)', async (extension, when) => {
    const file = ODD + extension;
    const load = `import(require('url').pathToFileURL(__dirname + '/link/' + ${JSON.stringify(file.split('/')[1])}))`;
    const { atMark, folder, program } = await serving({
      'app.cjs': `serve({ load: () => ${load}.then(() => 1), run: () => ${load}.then(() => use()) });`,
      [file]: 'globalThis.use = () => {\n  const odd = {};\n  return typeof odd; // @use\n};',
    });
    symlinkSync(join(folder, file, '..'), join(folder, 'link'));
    if (when === 'before') await program.ask('load');
    const linked = `${join(folder, 'link', file.split('/')[1])}:3`;
    for (const at of [`${file.normalize('NFD')}:3`, linked]) {
      expect(only(await atMark('odd', 'use', { file, at })).bindings[0].file).toBe(join(folder, file));
    }
  });

  test.each(['cjs', 'mjs'])('may be the top level of a .%s file that is loaded later', async (extension) => {
    const file = `late.${extension}`;
    const { atMark } = await serving({
      'app.cjs': `serve({ run: () => import('./${file}').then(() => 1) });`,
      [file]: 'function first() {}\nconst early = {};\nconst late = early;\nfirst(late); // @here',
    });
    expect(only(await atMark('late', 'here', { file, at: `${file}:4` })).name).toBe('early');
  });

  test('beyond the end of a file that is loaded later fails when it is', async () => {
    const { atMark } = await serving({
      'app.cjs': "serve({ run: () => require('./late.cjs') }); // @any",
      'late.cjs': 'module.exports = 1;\n',
    });
    await expect(atMark('x', 'any', { at: 'late.cjs:2' })).rejects.toMatchObject(
      failure('no-such-line', /only 1 line/),
    );
  });
});

describe.each(['--inspect-brk', '--inspect-wait'])('a program that waits under %s', (flag) => {
  const waiting = async (file) => {
    const source = written({
      [file]: "const early = {};\ndebugger;\nconst late = early;\nconsole.log('end'); // @end",
    });
    const program = start([`${flag}=127.0.0.1:0`, source.main]);
    const [url] = await program.waitFor(/ws:\S+(?=\n)/, 'stderr');
    return { ...source, program, target: await attached({ url }) };
  };

  test.each(['app.cjs', 'app.mjs'])('is started by `at`, and finishes (%s)', async (file) => {
    const { target, at, program } = await waiting(file);
    expect(only(await target.lookup({ expression: 'late' }, { at: at('end') })).name).toBe('early');
    expect(await program.finished).toMatchObject({ code: 0, stdout: 'end\n' });
  });

  test('is left waiting by a look-up with no line', async () => {
    const { target, program } = await waiting('app.cjs');
    await expect(target.lookup({ expression: 'late' })).rejects.toMatchObject(
      failure('target-waiting', /--at/),
    );
    await target.send('Runtime.runIfWaitingForDebugger');
    await program.waitFor(/end/);
  });
});

test('a signal cancels the wait, and so does closing', async () => {
  const { target, at, program } = await serving(LOOP);
  const cancel = new AbortController();
  const look = (options) => target.lookup({ expression: 'row' }, { at: at('check'), ...options });
  await expect(look({ signal: cancel.signal, onProgress: () => cancel.abort() })).rejects.toMatchObject(
    failure('aborted'),
  );
  await expect(look({ signal: cancel.signal })).rejects.toMatchObject(failure('aborted'));
  expect(await program.ask('run')).toBe('ran');
  await expect(look({ onProgress: () => target.close() })).rejects.toMatchObject(failure('closed'));
  await expect(look({})).rejects.toMatchObject(failure('closed'));
  expect(await program.ask('run')).toBe('ran');
});
