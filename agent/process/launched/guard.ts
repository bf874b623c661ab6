// A detached process that reads a launched program's pid, and then waits for its input to end. autoname
// dismisses it first, unless autoname is killed: then the program may still be waiting for a debugger.
import { text } from 'node:stream/consumers';
import { LIMITS } from '../../../src/limits.js';

async function guard(): Promise<void> {
  const pid = Number(await text(process.stdin));
  if (!pid) return;
  // Loaded only now, so as not to compete with the program while it starts.
  const { Deadline } = await import('../../protocol/deadline.js');
  const { awaitInspector } = await import('../pid/inspector-port.js');
  const { currentSystem } = await import('../system/current.js');
  const { release } = await import('./release.js');
  const deadline = new Deadline(LIMITS.defaultTimeoutMs);
  const { url } = await awaitInspector(currentSystem(), { pid, before: [], expectedPort: 0 }, deadline);
  if ((await release(url, deadline, 'start')) === 'waiting') await release(url, deadline, 'start');
}

process.title = 'autoname guard';
guard().catch(() => {
  process.exitCode = 1;
});
