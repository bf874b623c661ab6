/*
 * The trace that `NODE_DEBUG=autoname` prints on stderr. People paste it into bug reports, so it never has a value
 * of the target's: no parameters, no results and no error messages.
 */
import { builtin } from './builtins.js';
import { AutonameError } from './errors.js';

let log: ReturnType<typeof import('node:util').debuglog> | undefined;

function logger(): NonNullable<typeof log> {
  log ??= builtin('util').debuglog('autoname');
  return log;
}

/** Milliseconds since this process started. */
function nowMs(): number {
  return process.uptime() * 1000;
}

/** Whether `NODE_DEBUG=autoname` is set. */
export function isTracing(): boolean {
  return logger().enabled;
}

/** Writes a line of the trace, after the time. The text must hold no value of the target's. */
export function trace(text: string): void {
  if (isTracing()) logger()('%s ms %s', nowMs().toFixed(1), text);
}

/** Traces that a protocol command is sent. The returned function traces its reply, with the time that it took. */
export function traceCommand(label: string, method: string): ((isRefused: boolean) => void) | undefined {
  if (!isTracing()) return undefined;
  const sentAt = nowMs();
  trace(`${label} sent ${method}`);
  return (isRefused) =>
    trace(`${label} ${isRefused ? 'refused' : 'answered'} ${method} in ${(nowMs() - sentAt).toFixed(1)} ms`);
}

/** The code of an error of autoname's or of Node's, and otherwise its class. */
function kindOf(error: unknown): string {
  if (error instanceof AutonameError) return error.code;
  if (!(error instanceof Error)) return typeof error;
  const { code, name } = error as NodeJS.ErrnoException;
  return /^(WS_)?E[A-Z_]+$/.test(String(code)) ? String(code) : name;
}

/** Traces an error that is ignored on purpose. `work` says what failed, as in 'releasing handles'. */
export function traceIgnored(work: string, error: unknown): void {
  if (isTracing()) trace(`ignored a failure of ${work}: ${kindOf(error)}`);
}

/** A handler for a rejection that is ignored on purpose: `promise.catch(ignored('releasing handles'))`. */
export function ignored(work: string): (error: unknown) => undefined {
  return (error) => void traceIgnored(work, error);
}
