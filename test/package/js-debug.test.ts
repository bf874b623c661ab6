import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { nodeOf } from '../../scripts/node-versions.mjs';
import { written } from '../support/agent.js';
import { endLater, SOON } from '../support/connections.js';
import { command, root, start, startInspected } from '../support/processes.mjs';
import { installJsDebug, startDebugging } from './js-debug-editor.js';

beforeAll(installJsDebug);

const PROGRAM = `
const { nameOf } = require('autoname');
const primary = {};
globalThis.shared = {};
function use(conn) {
  const name = nameOf(conn);
  return name; // @use
}
serve({
  name: () => [nameOf(primary), nameOf(primary), nameOf(primary)].join(),
  use: () => use(primary),
  busy() { setInterval(() => { for (const end = Date.now() + 20; Date.now() < end; ); }); },
});`;
const NAMES = 'primary,primary,primary';

/** js-debug waits 500 ms for a script that it does not know, so it may show a pause that late. No event says that it won't. */
const outwaitAdapter = () => delay(800);
const stopsIn = ({ events }) => events.filter(({ event }) => event === 'stopped');

/** On a slow machine a pause can last long enough to be shown, but then its end must be shown after it. */
async function expectRunning({ events }) {
  await outwaitAdapter();
  const shown = () => events.findLast(({ event }) => event === 'stopped' || event === 'continued');
  await vi.waitFor(() => expect(shown()?.event).not.toBe('stopped'), SOON);
}

async function attachedTo({ flags = [], executable, isRelayed = false, breaksAt, ...settings } = {}) {
  const { main, folder, at } = written(PROGRAM);
  const program = await startInspected([...flags, main], { executable });
  const relay = isRelayed && start([command, 'relay', '--url', program.url, '--listen', '0']);
  const port = relay ? Number((await relay.waitFor(/^ws:.*:(\d+)\//))[1]) : program.port;
  const configuration = { request: 'attach', address: '127.0.0.1', port, cwd: folder, ...settings };
  const editor = await startDebugging(configuration, breaksAt ? [at(breaksAt)] : []);
  // An answer from the program shows that the adapter has sent all that it sends at the start.
  await editor.request('evaluate', { expression: '0', context: 'watch' });
  return { program, editor };
}

/** Runs `use` up to its breakpoint, and gives a way to evaluate there. */
async function stoppedInUse({ program, editor }) {
  const ran = program.ask('use');
  ran.catch(() => {});
  const atBreakpoint = () => stopsIn(editor).find(({ reason }) => reason === 'breakpoint');
  const { threadId } = await vi.waitUntil(atBreakpoint, { ...SOON, timeout: 60_000 });
  const [frame] = (await editor.request('stackTrace', { threadId })).stackFrames;
  expect(frame.name).toMatch(/use$/);
  const evaluate = async (expression, context) =>
    (await editor.request('evaluate', { expression, context, frameId: frame.id })).result;
  return { evaluate, resume: () => editor.request('continue', { threadId }).then(() => ran) };
}

const NO_WORKERS = ['--permission', '--allow-inspector', '--allow-fs-read=*'];

describe.concurrent('nameOf under VS Code', () => {
  test.each([
    ['attached directly', () => ({})],
    ['where workers are forbidden', () => ({ executable: nodeOf(24), flags: NO_WORKERS })],
    ['through the relay, even without smartStep', () => ({ isRelayed: true, smartStep: false })],
  ])('does not leave the editor paused: %s', async (_, options) => {
    const { program, editor } = await attachedTo(options());
    expect(await program.ask('name')).toBe(NAMES);
    await expectRunning(editor);
    editor.events.length = 0;
    // An adapter that is busy finds a pause and its end together in its socket.
    editor.adapter.child.kill('SIGSTOP');
    expect(await program.ask('name')).toBe(NAMES);
    editor.adapter.child.kill('SIGCONT');
    await outwaitAdapter();
    expect(stopsIn(editor)).toEqual([]);
  });

  test('does not leave the editor paused in a program that it launched', async () => {
    const { main, folder } = written(`${PROGRAM} console.log(nameOf(primary)); setInterval(() => {}, 1000);`);
    const settings = { request: 'launch', program: main, cwd: folder, runtimeExecutable: process.execPath };
    const editor = await startDebugging(settings);
    endLater(
      Number((await editor.request('evaluate', { expression: 'process.pid', context: 'watch' })).result),
    );
    await vi.waitFor(
      () => expect(editor.events).toContainEqual(expect.objectContaining({ output: 'primary\n' })),
      SOON,
    );
    await expectRunning(editor);
  });

  test('is shown as a pause without smartStep, and Continue clears one that is over', async () => {
    const { program, editor } = await attachedTo({ smartStep: false });
    expect(await program.ask('name')).toBe(NAMES);
    editor.adapter.child.kill('SIGSTOP');
    expect(await program.ask('name')).toBe(NAMES);
    editor.adapter.child.kill('SIGCONT');
    await outwaitAdapter();
    const { threadId } = stopsIn(editor).at(-1);
    expect(await editor.request('continue', { threadId })).toEqual({ allThreadsContinued: false });
  });

  test('leaves a breakpoint on the next line in force', async () => {
    const { evaluate, resume } = await stoppedInUse(await attachedTo({ breaksAt: 'use' }));
    await outwaitAdapter();
    expect(await evaluate('name', 'watch')).toBe("'primary'");
    expect(await resume()).toBe('primary');
  });
});

describe.concurrent('$name in VS Code', () => {
  test.each([
    ['through the relay', { isRelayed: true }],
    ['with autoname/register', { flags: ['--require', join(root, 'dist/src/register.js')] }],
  ])('works in the console, a watch and Copy Value: %s', async (_, options) => {
    const { evaluate, resume } = await stoppedInUse(await attachedTo({ breaksAt: 'use', ...options }));
    for (const context of ['repl', 'watch']) expect(await evaluate('$name(conn)', context)).toBe("'primary'");
    expect(await evaluate('$name(conn)', 'clipboard')).toBe('"primary"');
    expect(JSON.parse((await evaluate('$names(conn)', 'clipboard')).replace(/,\s*\]/, ']'))).toEqual([
      'conn',
      'primary',
    ]);
    expect(await evaluate('$names(conn)[0]', 'clipboard')).toBe('"conn"');
    expect(await resume()).toBe('primary');
  });

  test('through the relay shows no pause of a program that is running', async () => {
    const { program, editor } = await attachedTo({ isRelayed: true });
    await program.ask('busy');
    expect((await editor.request('evaluate', { expression: '$name(shared)', context: 'repl' })).result).toBe(
      "'shared'",
    );
    await outwaitAdapter();
    expect(stopsIn(editor)).toEqual([]);
  });
});
