import type { Protocol } from 'devtools-protocol';
import { OTHER_CONTEXT_WARNING } from '../../../src/resolve/context-transfer.js';
import type { Warning } from '../../../src/results.js';
import { isInternal } from '../../../src/source/autoname-code.js';
import { isConstant } from '../../../src/source/outline/model.js';
import { isProgramScript } from '../../debugger/scripts.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import type { ChainOrigin, KeptScope } from '../../injected/closures.js';
import { counted } from '../../report/path-text.js';
import { Sites } from './sites.js';
import { elementsOf, FIRST_BATCH, type Inspection, inspectAll, nextBatchSize, stageTimer } from './stage.js';

/** The scopes that live functions close over, kept in the target so that they can be searched. */
export class Closures {
  readonly sites: Sites;
  readonly #session: ThreadSession;
  readonly #warnings: Warning[];
  #functions: Promise<string> | undefined;
  #gathering: Promise<void> | undefined;

  constructor(session: ThreadSession, warnings: Warning[]) {
    this.#session = session;
    this.#warnings = warnings;
    this.sites = new Sites(session);
  }

  get isGathered(): boolean {
    return this.#gathering !== undefined;
  }

  /** A handle on the array of all live functions. It takes V8 a garbage collection and a walk of the heap. */
  functions(): Promise<string> {
    this.#functions ??= this.#queryFunctions();
    return this.#functions;
  }

  gather(): Promise<void> {
    this.#gathering ??= this.#gather();
    return this.#gathering;
  }

  /** Keeps the scopes of these functions, or of these generator objects. */
  async keepScopesOf({ replies }: Inspection): Promise<void> {
    const { remote } = this.#session;
    const chains = replies.flatMap(({ internalProperties = [] }) => this.#chainIn(internalProperties) ?? []);
    if (chains.length === 0) return;
    const origins = chains.map(({ origin }) => origin);
    const lists = chains.map(({ list }) => list);
    for (const wide of await remote.ask('addChains', origins, lists)) await this.#skipDeclaredIn(wide);
  }

  async #queryFunctions(): Promise<string> {
    const { remote, thread, reportProgress } = this.#session;
    reportProgress({ stage: 'searching', message: 'Searching closures and modules' });
    const isElsewhere = [...thread.scripts.listed.values()].some(
      ({ contextId, url }) => contextId !== remote.contextId && contextId > 0 && !isInternal(url),
    );
    if (isElsewhere) this.#warnings.push(OTHER_CONTEXT_WARNING);
    return queryObjects(this.#session, await remote.fetch('functionPrototype', null));
  }

  async #gather(): Promise<void> {
    const session = this.#session;
    const { remote } = session;
    await remote.work('queueFunctions', null, [await this.functions()]);
    const isOver = stageTimer(session);
    for (let size = FIRST_BATCH; size > 0 && !isOver(); ) {
      size = await session.withTemporaryGroup(async (temporaryGroup) => {
        const functions = await elementsOf(
          session,
          await remote.fetch('nextFunctions', size, temporaryGroup),
        );
        const inspection = await inspectAll(session, functions);
        await this.keepScopesOf(inspection);
        return functions.length < size ? 0 : nextBatchSize(size, inspection.busyMs);
      });
    }
    const left = await remote.ask('functionsLeft', null);
    if (left === 0) return;
    this.#warnings.push({
      code: 'search-cut',
      message: `A name may be missing: the search ended with ${counted(left)} closures unread. --snapshot reads them all.`,
    });
  }

  #chainIn(
    properties: readonly Protocol.Runtime.InternalPropertyDescriptor[],
  ): { origin: ChainOrigin; list: string } | undefined {
    const named = (name: string): Protocol.Runtime.RemoteObject | undefined =>
      properties.find((property) => property.name === name)?.value;
    const waitsAt = named('[[GeneratorLocation]]');
    const location: Protocol.Debugger.Location | undefined = (waitsAt ?? named('[[FunctionLocation]]'))
      ?.value;
    const list = named('[[Scopes]]')?.objectId;
    const { scripts } = this.#session.thread;
    if (!location || list === undefined || scripts.isInternal(location.scriptId)) return undefined;
    const { scriptId, lineNumber, columnNumber = 0 } = location;
    const place = { line: lineNumber, column: columnNumber };
    const site = this.sites.numberOf({ scriptId, place, isSuspended: waitsAt !== undefined });
    const listed = scripts.listed.get(scriptId);
    return { origin: { site, scriptId, isProgram: listed !== undefined && isProgramScript(listed) }, list };
  }

  /** V8 copies a whole scope for each function that we ask about, and TypeScript's has 20,000 of each. */
  async #skipDeclaredIn(wide: KeptScope): Promise<void> {
    const variables = (await this.sites.place(wide))?.source?.variables?.values() ?? [];
    const names = [...variables]
      .filter((variable) => variable.initial.kind === 'function' && isConstant(variable))
      .map(({ name }) => name);
    await this.#session.remote.ask('skipFunctions', { slot: wide.slot, names });
  }
}

/** A handle on the array of all objects that inherit from this one. */
export async function queryObjects(session: ThreadSession, prototypeObjectId: string): Promise<string> {
  const { objectGroup } = session.remote;
  return (
    (await session.send('Runtime.queryObjects', { prototypeObjectId, objectGroup })).objects.objectId ?? ''
  );
}
