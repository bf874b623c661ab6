import { CommanderError } from 'commander';
import { messageOf } from '../../src/errors.js';
import { run } from './program.js';
import { EXIT, note, watchOutput } from './terminal.js';

watchOutput();
run(process.argv.slice(2)).then(
  (status) => {
    process.exitCode ??= status;
  },
  (error: unknown) => {
    // Commander has printed its own message, or the help.
    if (!(error instanceof CommanderError)) note(messageOf(error));
    process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? EXIT.done : EXIT.failed;
  },
);
