import type { Protocol } from 'devtools-protocol';
import { AutonameError, messageOf } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import type { Resolution } from '../../src/results.js';
import { ignored } from '../../src/trace.js';
import { AUTONAME_SOURCE_URL, callAutonameCode } from '../debugger/injected-calls.js';
import type { LiveTarget } from '../live/live-target.js';
import type { Handle } from '../live/subject/subjects.js';
import type { Channel } from '../protocol/channel.js';
import { Deadline } from '../protocol/deadline.js';
import { isRefusal } from '../protocol/session.js';
import { publicReport } from '../report/detailed-report.js';
import { type ConsoleCall, consoleCalls } from './console-calls.js';
import { FAULT, type Request } from './incoming.js';

/** What the relay needs to answer one debugger's requests. */
export interface RelayContext {
  /** The debugger's own session, where its object ids and frames are valid. */
  channel: Channel;
  target: LiveTarget;
  signal: AbortSignal;
  /** Shows a line in the debugger's console. */
  warn(message: string): void;
}

/** `undefined` means that the request goes to the target as it came. */
export type Outcome = { reply: object } | { forward: Request } | undefined;

const OBJECT_GROUP = 'autoname-console';

/** Starts to answer a request, or gives `undefined` if it is not for autoname. The promise never rejects. */
export function handle(request: Request, context: RelayContext): Promise<Outcome> | undefined {
  const { id, method, params } = request;
  if (method === 'Autoname.lookup') {
    return lookupMethod(params ?? {}, context).then((reply) => ({ reply: { id, ...reply } }));
  }
  const isEvaluation = method === 'Runtime.evaluate' || method === 'Debugger.evaluateOnCallFrame';
  const calls = isEvaluation && typeof params?.expression === 'string' ? consoleCalls(params.expression) : [];
  return calls.length > 0
    ? withAnswers(request, calls, context).catch(ignored('answering a console'))
    : undefined;
}

async function resolve(
  handle: Handle,
  inner: boolean,
  framesOnly: boolean,
  context: RelayContext,
): Promise<Resolution> {
  const { channel, target, signal } = context;
  const selector = { kind: 'handle', ...handle, channel } as const;
  const report = await target.answer({ selector, inner, deep: false, limit: 1, framesOnly }, { signal });
  return publicReport(report).results[0] as Resolution;
}

async function lookupMethod(
  { objectId, inner = false }: Record<string, unknown>,
  context: RelayContext,
): Promise<object> {
  if (typeof objectId !== 'string' || typeof inner !== 'boolean') {
    return {
      error: {
        code: FAULT.badParams,
        message: 'Autoname.lookup takes { objectId: string, inner?: boolean }.',
      },
    };
  }
  try {
    return { result: await resolve({ objectId }, inner, false, context) };
  } catch (error) {
    const data = error instanceof AutonameError ? error.code : undefined;
    return { error: { code: FAULT.failed, message: messageOf(error), data } };
  }
}

/**
 * Replaces each call of `$name` in an evaluation by its answer. The target then evaluates the rest, and so shapes
 * the reply as the debugger asked.
 */
async function withAnswers(
  request: Request,
  calls: readonly ConsoleCall[],
  context: RelayContext,
): Promise<Outcome> {
  const { method, params = {} } = request;
  const deadline = new Deadline(LIMITS.defaultTimeoutMs, context.signal);
  const { callFrameId, contextId, uniqueContextId, includeCommandLineAPI, throwOnSideEffect, timeout } =
    params;
  const setting = {
    callFrameId,
    contextId,
    uniqueContextId,
    includeCommandLineAPI,
    throwOnSideEffect,
    timeout,
  };
  const evaluate: Evaluate = (code) =>
    deadline.race(
      context.channel.send(method as 'Runtime.evaluate', {
        ...(setting as object),
        expression: code + AUTONAME_SOURCE_URL,
        objectGroup: OBJECT_GROUP,
        disableBreaks: true,
        silent: true,
      }),
    );
  try {
    // A function of that name, the program's or `autoname/register`'s, comes first.
    if ((await evaluate(`typeof ${calls[0]?.helper}`)).result.value === 'function') return undefined;
    let expression = '';
    let end = 0;
    for (const call of calls) {
      expression +=
        String(params.expression).slice(end, call.start) + (await answer(call, evaluate, params, context));
      end = call.end;
    }
    return {
      forward: {
        ...request,
        params: { ...params, expression: expression + String(params.expression).slice(end) },
      },
    };
  } finally {
    context.channel
      .send('Runtime.releaseObjectGroup', { objectGroup: OBJECT_GROUP })
      .catch(ignored("releasing the console's handles"));
  }
}

type Evaluate = (code: string) => Promise<Protocol.Runtime.EvaluateResponse>;

function throwing(message: string): string {
  return `(() => { throw new Error(${JSON.stringify(message)}); })()`;
}

/** Looks the call's argument up, and gives the code to put in the call's place: a literal, or a `throw`. */
async function answer(
  call: ConsoleCall,
  evaluate: Evaluate,
  params: Record<string, unknown>,
  context: RelayContext,
): Promise<string> {
  const { helper, argumentText, isDependent } = call;
  if (isDependent) {
    return throwing(
      `Through the relay, ${helper}() can't be in a function or a loop, or follow other code. Call it by itself, or preload autoname/register.`,
    );
  }
  // DevTools evaluates while the user still types. That must be quick, and print nothing.
  const isEager = params.throwOnSideEffect === true;
  const { result, exceptionDetails } = await evaluate(
    `((all) => (all[1] = !!all[1]?.inner, all))([${argumentText}])`,
  );
  // The target throws it again, in its own words, if the evaluation gets that far.
  if (exceptionDetails || result.objectId === undefined)
    return `([${argumentText}], ${throwing(`${helper}() could not evaluate its argument.`)})`;
  try {
    const { objectId } = result;
    const functionDeclaration = `function () { return this[1]; ${AUTONAME_SOURCE_URL}}`;
    const inner = await callAutonameCode(context.channel, { objectId, functionDeclaration });
    const variable = isInnermost(params.callFrameId) ? call.variable : undefined;
    const found = await resolve(
      { objectId, isBoxed: true, variable },
      inner.result.value === true,
      isEager,
      context,
    );
    if (isEager && found.name === null) return throwing('Press Enter to search further.');
    if (!isEager) for (const { message } of found.warnings) context.warn(`autoname: ${message}`);
    if (!isEager && found.name === null && found.paths.length > 0)
      context.warn(`autoname: No variable holds it, but ${found.paths[0]} leads to it.`);
    return `(${JSON.stringify(helper === '$name' ? found.name : found.bindings.map(({ name }) => name))})`;
  } catch (error) {
    if (isRefusal(error)) throw error;
    return throwing(messageOf(error));
  }
}

/** A frame's id is `<isolate>.<context>.<depth>`. */
function isInnermost(callFrameId: unknown): boolean {
  return typeof callFrameId === 'string' && callFrameId.endsWith('.0');
}
