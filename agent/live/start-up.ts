import { setTimeout as delay } from 'node:timers/promises';
import { AutonameError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import { isInternal } from '../../src/source/autoname-code.js';
import { isProgramScript } from '../debugger/scripts.js';
import { Deadline } from '../protocol/deadline.js';
import type { LookupSession } from './lookup-session.js';

/** The share of the time that a program must be idle to count as quiet. */
const IDLE_SHARE = 0.8;

/** For a look-up with no line to wait for: lets a launched program set itself up first. */
export async function awaitStartUp(lookup: LookupSession): Promise<void> {
  if (!(await lookup.isWaiting())) return;
  if (!lookup.attachment.isLaunched) {
    throw new AutonameError(
      'target-waiting',
      'The target waits for a debugger and has run nothing yet. Give --at, which starts it, or start it from a debugger first.',
    );
  }
  const { remote, thread } = await lookup.sessionFor(lookup.main);
  await remote.ask('keepAliveOnceStarted', null);
  await lookup.startProgram();
  lookup.reportProgress({ stage: 'waiting', message: 'Waiting for the program to go idle' });

  let isFinished = false;
  void lookup.finishing.then(() => {
    isFinished = true;
  });
  const settling = new Deadline(Math.min(LIMITS.settleMs, lookup.deadline.remainingMs / 2));
  const loaded = (): number =>
    [...thread.scripts.listed.values()].filter(({ url }) => !isInternal(url)).length;
  for (let [idleMs, scripts] = [0, 0]; !isFinished && settling.remainingMs > 0; ) {
    await lookup.deadline.race(Promise.race([delay(LIMITS.quietMs), lookup.finishing]));
    const before = { idleMs, scripts };
    [idleMs, scripts] = [await remote.ask('idleMs', null), loaded()];
    const isQuiet = scripts === before.scripts && idleMs - before.idleMs > LIMITS.quietMs * IDLE_SHARE;
    if (isQuiet && [...thread.scripts.listed.values()].some(isProgramScript)) return;
  }
}
