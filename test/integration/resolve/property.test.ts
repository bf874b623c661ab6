import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { serving } from '../../support/agent.js';
import { plans, programOf } from '../../support/generated-programs.js';

const SEED = Number(process.env.SEED ?? 20261220);
const RUNS = Number(process.env.RUNS ?? 100);

/** Loads each program as a file of its own, and heats it up until V8 has optimised it if that is asked for. */
const HOST = `
const { lookup } = require('autoname');
class Thing {}
const state = { isLooking: false, kept: null };
globalThis.tools = { Thing, keep(value) { state.kept = typeof value; }, probe: (value) => state.isLooking ? lookup(value) : null };
let entry;
globalThis.load = async (file, isHot) => {
  entry = require(file);
  for (let count = 0; isHot && count < 300; count++) await entry(new Thing());
  return 'loaded';
};
const run = (isLooking) => new Promise((resolve) => setImmediate(() => {
  state.isLooking = isLooking;
  Promise.resolve(entry(new Thing())).then((found) => { state.isLooking = false; resolve(JSON.stringify(found)); });
}));
serve({ run: () => run(false), look: () => run(true) });`;
/** Node 24 and 26 miss a breakpoint in baseline code of which no closure is alive, as in these nested functions. */
const NO_BASELINE = '--no-sparkplug';
const EAGER = [
  '--no-concurrent-recompilation',
  '--no-lazy-feedback-allocation',
  ...(process.versions.node.startsWith('20.')
    ? ['--always-turbofan']
    : ['--invocation-count-for-maglev=10', '--invocation-count-for-turbofan=50']),
];

describe.each([
  ['cold', []],
  ['optimised', EAGER],
])('generated programs, %s', (mode, flags) => {
  test.each(['in-process', 'remote'])(
    '%s: no false name, and none missing without a warning',
    { timeout: 240_000 },
    async (driver) => {
      const { program, folder, atMark } = await serving(HOST, [...flags, NO_BASELINE]);
      const seen = { runs: 0, inferred: 0, warned: 0, whole: 0 };
      await fc.assert(
        fc.asyncProperty(plans, async (plan) => {
          const { lines, truth } = programOf(plan, 'f', 2);
          const file = `program${seen.runs++}.cjs`;
          const source = [
            "'use strict'; const { Thing, keep, probe } = tools; module.exports = f;",
            ...lines,
          ].join('\n');
          writeFileSync(join(folder, file), source);
          await program.ask(`load(${JSON.stringify(join(folder, file))}, ${mode === 'optimised'})`);
          const { bindings, warnings } =
            driver === 'remote'
              ? (await atMark('subject', 'probe', { file })).results[0]
              : JSON.parse(await program.ask('look'));

          const found = bindings
            .filter((binding) => binding.file.endsWith(file))
            .map(({ name, line }) => `${name}:${line}`);
          const context = `${source}\n${JSON.stringify({ found, truth, warnings })}`;
          expect(
            found.filter((one) => !truth.includes(one)),
            context,
          ).toEqual([]);
          expect(new Set(found).size, context).toBe(found.length);
          const isSettled = warnings.length === 0 || (mode === 'cold' && !plan.isAsync);
          if (isSettled) expect(found.toSorted(), context).toEqual(truth.toSorted());
          seen.inferred += bindings.some(({ evidence }) => evidence === 'source') && !plan.isAsync ? 1 : 0;
          seen.whole += found.length === truth.length ? 1 : 0;
          seen.warned += isSettled ? 0 : 1;
        }),
        { seed: SEED, numRuns: RUNS },
      );
      // The test means little if nothing was optimised away, or if everything was excused.
      if (mode === 'optimised') expect(seen.inferred).toBeGreaterThan(0);
      expect(seen.warned).toBeLessThan(seen.runs * 0.85);
      expect(seen.whole).toBeGreaterThan(seen.runs / 2);
    },
  );
});
