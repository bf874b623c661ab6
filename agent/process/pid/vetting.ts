import { basename } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { AutonameError } from '../../../src/errors.js';
import { LIMITS } from '../../../src/limits.js';
import type { ProcessEntry, ProcessFacts, System } from '../system/system.js';
import { isWrapper } from './command-line.js';
import { descendantsOf } from './descendants.js';

/** The nearest Node processes below `pid` that are programs in their own right. */
function programsUnder(pid: number, all: readonly ProcessEntry[]): ProcessEntry[] {
  const isProgram = (entry: ProcessEntry): boolean => entry.isNode && !isWrapper(entry);
  return descendantsOf(pid, all, isProgram).filter(isProgram);
}

function suggestion(programs: readonly ProcessEntry[]): string {
  const shown = programs.slice(0, LIMITS.suggestedProcesses).map(({ pid, args }) => {
    const command = args.join(' ');
    return `${pid} (${command.length > LIMITS.commandChars ? `…${command.slice(-LIMITS.commandChars)}` : command})`;
  });
  const more = programs.length > shown.length ? ', or another from `autoname ps`' : '';
  return `Use the pid of the program that it started: ${shown.join(' or ')}${more}. Or add --children, to ask all of them.`;
}

/** The facts about a process that it makes sense to attach to. Sends it nothing. */
export async function vetProcess(system: System, pid: number): Promise<ProcessFacts> {
  if (pid === process.pid && isMainThread) {
    throw new AutonameError(
      'unsupported',
      "A thread can't attach to itself, since it could not answer while paused. Use `nameOf` or `lookup` from 'autoname'.",
    );
  }
  const facts = await system.describe(pid);
  const programs = facts.isNode && !isWrapper(facts) ? [] : programsUnder(pid, await system.processes());
  if (!facts.isNode) {
    const next = programs.length > 0 ? suggestion(programs) : '`autoname ps` lists the processes that are.';
    const what = basename(facts.executable) || 'part of the system';
    throw new AutonameError('not-node', `Process ${pid} is ${what}, not Node.js. ${next}`);
  }
  if (programs.length > 0) {
    throw new AutonameError('wrapper-process', `Process ${pid} is only a launcher. ${suggestion(programs)}`);
  }
  if (facts.stopped) {
    throw new AutonameError(
      'target-stopped',
      `Process ${pid} is stopped, so it can't answer. Continue it with \`kill -CONT ${pid}\` and try again.`,
    );
  }
  if (!facts.sharesNetwork) {
    throw new AutonameError(
      'unsupported',
      `Process ${pid} is in a container with its own network, where its inspector is out of reach. Run autoname in the container, or through \`nsenter -t ${pid} -n\`.`,
    );
  }
  return facts;
}
