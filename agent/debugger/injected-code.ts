import { randomInt } from 'node:crypto';
import type { Protocol } from 'devtools-protocol';
import { AutonameError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import { TRANSFER_KEY } from '../../src/resolve/context-transfer.js';
import { AUTONAME_SCHEME } from '../../src/source/autoname-code.js';
import { createRealm } from '../injected/host.js';
import { PARTS } from '../injected/parts.js';
import { createSearchRegistry } from '../injected/search-registry.js';
import type { Channel } from '../protocol/channel.js';
import { AUTONAME_SOURCE_URL, callAutonameCode, failureInTarget, resultOf } from './injected-calls.js';

/** How the URL of injected code starts, whether this autoname or another sent it. */
export const INJECTED_CODE_URL = `${AUTONAME_SCHEME}injected/`;

/** A random number, so that it is unique also among several autonames on one target. */
export function newId(): number {
  return randomInt(2 ** 47);
}

/** The code of `agent/injected` as text, in pieces that each stall the target only briefly. */
function pieces(): string[] {
  const statements = [
    'globalThis.parts = {};',
    ...Object.entries(PARTS).map(([name, part]) => `parts.${name} = ${part};`),
    `(${createSearchRegistry})(host, parts, ${JSON.stringify(LIMITS)}, ${JSON.stringify(TRANSFER_KEY)});`,
  ];
  const all = [''];
  for (const statement of statements) {
    const last = all.pop() ?? '';
    all.push(
      ...(last.length + statement.length > LIMITS.pieceChars ? [last, statement] : [last + statement]),
    );
  }
  return all;
}

/**
 * Installs autoname's code in one thread of the target, in a `vm` context of its own, and calls it. The code is
 * sent when it is first needed, and is collected once our handle on that context is released.
 */
export class InjectedCode {
  /** The group of the handles that last as long as the injected code does. */
  readonly objectGroup = `autoname-${newId()}`;
  readonly #channel: Channel;
  #installed: Promise<void> | undefined;
  #loaded: Promise<void> | undefined;
  #objectId: string | undefined;
  #contextId: number | undefined;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  /** Creates the context, once. */
  ready(): Promise<void> {
    this.#installed ??= this.#install().catch((error: unknown) => {
      this.#installed = undefined;
      throw error;
    });
    return this.#installed;
  }

  owns(objectId: string): boolean {
    return objectId === this.#objectId;
  }

  /** The id of autoname's context. It is known once `loaded` has resolved. */
  get contextId(): number {
    return this.#contextId ?? 0;
  }

  /** Sends our code to the context, once. The debugger must be on when this begins. */
  loaded(): Promise<void> {
    this.#loaded ??= this.#load().catch((error: unknown) => {
      this.#loaded = undefined;
      throw error;
    });
    return this.#loaded;
  }

  /** Starts a search with this id in the target, and gives a handle on its endpoint. */
  async openEndpoint(id: number, objectGroup: string, isWorker: boolean): Promise<string> {
    const opening = `function () { return this.global.registry.open(${id}, ${isWorker}); ${AUTONAME_SOURCE_URL}}`;
    return (await this.#call(opening, objectGroup)).objectId ?? '';
  }

  /** Sends a request with no handles to a search. This is an evaluation, which nothing can pause. */
  ask(id: number, request: string, objectGroup: string): Promise<Protocol.Runtime.RemoteObject> {
    return this.#evaluate(`registry.ask(${id}, ${JSON.stringify(request)})`, objectGroup);
  }

  async closeEndpoint(id: number): Promise<void> {
    await this.#evaluate(`registry.close(${id})`, this.objectGroup);
  }

  async release(): Promise<void> {
    if (this.#installed)
      await this.#channel.send('Runtime.releaseObjectGroup', { objectGroup: this.objectGroup });
  }

  /** The event that reports the code's script is the only way to learn the id of its context. */
  async #load(): Promise<void> {
    const url = INJECTED_CODE_URL + newId();
    const stopListening = this.#channel.on('Debugger.scriptParsed', (script) => {
      if (script.url === url) this.#contextId = script.executionContextId;
    });
    try {
      for (const piece of pieces()) {
        const code = JSON.stringify(`'use strict'; ${piece}\n//# sourceURL=${url}`);
        await this.#call(`function () { this.run(${code}); ${AUTONAME_SOURCE_URL}}`, this.objectGroup);
      }
    } finally {
      stopListening();
    }
  }

  #call(functionDeclaration: string, objectGroup: string): Promise<Protocol.Runtime.RemoteObject> {
    const objectId = this.#objectId ?? '';
    return resultOf(
      callAutonameCode(this.#channel, { objectId, functionDeclaration, objectGroup, silent: true }),
    );
  }

  #evaluate(code: string, objectGroup: string): Promise<Protocol.Runtime.RemoteObject> {
    return resultOf(
      this.#channel.send('Runtime.evaluate', {
        expression: code + AUTONAME_SOURCE_URL,
        contextId: this.contextId,
        objectGroup,
        disableBreaks: true,
        silent: true,
      }),
    );
  }

  /**
   * Before Node 20.16 and 22.3 only the console's `require` can load a module. It is the second choice, because
   * setting it up runs more of Node's JavaScript.
   */
  async #install(loader: 'process.getBuiltinModule' | 'require' = 'process.getBuiltinModule'): Promise<void> {
    const { result, exceptionDetails } = await this.#channel.send('Runtime.evaluate', {
      expression: `(${createRealm})('${AUTONAME_SCHEME}realm', ${loader})${AUTONAME_SOURCE_URL}`,
      includeCommandLineAPI: loader === 'require',
      objectGroup: this.objectGroup,
      disableBreaks: true,
      silent: true,
    });
    if (!exceptionDetails) {
      this.#objectId = result.objectId;
      return;
    }
    const failure = failureInTarget(exceptionDetails);
    await this.#channel.send('Runtime.releaseObjectGroup', { objectGroup: this.objectGroup });
    if (failure.code === 'target-exited') throw failure;
    if (loader !== 'require') return this.#install('require');
    throw new AutonameError(
      'unsupported',
      "autoname can't run its code in this target. It must be Node.js 20 or later, with `process` and `node:vm` intact.",
      { cause: failure },
    );
  }
}
