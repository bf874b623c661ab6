import type { Protocol } from 'devtools-protocol';
import { AutonameError, messageOf } from '../../../src/errors.js';
import { LIMITS } from '../../../src/limits.js';
import type { Access } from '../../../src/resolve/probe.js';
import type { ListedScript } from '../../../src/source/listed-script.js';
import { ignored } from '../../../src/trace.js';
import { AUTONAME_SOURCE_URL, callAutonameCode, resultOf } from '../../debugger/injected-calls.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import type { NamedAccess } from '../../injected/search.js';
import { meansFinished, targetExited } from '../../protocol/failures.js';
import { isRefusal } from '../../protocol/session.js';
import { printable, shortened } from '../../report/path-text.js';
import { type Expression, sideEffects } from './expression.js';

export type Reply = Promise<Protocol.Runtime.EvaluateResponse>;

/** The expression uses a name that is not defined where it was tried. It may be defined elsewhere. */
export class NotDefined extends AutonameError {
  readonly variable: string;

  constructor(variable: string, hint: string) {
    super('bad-expression', `${printable(variable)} is not defined ${hint}`);
    this.variable = variable;
  }
}

/** What every evaluation of the user's code has in common. */
function guarded({ remote }: ThreadSession, { allowSideEffects }: Expression) {
  return {
    objectGroup: remote.objectGroup,
    throwOnSideEffect: !allowSideEffects,
    timeout: LIMITS.evaluationMs,
    silent: true,
  };
}

/** For each large script, the places at which an expression has been evaluated. */
const evaluatedPlaces = new WeakMap<ListedScript, Set<string>>();

/** Call it in a pause. The commands are written at once. */
export function evaluateInFrame(
  session: ThreadSession,
  { callFrameId, location }: Protocol.Debugger.CallFrame,
  expression: Expression,
  code: string,
): Reply {
  const { channel, scripts } = session.thread;
  const script = scripts.listed.get(location.scriptId);
  const place = `${location.lineNumber}:${location.columnNumber}`;
  if (script && script.length > LIMITS.quicklyParsedChars && !evaluatedPlaces.get(script)?.has(place)) {
    evaluatedPlaces.set(script, (evaluatedPlaces.get(script) ?? new Set<string>()).add(place));
    // For the first evaluation at a place V8 parses the whole script, which must not use up the expression's time.
    channel
      .send('Debugger.evaluateOnCallFrame', {
        callFrameId,
        expression: `0${AUTONAME_SOURCE_URL}`,
        silent: true,
      })
      .catch(ignored('having V8 parse a large script'));
  }
  return channel.send('Debugger.evaluateOnCallFrame', {
    ...guarded(session, expression),
    callFrameId,
    expression: code,
  });
}

/** In an array, so that a primitive has a handle too, and no contents come over the wire. */
export function boxed(code: string): string {
  return `[${code}]${AUTONAME_SOURCE_URL}`;
}

export function failureOf(details: Protocol.Runtime.ExceptionDetails, expression: Expression): AutonameError {
  if (meansFinished(details)) return targetExited();
  const { subtype, description = '', className, type } = details.exception ?? {};
  const [line = ''] = description.split('\n');
  if (line.startsWith('EvalError: Possible side-effect')) return sideEffects(expression);
  const missing = expression.names.find((name) => line === `ReferenceError: ${name} is not defined`);
  if (missing !== undefined) return new NotDefined(missing, 'there. Check its spelling, and the line.');
  if (/^SyntaxError: Private field/.test(line)) {
    return new AutonameError(
      'bad-expression',
      `${expression.label} has a private field, which only its class can read. Use --at with a line in that class, or --instances.`,
    );
  }
  const what =
    subtype === 'error' ? shortened(line, LIMITS.exceptionChars) : `a value (${className ?? type})`;
  return new AutonameError(
    'bad-expression',
    `${expression.label} threw ${printable(what).replace(/\.$/, '')}. Check the expression against the program's state.`,
  );
}

/** Puts V8's words for an evaluation that it broke off into ours. */
export function explained(error: unknown, { label }: Expression): unknown {
  if (!isRefusal(error) || !/terminated|Internal error/.test(messageOf(error))) return error;
  return new AutonameError(
    'bad-expression',
    `${label} was stopped after ${LIMITS.evaluationMs / 1000} s, so as not to hold the target up. Use a quicker expression.`,
    { cause: error },
  );
}

async function boxOf(session: ThreadSession, reply: Reply, expression: Expression): Promise<string> {
  const { result, exceptionDetails } = await session.deadline.race(reply).catch((error: unknown) => {
    throw explained(error, expression);
  });
  if (exceptionDetails) throw failureOf(exceptionDetails, expression);
  return result.objectId ?? '';
}

/** Makes a subject of the value in the reply's box, and gives its index. */
export async function subjectFrom(
  session: ThreadSession,
  reply: Reply,
  expression: Expression,
): Promise<number> {
  const box = await boxOf(session, reply, expression);
  const endpoint = await session.remote.endpointFor(box);
  if (!endpoint) throw outOfReach();
  return (await session.remote.ask('takeBoxed', null, [box], endpoint))[0] ?? 0;
}

export function outOfReach(): AutonameError {
  return new AutonameError(
    'unsupported',
    "The object is in a vm context that has a `require` of its own, which puts it out of autoname's reach.",
  );
}

export function evaluateGlobally(session: ThreadSession, expression: Expression): Promise<number> {
  const reply = session.thread.channel.send('Runtime.evaluate', {
    ...guarded(session, expression),
    expression: boxed(expression.code),
    disableBreaks: true,
  });
  return subjectFrom(session, reply, expression);
}

/** Evaluates with variables from scopes that have been kept. Other names are those of the global object. */
export async function evaluateWith(
  session: ThreadSession,
  expression: Expression,
  variables: NamedAccess[],
  self: Access | null,
): Promise<number> {
  const { remote, thread, deadline } = session;
  const [only] = variables;
  if (expression.variable !== undefined && only)
    return (await remote.ask('takeVariables', [only[1]]))[0] ?? 0;

  const parameter = `{ ${variables.map(([name]) => name).join(', ')} }`;
  const compiling = thread.channel.send('Runtime.evaluate', {
    expression: `(function (${parameter}) { return ${boxed(expression.code)}; })`,
    objectGroup: remote.objectGroup,
    disableBreaks: true,
    silent: true,
  });
  const body = await boxOf(session, compiling, expression);
  await Promise.all([remote.ask('prepare', { self, variables }, [body]), remote.ask('expose', null)]);
  // Only `Runtime.evaluate` takes a time-out, and only in our own context can it reach the search.
  const methods = `exposed.get(${remote.id})`;
  const running = thread.channel.send('Runtime.evaluate', {
    ...guarded(session, expression),
    expression: `${methods}.evaluate()${AUTONAME_SOURCE_URL}`,
    contextId: thread.injected.contextId,
    disableBreaks: true,
  });
  const taking = callAutonameCode(thread.channel, {
    objectId: await boxOf(session, running, expression),
    functionDeclaration: `function () { return ${methods}.takeBoxed(null, [this])[0]; ${AUTONAME_SOURCE_URL}}`,
    silent: true,
  });
  return (await deadline.race(resultOf(taking))).value as number;
}
