// A detached process that closes an inspector for an autoname that could not wait.
import { LIMITS } from '../../../src/limits.js';
import { Deadline } from '../../protocol/deadline.js';
import { cleanUp } from './clean-up.js';
import type { CleanUpTask } from './hand-over.js';

process.title = 'autoname port closer';
cleanUp(JSON.parse(process.argv[2] ?? '') as CleanUpTask, undefined, new Deadline(LIMITS.portCloserMs)).catch(
  () => {
    process.exitCode = 1;
  },
);
