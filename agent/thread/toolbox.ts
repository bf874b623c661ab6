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
import { createToolbox } from '../inside/toolbox.js';
import { createWorkbench, type Parts } from '../inside/workbench.js';
import { callOwn, failureInTarget, OWN_CODE, resultOf } from './own-code.js';

const PARTS: Parts = {
  awaitingSites,
  callSitesIn,
  createClosures,
  createInstances,
  createMembers,
  createPaths,
  createProbe,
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
  #installed: Promise<void> | undefined;
  #objectId: string | undefined;

  constructor(channel: Channel) {
    this.#channel = channel;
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

  /** Gives a handle on a new workbench. */
  async openPort(id: number, objectGroup: string): Promise<string> {
    return (await resultOf(this.#call(`open(${id})`, objectGroup))).objectId ?? '';
  }

  async closePort(id: number): Promise<void> {
    if (this.#objectId !== undefined) await this.#call(`close(${id})`, this.objectGroup);
  }

  async release(): Promise<void> {
    if (this.#installed)
      await this.#channel.send('Runtime.releaseObjectGroup', { objectGroup: this.objectGroup });
  }

  #call(call: string, objectGroup: string): Promise<Protocol.Runtime.CallFunctionOnResponse> {
    return callOwn(this.#channel, {
      objectId: this.#objectId ?? '',
      functionDeclaration: `function () { return this.${call}; ${OWN_CODE}}`,
      objectGroup,
      silent: true,
    });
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
