/*
 * Node that is built with no start-up snapshot, as conda-forge's is, waits for a debugger before it has made `process`
 * or any module. None of our code can run there. So this lets Node set itself up, and has it wait again at the point
 * where an official build waits: before it reads its options and loads the program.
 */
import { ignored } from '../../src/trace.js';
import type { Channel } from '../protocol/channel.js';
import type { Deadline } from '../protocol/deadline.js';
import { poll } from '../protocol/poll.js';
import { IS_BEFORE_BOOTSTRAP, SECOND_WAIT_KEY } from '../protocol/program-state.js';
import { AUTONAME_SOURCE_URL } from './injected-calls.js';
import type { Pauses } from './pauses.js';

type Internal = (id: string) => Record<string, unknown>;

/**
 * Runs in the target, at the top of one of Node's main scripts. Each of them goes on to read this export. Waiting
 * there, and not here, keeps the wait out of the debugger's evaluation.
 */
function waitAtFirstImport(load: Internal, binding: Internal, key: symbol): false {
  const [exported, name] = [load('internal/process/pre_execution'), 'markBootstrapComplete'];
  const original = Object.getOwnPropertyDescriptor(exported, name);
  if (!original) return false;
  const get = (): unknown => {
    Object.defineProperty(exported, name, original);
    // Whoever leaves early deletes the key.
    if (key in globalThis) {
      Reflect.set(globalThis, key, true);
      (binding('inspector').waitForDebugger as () => void)();
    }
    return original.value;
  };
  Object.defineProperty(exported, name, { get, configurable: true });
  return false;
}

/** Does nothing for a thread that Node has set up already. Otherwise the thread is left waiting for a debugger. */
export async function finishBootstrap(channel: Channel, pauses: Pauses, deadline: Deadline): Promise<void> {
  const evaluate = async (code: string): Promise<unknown> => {
    const request = { expression: code + AUTONAME_SOURCE_URL, disableBreaks: true, silent: true };
    return (await channel.send('Runtime.evaluate', request)).result.value;
  };
  const mark = `globalThis[${SECOND_WAIT_KEY}]`;
  if ((await deadline.race(evaluate(`${IS_BEFORE_BOOTSTRAP} && !(${mark} = false)`))) !== true) return;
  try {
    await deadline.race(pauses.debugger.acquire());
    const condition = `(${waitAtFirstImport})(require, internalBinding, ${SECOND_WAIT_KEY})${AUTONAME_SOURCE_URL}`;
    const place = { urlRegex: '^node:internal/main/', lineNumber: 0, columnNumber: 0, condition };
    const breakpoint = pauses.breakpoints.add(place, () => undefined);
    try {
      await deadline.race(breakpoint.armed);
      await deadline.race(channel.send('Runtime.runIfWaitingForDebugger'));
      // A Node that we don't know may go on to run the program.
      const isOver = `${mark} || globalThis.process?.pid !== undefined`;
      await poll(deadline, async () => ((await evaluate(isOver)) === true ? true : undefined));
    } finally {
      breakpoint.remove();
    }
  } finally {
    evaluate(`delete ${mark}`).catch(ignored('removing the mark of a second wait'));
    pauses.debugger.release().catch(ignored('turning the debugger off'));
  }
}
