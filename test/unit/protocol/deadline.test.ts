import { expect, test } from 'vitest';
import { Deadline } from '../../../agent/protocol/deadline.js';

const never = new Promise(() => {});

test('a time-out blames the target only if the target had the time to answer', async () => {
  const deadline = new Deadline(200);
  await expect(deadline.race(never)).rejects.toThrow(/The target did not answer within 0\.2 s/);
  await expect(deadline.race(never)).rejects.toThrow(
    /no answer within 0\.2 s\. The time went on earlier steps/,
  );
});
