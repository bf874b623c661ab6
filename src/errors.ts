/** Why a call failed. Codes are stable; later releases may add more. */
export type ErrorCode =
  | 'inspector-unavailable'
  | 'call-site-unknown'
  | 'optimized-out'
  | 'no-such-process'
  | 'not-node'
  | 'wrapper-process'
  | 'permission-denied'
  | 'target-stopped'
  | 'target-waiting'
  | 'signal-ignored'
  | 'port-taken'
  | 'port-left-open'
  | 'connection-refused'
  | 'not-an-inspector'
  | 'launch-failed'
  | 'disconnected'
  | 'target-exited'
  | 'timeout'
  | 'aborted'
  | 'closed'
  | 'protocol-error'
  | 'no-such-file'
  | 'no-such-line'
  | 'bad-expression'
  | 'side-effects'
  | 'stale-object-id'
  | 'stale-heap-id'
  | 'bad-snapshot'
  | 'not-enough-memory'
  | 'unsupported';

/** A failure with a stable `code`, and a message that names the cause and the next step. */
export class AutonameError extends Error {
  override readonly name = 'AutonameError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** The message of anything that was thrown. */
export function messageOf(thrown: unknown): string {
  return typeof thrown === 'object' && thrown !== null && 'message' in thrown
    ? String(thrown.message)
    : String(thrown);
}
