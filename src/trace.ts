import { builtin } from './builtins.js';

let log: ReturnType<typeof import('node:util').debuglog> | undefined;

function logger(): NonNullable<typeof log> {
  log ??= builtin('util').debuglog('autoname');
  return log;
}

/** Whether `NODE_DEBUG=autoname` is set. */
export function isTracing(): boolean {
  return logger().enabled;
}

/** Writes a line to stderr under `NODE_DEBUG=autoname`. The text must hold no value of the target's. */
export function trace(text: string): void {
  logger()('%s', text);
}

/**
 * Traces an error that is ignored on purpose. `work` says what failed, as in 'releasing handles'. An error's
 * message can quote the target's values, so only its code or its class is printed.
 */
export function traceIgnored(work: string, error: unknown): void {
  if (!isTracing()) return;
  const { code, name } = error instanceof Error ? (error as NodeJS.ErrnoException) : { code: '', name: '' };
  trace(`ignored a failure of ${work}: ${code || name || typeof error}`);
}

/** A handler for a rejection that is ignored on purpose: `promise.catch(ignored('releasing handles'))`. */
export function ignored(work: string): (error: unknown) => undefined {
  return (error) => void traceIgnored(work, error);
}
