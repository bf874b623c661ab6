import { expect, test } from 'vitest';
import { run } from '../../support/processes.mjs';

test('damaged snapshots are answered or refused, within the caps on time and memory', async () => {
  const { code, stdout, stderr } = await run(['scripts/fuzz/snapshots.mjs', '--count', '1000']);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  const { named, answered, refused } = JSON.parse(stdout);
  expect(named + answered + refused).toBe(1000);
  // Each share shows that the mutations reach that far: into the search, and into the reader's checks.
  expect(Math.min(named, refused)).toBeGreaterThan(200);
});
