import { describe, expect, test } from 'vitest';
import { written } from '../../support/agent.js';
import { autoname, project, root, run, startInspected } from '../../support/processes.mjs';

const env = { NODE_DEBUG: 'autoname' };
const PROGRAM = `
const hushHolder = { hushKey: 'hush value' };
function use(hushGiven) {
  return hushGiven; // @use
}
setInterval(() => use(hushHolder), 10);
serve();`;

/** The lines of the trace, without Node's prefix and the time. */
function traceIn(stderr) {
  const lines = stderr.split('\n').filter((line) => line.startsWith('AUTONAME'));
  for (const line of lines) expect(line).toMatch(/^AUTONAME \d+: \d+\.\d ms /);
  return lines.map((line) => line.replace(/^.*? ms /, '')).join('\n');
}

describe.concurrent('NODE_DEBUG=autoname', () => {
  test("traces the command's protocol steps, their times and the ignored errors, and no value", async () => {
    const { main, at } = written(PROGRAM);
    const { url } = await startInspected([main]);
    const args = ['name', '[hushGiven][0]', '--at', at('use'), '--if', 'hushGiven.hushKey', '--url', url];
    const [traced, plain] = [await autoname(args, { env }), await autoname(args)];
    expect([traced.stdout, plain.stdout, traceIn(plain.stderr)]).toEqual([
      'hushHolder\n',
      'hushHolder\n',
      '',
    ]);
    const trace = traceIn(traced.stderr);
    expect(trace).toMatch(
      /^(session 1 #\d+) sent Debugger\.enable$[\s\S]*^\1 answered Debugger\.enable in \d+\.\d ms$/m,
    );
    expect(trace).toMatch(/^session 1 received Debugger\.paused$/m);
    expect(trace).toMatch(/^ignored a failure of .*: closed$/m);
    expect(trace).not.toMatch(/hush|app\.cjs/);
  });

  test('traces the commands of a look-up inside the program', async () => {
    const code = "const hushHolder = ['hush value']; console.log(require('autoname').nameOf(hushHolder));";
    const { stdout, stderr } = await run(['main.cjs'], { cwd: project({ 'main.cjs': code }), env });
    expect(stdout).toBe('hushHolder\n');
    expect(traceIn(stderr)).toMatch(
      /^in-process sent Debugger\.enable\nin-process answered Debugger\.enable in \d/m,
    );
    expect(stderr).not.toContain('hush');
  });

  test('gives only the kind of an ignored error, since its message or its code may be a value', async () => {
    const code = `const { ignored } = require('./dist/src/trace.js');
      const errors = [new TypeError('hush'), 'hush', Object.assign(new Error(), { code: 'hush' }), Object.assign(new Error('hush'), { code: 'EPIPE' })];
      errors.forEach(ignored('work'));`;
    const { stderr } = await run(['-e', code], { cwd: root, env });
    expect(traceIn(stderr).split('\n')).toEqual(
      ['TypeError', 'string', 'Error', 'EPIPE'].map((kind) => `ignored a failure of work: ${kind}`),
    );
  });
});
