// @module-tag runtime
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exampleText } from '../../../scripts/oracle/batches.mjs';
import { hasUsing, major, measure, optimisingFlags } from '../../../scripts/oracle/host.mjs';
import { addTo, emptyTally, judge } from '../../../scripts/oracle/judge.mjs';
import { programOf } from '../../../scripts/oracle/program.mjs';
import { serving } from '../../support/agent.js';

const SEED = Number(process.env.SEED ?? 1);
const RUNS = Number(process.env.RUNS ?? 100);

const HOST = `
const loading = import(${JSON.stringify(new URL('../../../scripts/oracle/host.mjs', import.meta.url))});
let entry;
globalThis.load = async (file, isHot) => {
  const host = await loading;
  entry = host.load(require('node:fs').readFileSync(file, 'utf8'), file);
  if (isHot) await host.warmUp(entry);
  return 'loaded';
};
serve({ run: async () => (await loading).run(entry, false).then(() => 'ran') });`;
/** Node 24 and 26 miss a breakpoint in baseline code of which no closure is alive, as in these nested functions. */
const NO_BASELINE = '--no-sparkplug';

test.each([
  ['cold', []],
  ['optimised', optimisingFlags(major)],
])(
  'from outside, %s programs get no false name and no silent miss',
  { timeout: 400_000 },
  async (mode, flags) => {
    const { program: target, folder, atMark } = await serving(HOST, [...flags, NO_BASELINE]);
    const tally = emptyTally();
    for (let seed = SEED; seed < SEED + RUNS; seed++) {
      const program = programOf(seed, { hasUsing });
      const file = `program${seed}.cjs`;
      const path = join(folder, file);
      writeFileSync(path, program.source);
      await target.ask(`load(${JSON.stringify(path)}, ${mode === 'optimised'})`);
      const [answer] = (await atMark('subject', 'probe', { file })).results;
      const verdict = judge(program, await measure(program), answer, path);
      const context = exampleText({ seed, source: program.source, verdict, answer });
      expect(verdict, context).toMatchObject({ falseNames: 0, silentMisses: 0 });
      addTo(tally, verdict);
    }
    expect(tally.inferred).toBeGreaterThan(0);
    expect(tally.complete).toBeGreaterThan(RUNS / 3);
    expect(tally.needlessWarnings).toBeLessThan(tally.complete / 4);
  },
);
