import { expect, test } from 'vitest';
import { run } from '../../support/processes.mjs';

test('damaged maps give an answer or a reason, and stale ones give no false name', async () => {
  const { stdout, stderr } = await run(['scripts/fuzz/source-maps.mjs', '--count', '1500']);
  expect(stderr).toBe('');
  const summary = JSON.parse(stdout);
  expect(summary.failures).toEqual([]);
  for (const outcome of ['answered', 'refused', 'staleNoticed']) expect(summary[outcome]).toBeGreaterThan(50);
});
