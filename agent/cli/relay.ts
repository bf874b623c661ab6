import { LiveTarget } from '../live/live-target.js';
import { connect } from '../process/connect.js';
import { Deadline } from '../protocol/deadline.js';
import { hasCode } from '../protocol/failures.js';
import { startRelay } from '../relay/server.js';
import { Interruption } from './interruption.js';
import { checkTarget, leave, type TargetFlags, timeoutMsOf, withTarget } from './target.js';
import { EXIT, note, print } from './terminal.js';

export interface RelayFlags extends TargetFlags {
  listen: number;
}

export async function relay(flags: RelayFlags, command: readonly string[]): Promise<number> {
  checkTarget(flags, command, '--pid, --port, --url');
  const interruption = new Interruption({ catchesSuspend: false });
  if (command.length === 0 && process.platform !== 'win32') {
    process.on('SIGTSTP', () =>
      note('A suspended relay would leave the target paused at any breakpoint. Ctrl-C ends it.'),
    );
  }
  const exit = await withTarget(flags, command, interruption, async (where) => {
    const connection = await connect(where, new Deadline(timeoutMsOf(flags), interruption.signal));
    const target = new LiveTarget(connection);
    try {
      const server = await startRelay(target, connection.url ?? '', flags.listen);
      print([server.url]);
      note(
        `Connect a debugger to 127.0.0.1:${server.port}, and type $name(x) in its console. Ctrl-C ends the relay.`,
      );
      const end = await Promise.race([connection.channel.ended, interruption.came]);
      await server.close();
      if (hasCode(end, 'target-exited')) note('The target has exited.');
      else if (end) throw end;
      return EXIT.done;
    } finally {
      await leave(target);
    }
  });
  interruption.stopListening();
  return exit ?? EXIT.failed;
}
