// @module-tag runtime
import { expect, test } from 'vitest';
import { exampleText, tryPrograms } from '../../../scripts/oracle/batches.mjs';
import { addTo, MAX_NOISE } from '../../../scripts/oracle/judge.mjs';

const SEED = Number(process.env.SEED ?? 1);
const RUNS = Number(process.env.RUNS ?? 250);

test('generated programs get no false name, no silent miss and few needless warnings', {
  timeout: 240_000,
}, async () => {
  const [cold, optimised] = await Promise.all(
    [undefined, 'turbofan'].map((compiler) => tryPrograms({ first: SEED, count: RUNS, compiler })),
  );
  expect([...cold.examples, ...optimised.examples].map(exampleText).join('\n\n')).toBe('');
  // The test means little if nothing was optimised away, or if everything was excused.
  expect(optimised.tally.inferred).toBeGreaterThan(cold.tally.inferred * 1.5);
  const { programs, complete, needlessWarnings } = addTo({ ...cold.tally }, optimised.tally);
  expect(complete).toBeGreaterThan(programs / 2);
  expect(needlessWarnings / complete).toBeLessThan(MAX_NOISE);
});

// In these, a module's object reaches a parameter through `call` or `Reflect.apply`, and is copied from there.
test.each([58_481, 77_991])('the program of seed %i misses no name silently', async (first) => {
  const { tally, examples } = await tryPrograms({ first, count: 1, compiler: 'turbofan' });
  expect(examples.map(exampleText).join('\n\n')).toBe('');
  expect(tally).toMatchObject({ programs: 1, falseNames: 0, silentMisses: 0 });
});
