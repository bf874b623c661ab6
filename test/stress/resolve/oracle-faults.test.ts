import { describe, expect, test } from 'vitest';
import { tryPrograms } from '../../../scripts/oracle/batches.mjs';
import { FAULTS } from '../../../scripts/oracle/faults.mjs';
import { hasUsing } from '../../../scripts/oracle/host.mjs';
import { MAX_NOISE } from '../../../scripts/oracle/judge.mjs';

/** A check that matters to few programs is tried on those that have these links. */
const LINKS = {
  forwarding: 'Recursion|retry|thenable',
  'replaced-method': 'replacedMethod|mergedMethod',
  'rebound-private': 'reboundPrivate',
  'live-callee': 'boundElsewhere',
  'reassigned-variable': 'reassignedInCall',
  'hidden-caller': 'detached|Callback',
  'using-place': 'using',
};

describe('the oracle notices', () => {
  test.each(Object.entries(FAULTS).filter(([name]) => hasUsing || name !== 'using-place'))(
    'that the check %s is taken out',
    async (without, [, , kind]) => {
      const through = LINKS[without];
      const { tally } = await tryPrograms({ first: 1, count: 60, compiler: 'turbofan', without, through });
      expect(tally[kind]).toBeGreaterThan(kind === 'needlessWarnings' ? 2 * MAX_NOISE * tally.complete : 0);
    },
  );
});
