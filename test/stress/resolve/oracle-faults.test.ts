import { describe, expect, test } from 'vitest';
import { tryPrograms } from '../../../scripts/oracle/batches.mjs';
import { FAULTS } from '../../../scripts/oracle/faults.mjs';
import { MAX_NOISE } from '../../../scripts/oracle/judge.mjs';

/** The programs of the quick run, which has no fault while every check is in place. */
const PROGRAMS = { first: 1, count: 250, compiler: 'turbofan', shown: [] };

describe('the oracle notices', () => {
  test.each(Object.entries(FAULTS))('that the check %s is taken out', async (without, [, , kind]) => {
    const { tally } = await tryPrograms({ ...PROGRAMS, without });
    expect(tally[kind]).toBeGreaterThan(kind === 'needlessWarnings' ? 2 * MAX_NOISE * tally.complete : 0);
  });
});
