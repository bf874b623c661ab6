import type { Protocol } from 'devtools-protocol';
import { LIMITS } from '../../src/limits.js';
import { TRANSFER_KEY, transferExpression } from '../../src/resolve/context-transfer.js';
import { contextOf } from '../../src/resolve/layout.js';
import { ignored } from '../../src/trace.js';
import type { Job } from '../injected/host.js';
import type { Methods } from '../injected/search.js';
import type { EndpointMethods } from '../injected/search-registry.js';
import type { Channel } from '../protocol/channel.js';
import type { Deadline } from '../protocol/deadline.js';
import { closedByCaller } from '../protocol/failures.js';
import { AUTONAME_SOURCE_URL, callAutonameCode, resultOf } from './injected-calls.js';
import type { InjectedCode } from './injected-code.js';

type All = Methods & EndpointMethods;
type Input<M extends keyof All> = Parameters<All[M]> extends [] ? null : Parameters<All[M]>[0];
type JobName = { [M in keyof All]: ReturnType<All[M]> extends Job ? M : never }[keyof All];
type Output<M extends keyof All> = M extends JobName ? boolean : ReturnType<All[M]>;

/** A handle on a search's endpoint. Only handles of the same session and context can be passed through it. */
export interface EndpointHandle {
  channel: Channel;
  objectId: string;
}

/**
 * Calls the methods of one look-up's search, which runs in the target (`agent/injected/search.ts`). Each call is
 * written at once, so calls in a row travel together.
 */
export class SearchClient {
  readonly id: number;
  /** Of every handle that the look-up makes. */
  readonly objectGroup: string;
  readonly #injected: InjectedCode;
  readonly #home: EndpointHandle;
  readonly #deadline: Deadline;

  constructor(
    id: number,
    objectGroup: string,
    injected: InjectedCode,
    home: EndpointHandle,
    deadline: Deadline,
  ) {
    this.id = id;
    this.objectGroup = objectGroup;
    this.#injected = injected;
    this.#home = home;
    this.#deadline = deadline;
  }

  /** The id of the program's main context. */
  get contextId(): number {
    return contextOf(this.#home.objectId);
  }

  /** As `ask`, with no deadline. */
  async post<M extends keyof All>(
    method: M,
    input: Input<M>,
    handles: readonly string[] = [],
    endpoint: EndpointHandle = this.#home,
  ): Promise<Output<M>> {
    const request = JSON.stringify([method, input]);
    const { value } = await (handles.length === 0
      ? this.#injected.ask(this.id, request, this.objectGroup)
      : call(endpoint, 'ask', request, handles, this.objectGroup));
    // The search is gone once its look-up has been closed.
    if (value === undefined) throw closedByCaller();
    return JSON.parse(value as string) as Output<M>;
  }

  /** Calls a method with `input` as JSON and with the objects behind `handles`, and gives its result as JSON. */
  ask<M extends keyof All>(
    method: M,
    input: Input<M>,
    handles?: readonly string[],
    endpoint?: EndpointHandle,
  ): Promise<Output<M>> {
    return this.#deadline.race(this.post(method, input, handles, endpoint));
  }

  /** As `ask`, but gives a handle on the result, or '' if that is no object. */
  async fetch<M extends keyof All>(
    method: M,
    input: Input<M>,
    objectGroup = this.objectGroup,
    handles: readonly string[] = [],
  ): Promise<string> {
    const { objectId = '' } = await this.#deadline.race(
      call(this.#home, 'fetch', JSON.stringify([method, input]), handles, objectGroup),
    );
    return objectId;
  }

  /** Runs a long method in slices, between which the program runs. Gives `false` if `isOver` broke it off. */
  async work<M extends JobName>(
    method: M,
    input: Input<M>,
    handles?: readonly string[],
    isOver: () => boolean = () => false,
  ): Promise<boolean> {
    let isDone: boolean = await this.ask(method, input, handles);
    while (!isDone && !isOver()) isDone = await this.ask('advance', null);
    return isDone;
  }

  readFiles(urls: string[]): Promise<(string | null)[]> {
    return this.ask('readFiles', urls);
  }

  /** Keeps a program that has finished from exiting while we parse a text of this length. */
  async allowForParsing(chars: number): Promise<void> {
    const parsingMs = chars / LIMITS.parsedCharsPerMs;
    if (parsingMs > LIMITS.leaveStepMs) await this.ask('extendKeepAlive', LIMITS.keepAliveMs + parsingMs);
  }

  /**
   * The endpoint through which a handle can be passed, which must be of the same context and session. `undefined`
   * if that context hides Node's `require`.
   */
  async endpointFor(
    objectId: string,
    channel: Channel = this.#home.channel,
  ): Promise<EndpointHandle | undefined> {
    const contextId = contextOf(objectId);
    if (contextId === this.contextId && channel === this.#home.channel) return this.#home;
    try {
      await this.ask('publish', null);
      const { result, exceptionDetails } = await this.#deadline.race(
        channel.send('Runtime.evaluate', {
          expression: transferExpression(`${TRANSFER_KEY}.${this.id}`) + AUTONAME_SOURCE_URL,
          contextId,
          objectGroup: this.objectGroup,
          includeCommandLineAPI: true,
          disableBreaks: true,
          silent: true,
        }),
      );
      return result.objectId === undefined || exceptionDetails
        ? undefined
        : { channel, objectId: result.objectId };
    } finally {
      this.post('withdraw', null).catch(ignored('withdrawing a published endpoint'));
    }
  }
}

/** The request is written into the code, since V8 would compile an argument by value as one more script. */
function call(
  { channel, objectId }: EndpointHandle,
  entry: 'ask' | 'fetch',
  request: string,
  handles: readonly string[],
  objectGroup: string,
): Promise<Protocol.Runtime.RemoteObject> {
  return resultOf(
    callAutonameCode(channel, {
      objectId,
      functionDeclaration: `function () { return this.${entry}(${JSON.stringify(request)}, arguments); ${AUTONAME_SOURCE_URL}}`,
      arguments: handles.map((handle) => ({ objectId: handle })),
      objectGroup,
      silent: true,
    }),
  );
}
