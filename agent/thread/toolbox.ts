import { randomInt } from 'node:crypto';
import type { Protocol } from 'devtools-protocol';
import { AutonameError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import { awaitingSites } from '../../src/resolve/awaiters.js';
import { callSitesIn } from '../../src/resolve/call-sites.js';
import { createProbe, marksLostVariables } from '../../src/resolve/probe.js';
import { RENDEZVOUS_KEY } from '../../src/resolve/rendezvous.js';
import { readFilesWith } from '../../src/source/disk.js';
import { OWN_SCHEME } from '../../src/source/own-code.js';
import type { Channel } from '../connect/channel.js';
import { createClosures } from '../inside/closures.js';
import { enterRealm } from '../inside/host.js';
import { createInstances } from '../inside/instances.js';
import { createMembers } from '../inside/members.js';
import { createPaths } from '../inside/paths.js';
import { createStay } from '../inside/stay.js';
import { createToolbox } from '../inside/toolbox.js';
import { createWorkbench, type Parts } from '../inside/workbench.js';
import { callOwn, failureInTarget, OWN_CODE, resultOf } from './own-code.js';
import type { Scripts } from './scripts.js';

const PARTS: Parts = {
  awaitingSites,
  callSitesIn,
  createClosures,
  createInstances,
  createMembers,
  createPaths,
  createProbe,
  createStay,
  createWorkbench,
  marksLostVariables,
  readFilesWith,
};

/** Unique also among several autonames on one target. */
export function newId(): number {
  return randomInt(2 ** 47);
}

/** The same text every time, so that V8's cache of compiled code does not grow with each attachment. */
function bootstrap(loader: string): string {
  const parts = Object.entries(PARTS).map(([name, part]) => `${name}: ${part}`);
  const args = [`{ ${parts.join(',\n')} }`, JSON.stringify(LIMITS), JSON.stringify(RENDEZVOUS_KEY)];
  const code = `'use strict'; (host) => (${createToolbox})(host, ${args.join(', ')})`;
  return `(${enterRealm})(${JSON.stringify(code)}, '${OWN_SCHEME}toolbox', ${loader})${OWN_CODE}`;
}

/** Our code in one thread of the target. It is sent when first needed, and goes when its handle does. */
export class Toolbox {
  /** Of the handles that last as long as it does. */
  readonly objectGroup = `autoname-${newId()}`;
  readonly #channel: Channel;
  readonly #scripts: Scripts;
  #installed: Promise<void> | undefined;
  #objectId: string | undefined;
  #contextId: number | undefined;

  constructor(channel: Channel, scripts: Scripts) {
    this.#channel = channel;
    this.#scripts = scripts;
  }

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

  /** Of our own context. Known once a port has been opened. */
  get contextId(): number {
    return this.#contextId ?? 0;
  }

  /** Gives a handle on a new workbench. The debugger must be on. */
  async openPort(id: number, objectGroup: string): Promise<string> {
    const url = `${OWN_SCHEME}context/${id}`;
    const announcement = this.#contextId === undefined ? `this.announce('${url}');` : '';
    const opening = callOwn(this.#channel, {
      objectId: this.#objectId ?? '',
      functionDeclaration: `function () { ${announcement} return this.open(${id}); ${OWN_CODE}}`,
      objectGroup,
      silent: true,
    });
    const { objectId = '' } = await resultOf(opening);
    this.#contextId ??= this.#scripts.withUrl(url)?.contextId;
    return objectId;
  }

  /** Calls a method of a workbench, with no handles, in such a way that nothing can pause it. */
  ask(id: number, request: string, objectGroup: string): Promise<Protocol.Runtime.RemoteObject> {
    return this.#evaluate(`toolbox.ask(${id}, ${JSON.stringify(request)})`, objectGroup);
  }

  async closePort(id: number): Promise<void> {
    if (this.#contextId !== undefined) await this.#evaluate(`toolbox.close(${id})`, this.objectGroup);
  }

  async release(): Promise<void> {
    if (this.#installed)
      await this.#channel.send('Runtime.releaseObjectGroup', { objectGroup: this.objectGroup });
  }

  #evaluate(code: string, objectGroup: string): Promise<Protocol.Runtime.RemoteObject> {
    return resultOf(
      this.#channel.send('Runtime.evaluate', {
        expression: code + OWN_CODE,
        contextId: this.contextId,
        objectGroup,
        disableBreaks: true,
        silent: true,
      }),
    );
  }

  /** Before Node 20.16 and 22.3 only the console's `require` loads a module. Making that runs more of Node. */
  async #install(loader: 'process.getBuiltinModule' | 'require' = 'process.getBuiltinModule'): Promise<void> {
    const { result, exceptionDetails } = await this.#channel.send('Runtime.evaluate', {
      expression: bootstrap(loader),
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
