import type { Deadline } from '../../protocol/deadline.js';
import { connectToUrl } from '../../protocol/url-connection.js';
import { newHolder, returnLease } from '../pid/lease.js';

/** Closes the inspector of a launched program that runs. One that still waits is started, or left so. */
export async function release(
  url: string,
  deadline: Deadline,
  ifWaiting: 'start' | 'leave',
): Promise<'waiting' | 'running'> {
  const { channel, waitsForDebugger, close } = await connectToUrl(url, deadline);
  try {
    if (!waitsForDebugger) await returnLease({ url, holder: newHolder(), opened: true }, channel, deadline);
    else if (ifWaiting === 'start') await deadline.race(channel.send('Runtime.runIfWaitingForDebugger'));
    return waitsForDebugger ? 'waiting' : 'running';
  } finally {
    await close();
  }
}
