import { join } from 'node:path';
import { expect, test } from 'vitest';
import { attached, only } from '../../support/agent.js';
import { project, startInspected } from '../../support/processes.mjs';

// V8 parses the whole script for the first evaluation in a frame. For this one that takes longer than an expression may.
const UNUSED = `function unused() {${'((a,b)=>a+b);'.repeat(20)}}\n`.repeat(150_000);
const MAIN = `const outer = { id: 1 };
function use(given) {
  return given;
}
setInterval(() => use(outer), 10);
console.log('ready');
${UNUSED}`;

test.each([
  ['an expression', '[given][0]', {}],
  ['a condition', 'given', { if: 'given.id.toFixed() === "1"' }],
])(
  'the time that V8 takes to parse a script does not count as that of %s',
  { timeout: 300_000 },
  async (_, expression, options) => {
    const { url } = await startInspected([join(project({ 'main.js': MAIN }), 'main.js')]);
    const target = await attached({ url });
    const report = await target.lookup({ expression }, { at: 'main.js:3', timeoutMs: 280_000, ...options });
    expect(only(report).name).toBe('outer');
  },
);
