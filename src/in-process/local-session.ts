import type { Session } from 'node:inspector';
import type { Protocol } from 'devtools-protocol';
import type { ProtocolMapping } from 'devtools-protocol/types/protocol-mapping.js';
import { builtin } from '../builtins.js';
import { AutonameError, messageOf } from '../errors.js';
import { AUTONAME_SCHEME } from '../source/autoname-code.js';
import { type ListedScript, listedScript } from '../source/listed-script.js';
import { traceCommand } from '../trace.js';

type Commands = ProtocolMapping.Commands;

export function inspectorUnavailable(cause: unknown): AutonameError {
  const isDenied = Reflect.get(Object(cause), 'code') === 'ERR_ACCESS_DENIED';
  const [why, next] = isDenied
    ? [
        "this program runs under Node's permission model",
        'Add --allow-inspector, which needs Node 24.12 or later',
      ]
    : [messageOf(cause), 'Use a Node build that has it'];
  return new AutonameError(
    'inspector-unavailable',
    `The V8 inspector is not available here (${why}). ${next}, or use a call-site helper such as assignedName.`,
    { cause },
  );
}

export function openSession(): Session {
  try {
    const session = new (builtin('inspector').Session)();
    session.connect();
    return session;
  } catch (error) {
    throw inspectorUnavailable(error);
  }
}

/** Turns handles into ordinary objects. Call it on a handle of the session, and `collect` gives its arguments. */
export const DELIVER = `function () { this.inbox = arguments; \n//# sourceURL=${AUTONAME_SCHEME}deliver\n}`;

/**
 * An inspector session with this very thread, with the debugger on. Each command is answered before `post`
 * returns.
 */
export class LocalSession {
  readonly session: Session & { inbox?: ArrayLike<unknown> | undefined } = openSession();
  readonly scripts = new Map<string, ListedScript>();
  /** How many scripts there were when the debugger was turned on. */
  readonly initialScripts: number;
  /** The frames of a pause that another debugger already held when this one was turned on. */
  readonly foreignPause: Protocol.Debugger.CallFrame[] | undefined;
  onPaused: ((callFrames: Protocol.Debugger.CallFrame[]) => void) | undefined;
  /** The scripts that our evaluations compile are not listed. */
  #isEvaluating = false;

  constructor() {
    this.session.on('Debugger.scriptParsed', ({ params }) => {
      if (!this.#isEvaluating)
        this.scripts.set(params.scriptId, listedScript(params as Protocol.Debugger.ScriptParsedEvent));
    });
    this.session.on('Debugger.paused', ({ params }) =>
      this.onPaused?.(params.callFrames as Protocol.Debugger.CallFrame[]),
    );
    let held: Protocol.Debugger.CallFrame[] | undefined;
    this.onPaused = (callFrames) => {
      held = callFrames;
    };
    // An outside debugger may also pause and resume this thread while the debugger is being turned on.
    this.session.on('Debugger.resumed', () => {
      held = undefined;
    });
    try {
      this.post('Debugger.enable', { maxScriptsCacheSize: 0 });
      // Between look-ups we take no part in a pause: not in another debugger's, nor at a `debugger;`.
      this.post('Debugger.setSkipAllPauses', { skip: true });
    } catch (error) {
      this.close();
      throw inspectorUnavailable(error);
    }
    this.onPaused = undefined;
    this.foreignPause = held;
    this.initialScripts = this.scripts.size;
  }

  post<M extends keyof Commands>(
    method: M,
    ...[params]: Commands[M]['paramsType']
  ): Commands[M]['returnType'] {
    let reply: { error: Error | null; result: unknown } | undefined;
    const traceReply = traceCommand('in-process', method);
    this.#isEvaluating = method.startsWith('Runtime.');
    this.session.post(method, params as object | undefined, (error, result) => {
      reply = { error, result };
    });
    this.#isEvaluating = false;
    traceReply?.(!reply || Boolean(reply.error));
    if (!reply || reply.error) {
      throw new AutonameError('protocol-error', `${method} failed: ${reply?.error?.message ?? 'no reply'}.`, {
        cause: reply?.error,
      });
    }
    return reply.result as Commands[M]['returnType'];
  }

  /** What was last delivered, if that has not been collected yet. */
  collect(): ArrayLike<unknown> {
    const { inbox = [] } = this.session;
    this.session.inbox = undefined;
    return inbox;
  }

  close(): void {
    this.session.disconnect();
  }
}
