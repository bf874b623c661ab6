import { traceIgnored } from '../../trace.js';
import { openSession } from '../local-session.js';
import { PADDING } from './padding.js';

/**
 * Ends a pause of the main thread without the watchdog thread, which `--permission` may forbid. Call it in the
 * handler of the pause, and call the returned function once the pause is over.
 *
 * A resume that the handler itself sent would be lost, since Node begins to wait only after the handler. But
 * Node queues the data of a trace like a message from outside, and so delivers it during that wait. The trace has
 * no real category and is written nowhere. Its data is only the process's name and version.
 */
export function resumeWithoutThread(): () => void {
  // Not the session that paused: its own resume would release its handles on the scopes.
  const session = openSession();
  const report = (error: Error | null): void => {
    if (error) traceIgnored('resuming without the watchdog', error);
  };
  const resume = (): void => {
    session.post('Runtime.evaluate', PADDING, report);
    session.post('Debugger.resume', report);
  };
  session.once('NodeTracing.dataCollected', resume);
  session.post('NodeTracing.start', { traceConfig: { includedCategories: ['autoname'] } }, report);
  session.post('NodeTracing.stop', report);
  return () => session.disconnect();
}
