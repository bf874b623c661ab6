import { once } from 'node:events';
import { get } from 'node:http';
import { describe, expect, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { namesIn, otherDebugger, written } from '../../support/agent.js';
import { portsOf, SOON } from '../../support/connections.js';
import {
  autoname,
  command,
  markedLine,
  onCleanUp,
  start,
  startInspected,
  startReady,
} from '../../support/processes.mjs';

const PROGRAM = `
const primary = {}, boxes = [{}];
function use(conn, count) {
  return [conn, count].length; // @use
}
serve({ run() { const n = 3; return use(primary, n) + n; }, keep: () => boxes });`;

async function relayed(source = PROGRAM) {
  const files = written(source);
  const program = await startReady(['--inspect-port=0', files.main]);
  const relay = start([command, 'relay', '--pid', `${program.pid}`, '--listen', '0']);
  const [, url, port] = await relay.waitFor(/^(ws:\/\/127\.0\.0\.1:(\d+)\/[\da-f-]{36})\n/);
  return { ...files, program, relay, url, port };
}

async function pausedThrough({ url, at, program }) {
  const client = await otherDebugger(url);
  await client.send('Runtime.enable');
  await client.send('Debugger.enable');
  await client.breakAt(at('use'));
  const ran = program.ask('run');
  ran.catch(() => {});
  const [{ callFrameId }] = (await client.next('Debugger.paused')).callFrames;
  const evaluate = (expression, more) =>
    client.send('Debugger.evaluateOnCallFrame', { callFrameId, expression, ...more });
  const type = async (expression, more) => {
    const { result, exceptionDetails } = await evaluate(expression, { returnByValue: true, ...more });
    return exceptionDetails ? exceptionDetails.exception.description.split('\n')[0] : result.value;
  };
  return { ...client, ran, evaluate, type };
}

/** Types into the real `node inspect`, at the marked line, and gives what it prints for each expression. */
async function inNodeInspect(port, { main, program }, expressions) {
  const debuggerProcess = start(['inspect', `127.0.0.1:${port}`]);
  const type = async (line, answer) => {
    debuggerProcess.child.stdin.write(`${line}\n`);
    return (await debuggerProcess.waitFor(answer))[1];
  };
  await debuggerProcess.waitFor(/ ok\n[\s\S]*debug> /);
  await type(`setBreakpoint('app.cjs', ${markedLine(main, 'use')})`, /@use[\s\S]*debug> /);
  const ran = program.ask('run');
  await debuggerProcess.waitFor(/break in[\s\S]*@use[\s\S]*debug> /);
  const printed = [];
  for (const expression of expressions)
    printed.push(await type(`exec ${expression}`, /^(?:debug> )*(\S.*)\n/m));
  debuggerProcess.child.stdin.write('cont\n');
  expect(await ran).toBe('5');
  return printed;
}

describe.concurrent('node inspect', { tags: ['runtime'] }, () => {
  const TYPED = ['$name(conn)', '$name(conn, { inner: true })', '$names(conn)'];
  const PRINTED = ["'primary'", "'conn'", "[ 'conn', 'primary' ]"];

  test('through the relay', async () => {
    const served = await relayed();
    expect(await inNodeInspect(served.port, served, TYPED)).toEqual(PRINTED);
  });

  test.each(['--require', '--import'])('with %s autoname/register', async (flag) => {
    const files = written(PROGRAM);
    const program = await startInspected([flag, 'autoname/register', files.main], { cwd: files.folder });
    const typed = [...TYPED, "globalThis.require('autoname').nameOf(conn)"];
    expect(await inNodeInspect(program.port, { ...files, program }, typed)).toEqual([
      ...PRINTED,
      "'primary'",
    ]);
  });
});

describe.concurrent('the console', { tags: ['runtime'] }, () => {
  test('answers calls inside larger expressions, and leaves the pause', async () => {
    const { type, send, ran, count } = await pausedThrough(await relayed());
    expect(await type('$name(conn) + "/" + $names(count)')).toBe('primary/count,n');
    expect(await type('({ found: $name((0, conn)), text: "$name(conn)" })')).toEqual({
      found: 'primary',
      text: '$name(conn)',
    });
    expect(await type('false && $name(missing)')).toBe(false);
    expect(await type('$name(missing)')).toBe('ReferenceError: missing is not defined');
    expect(await type('boxes.map((conn) => $name(conn))')).toMatch(
      /can't be in a function.*autoname\/register/,
    );
    expect(await type('(() => { let copied = $name(conn); return [copied]; })();')).toEqual(['primary']);
    expect(await type('$name(conn')).toMatch(/^SyntaxError/);
    expect(count('Debugger.resumed')).toBe(0);
    await send('Debugger.resume');
    expect(await ran).toBe('5');
  });

  test('sees a variable that was just changed in it', async () => {
    const { type } = await pausedThrough(await relayed());
    await type('conn = null');
    expect(await type('$names(primary)')).toEqual(['primary']);
  });

  test('shows why there is no name, but not while the user still types', async () => {
    const { type, events } = await pausedThrough(await relayed());
    const shown = () =>
      events.filter(({ params }) => params.type === 'warning').map(({ params }) => params.args[0].value);
    expect(await type('$name(conn)', { throwOnSideEffect: true })).toBe('primary');
    expect(await type('$name(boxes.pop())', { throwOnSideEffect: true })).toMatch(/side-effect/);
    expect(await type('$name(boxes[0])', { throwOnSideEffect: true })).toMatch(/Error/);
    expect(shown()).toEqual([]);
    expect(await type('$name(boxes[0])')).toBe(null);
    expect(shown()).toEqual([expect.stringContaining('boxes[0] leads to it')]);
  });

  test("leaves the program's own $name alone", async () => {
    const { type } = await pausedThrough(await relayed(`globalThis.$name = () => 'its own';${PROGRAM}`));
    expect(await type('$name(conn)')).toBe('its own');
  });
});

test.concurrent("Autoname.lookup takes the debugger's own ids, and our scripts stay out of its sight", {
  tags: ['runtime'],
}, async () => {
  const { evaluate, send, events } = await pausedThrough(await relayed());
  const { objectId } = (await evaluate('conn')).result;
  expect(namesIn(await send('Autoname.lookup', { objectId }))).toEqual(['conn', 'primary']);
  expect((await send('Autoname.lookup', { objectId, inner: true })).name).toBe('conn');
  await expect(send('Autoname.lookup', {})).rejects.toThrow(/takes \{ objectId/);
  await expect(send('Autoname.lookup', { objectId: '1.2.3' })).rejects.toThrow(/not valid/);
  const seen = events.map(({ params }) => params.url ?? params.context?.name ?? '');
  expect(seen.filter((text) => text.startsWith('autoname'))).toEqual([]);
});

test.concurrent("a debugger is not told of autoname's pauses, but is of the next real one", {
  tags: ['runtime'],
}, async () => {
  const served = await relayed(`globalThis.shared = {}; ${PROGRAM}
    globalThis.ownName = () => require('autoname').nameOf(primary);
    globalThis.spin = () => { for (globalThis.isSpinning = true; isSpinning; ); };`);
  const { send, next, count, breakAt } = await otherDebugger(served.url);
  await send('Debugger.enable');
  expect(await served.program.ask('ownName()')).toBe('primary');
  const evaluate = async (expression) => (await send('Runtime.evaluate', { expression })).result.value;
  const spun = served.program.ask('spin()');
  await vi.waitFor(async () => expect(await evaluate('globalThis.isSpinning')).toBe(true), SOON);
  expect(await evaluate('$name(shared)')).toBe('shared');
  await evaluate('isSpinning = false');
  await spun;
  expect([count('Debugger.paused'), count('Debugger.resumed')]).toEqual([0, 0]);

  const { breakpointId } = await breakAt(served.at('use'));
  served.program.ask('run').catch(() => {});
  expect((await next('Debugger.paused')).hitBreakpoints).toEqual([breakpointId]);
  await send('Debugger.resume');
  await next('Debugger.resumed');
});

test.concurrent('several clients are each served as if alone, in order', async () => {
  const { url } = await relayed(`globalThis.shared = {};${PROGRAM}`);
  const talk = async (tag) => {
    const socket = new WebSocket(url);
    onCleanUp(() => socket.terminate());
    await once(socket, 'open');
    const expressions = [`'${tag}'`, '$name(shared)', `'${tag}' + 1`];
    const replies = [];
    const done = new Promise((resolve) =>
      socket.on('message', (data) => replies.push(JSON.parse(data)) === 3 && resolve()),
    );
    for (const [id, expression] of expressions.entries())
      socket.send(JSON.stringify({ id, method: 'Runtime.evaluate', params: { expression } }));
    await done;
    return replies.map(({ id, result }) => [id, result.result.value]);
  };
  const expected = (tag) => [
    [0, tag],
    [1, 'shared'],
    [2, `${tag}1`],
  ];
  expect(await Promise.all([talk('a'), talk('b')])).toEqual([expected('a'), expected('b')]);
});

test.concurrent('a message that would crash Node 22 is refused by the relay, and the session goes on', {
  tags: ['runtime'],
}, async () => {
  const { url, program } = await relayed();
  const socket = new WebSocket(url);
  onCleanUp(() => socket.terminate());
  await once(socket, 'open');
  const answer = async (message) => {
    socket.send(message);
    const { id, error } = JSON.parse((await once(socket, 'message'))[0]);
    return [id, error?.code];
  };
  const withValue = (value) => `{"id":7,"method":"Runtime.getIsolateId","params":{"a":${value}}}`;
  for (const message of ['', '[]', '5', '{"$name": ', Buffer.from(withValue('"\xff"'), 'latin1')])
    expect(await answer(message)).toEqual([undefined, -32700]);
  for (const value of ['1e999', '['.repeat(400) + ']'.repeat(400)])
    expect(await answer(withValue(value))).toEqual([7, -32700]);
  for (const message of ['{}', '{"id":1.5,"method":"A.b"}', '{"id":4294967297,"method":"A.b"}'])
    expect(await answer(message)).toEqual([undefined, -32600]);
  expect(await answer(withValue('['.repeat(250) + ']'.repeat(250)))).toEqual([7, undefined]);
  expect(await program.ask('run')).toBe('5');
});

test.concurrent('a heap snapshot passes through whole', async () => {
  const { send, events } = await otherDebugger((await relayed()).url);
  await send('HeapProfiler.takeHeapSnapshot');
  const { snapshot, nodes } = JSON.parse(events.map(({ params }) => params.chunk ?? '').join(''));
  expect(nodes.length).toBe(snapshot.node_count * snapshot.meta.node_fields.length);
});

test.concurrent('it is found through the discovery pages, and refuses a web page, a foreign host and a guessed path', async () => {
  const { url, port } = await relayed();
  const fetched = async (path, headers) => {
    const [response] = await once(get({ host: '127.0.0.1', port, path, headers }), 'response');
    const body = Buffer.concat(await response.toArray()).toString();
    return response.statusCode === 200 ? JSON.parse(body) : response.statusCode;
  };
  for (const path of ['/json', '/json/list'])
    expect(await fetched(path)).toMatchObject([{ type: 'node', webSocketDebuggerUrl: url }]);
  expect(await fetched('/json/version')).toMatchObject({ Browser: `node.js/${process.version}` });
  expect((await fetched('/json/protocol')).domains.length).toBeGreaterThan(0);
  expect([await fetched('/other'), await fetched('/json', { host: 'evil.example' })]).toEqual([404, 403]);

  const refusal = (address, options) =>
    once(new WebSocket(address, options), 'open').catch(({ message }) => message.slice(-3));
  for (const origin of ['https://evil.example', 'http://localhost:3000', 'null'])
    expect(await refusal(url, { origin })).toBe('403');
  expect(await refusal(url, { headers: { host: 'evil.example' } })).toBe('403');
  expect(await refusal(`ws://127.0.0.1:${port}/`)).toBe('404');
});

describe.concurrent('the relay ends', () => {
  test('on Ctrl-C, with the target running and its port closed', async () => {
    const served = await relayed();
    const { ran } = await pausedThrough(served);
    served.relay.child.kill('SIGINT');
    expect((await served.relay.finished).code).toBe(0);
    expect([await ran, await portsOf(served.program.pid)]).toEqual(['5', []]);
  });

  test('when the target does, and does not keep it', async () => {
    const { program, relay, url } = await relayed();
    await (await otherDebugger(url)).send('Debugger.enable');
    program.child.stdin.end();
    expect((await program.finished).code).toBe(0);
    expect(await relay.finished).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('The target has exited'),
    });
  });

  test('at once if its port is taken', async () => {
    const { port } = await relayed();
    const other = await startReady(['--inspect-port=0', written(PROGRAM).main]);
    const ran = await autoname(['relay', '--pid', `${other.pid}`, '--listen', port]);
    expect(ran).toMatchObject({ code: 2, stderr: expect.stringContaining('--listen') });
    expect(await portsOf(other.pid)).toEqual([]);
  });
});

test.concurrent('a launched program waits for the debugger that comes through the relay', async () => {
  const { main } = written('const first = {}, second = first;\ndebugger;');
  const relay = start([command, 'relay', '--listen', '0', '--', process.execPath, main]);
  const { send, next } = await otherDebugger((await relay.waitFor(/^ws:.*/))[0]);
  await send('Debugger.enable');
  await send('Runtime.runIfWaitingForDebugger');
  const [{ callFrameId }] = (await next('Debugger.paused')).callFrames;
  expect(
    (await send('Debugger.evaluateOnCallFrame', { callFrameId, expression: '$name(second)' })).result.value,
  ).toBe('first');
  await send('Debugger.resume');
  expect((await relay.finished).code).toBe(0);
});
