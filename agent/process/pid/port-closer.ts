// A detached process that closes an inspector for an autoname that could not wait. It sends no signal.
import { LIMITS } from '../../../src/limits.js';
import { Deadline } from '../../protocol/deadline.js';
import { type Debt, settle } from './clean-up.js';

process.title = 'autoname janitor';
settle(JSON.parse(process.argv[2] ?? '') as Debt, undefined, new Deadline(LIMITS.janitorMs)).catch(() => {
  process.exitCode = 1;
});
