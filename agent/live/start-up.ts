import { setTimeout as delay } from 'node:timers/promises';
import { AutonameError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import { isInternal } from '../../src/source/autoname-code.js';
import { isOwnScript } from '../debugger/scripts.js';
import { Deadline } from '../protocol/deadline.js';
import type { Tour } from './lookup-session.js';

/** The share of the time that a program must be idle to count as quiet. */
const IDLE_SHARE = 0.8;

/** For a look-up with no line to wait for: lets a launched program set itself up first. */
export async function awaitStartUp(tour: Tour): Promise<void> {
  if (!(await tour.isWaiting())) return;
  if (!tour.attachment.isLaunched) {
    throw new AutonameError(
      'target-waiting',
      'The target waits for a debugger and has run nothing yet. Give --at, which starts it, or start it from a debugger first.',
    );
  }
  const { bench, thread } = await tour.visit(tour.main);
  await bench.ask('stayOnceStarted', null);
  await tour.startProgram();
  tour.tell({ stage: 'waiting', message: 'Waiting for the program to go idle' });

  let isFinished = false;
  void tour.finishing.then(() => {
    isFinished = true;
  });
  const patience = new Deadline(Math.min(LIMITS.settleMs, tour.deadline.remainingMs / 2));
  const loaded = (): number =>
    [...thread.scripts.listed.values()].filter(({ url }) => !isInternal(url)).length;
  for (let [idleMs, scripts] = [0, 0]; !isFinished && patience.remainingMs > 0; ) {
    await tour.deadline.race(Promise.race([delay(LIMITS.quietMs), tour.finishing]));
    const before = { idleMs, scripts };
    [idleMs, scripts] = [await bench.ask('idleMs', null), loaded()];
    const isQuiet = scripts === before.scripts && idleMs - before.idleMs > LIMITS.quietMs * IDLE_SHARE;
    if (isQuiet && [...thread.scripts.listed.values()].some(isOwnScript)) return;
  }
}
