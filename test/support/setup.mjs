import { afterEach, beforeEach } from 'vitest';
import { cleanUp } from './processes.mjs';

// Concurrent tests share one list of things to clean up, so it waits until none of them is running.
let running = 0;
beforeEach(() => {
  running++;
});
afterEach(async () => {
  if (--running === 0) await cleanUp();
});
