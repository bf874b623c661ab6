import { expect, test } from 'vitest';
import { run } from '../../support/processes.mjs';

test('damaged maps give an answer or a reason, and stale ones give no false name', async () => {
  const { stdout, stderr } = await run(['scripts/fuzz/source-maps.mjs', '--count', '1500']);
  expect(stderr).toBe('');
  const summary = JSON.parse(stdout);
  expect(summary.failures).toEqual([]);
  for (const outcome of ['answered', 'refused', 'staleNoticed']) expect(summary[outcome]).toBeGreaterThan(50);
});

test.each(['1614', '8148'])(
  "a stale map does not give a parameter a variable's name, with seed %s",
  async (seed) => {
    const { stdout } = await run(['scripts/fuzz/source-maps.mjs', '--count', '1', '--seed', seed]);
    expect(JSON.parse(stdout).failures).toEqual([]);
  },
);
