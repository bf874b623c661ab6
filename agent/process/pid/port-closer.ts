// A detached process that closes an inspector for an autoname that could not wait. It sends no signal.
import { LIMITS } from '../../../src/limits.js';
import { Deadline } from '../../protocol/deadline.js';
import { type CleanUpTask, settle } from './clean-up.js';

process.title = 'autoname port closer';
settle(JSON.parse(process.argv[2] ?? '') as CleanUpTask, undefined, new Deadline(LIMITS.portCloserMs)).catch(
  () => {
    process.exitCode = 1;
  },
);
