import type { Protocol } from 'devtools-protocol';
import { LIMITS } from '../../../src/limits.js';
import { isDependency } from '../../../src/resolve/naming-rule.js';
import type { Warning } from '../../../src/results.js';
import { isInternal } from '../../../src/source/autoname-code.js';
import type { ListedScript } from '../../../src/source/listed-script.js';
import { outlineRunning } from '../../../src/source/outline/parse.js';
import { pathOfUrl } from '../../../src/source/source-file.js';
import { isProgramScript } from '../../debugger/scripts.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import type { ChainOrigin } from '../../injected/closures.js';
import type { FunctionGroup } from '../../injected/functions.js';
import { counted } from '../../report/path-text.js';
import { abridged } from './abridged-script.js';
import { forEachScript, LiveFunctions, textOf } from './live-functions.js';
import { groupsToRead } from './shared-scopes.js';
import { Sites } from './sites.js';
import { type Inspection, inspectInBatches, internalProperty, stageTimer } from './stage.js';

/** How many of each function's closures to read: the first few, or all. */
export type Extent = 'first' | 'all';

/** The scopes that live functions close over. They are read as needed, and kept in the target to be searched. */
export class Closures {
  readonly sites: Sites;
  /** Grows whenever more scopes have been kept. */
  readCount = 0;
  readonly #session: ThreadSession;
  readonly #warnings: Warning[];
  readonly #plans = new Map<string, Promise<number[]>>();
  #functions: Promise<LiveFunctions> | undefined;
  #exports: Promise<void> | undefined;
  #cut: Warning | undefined;

  constructor(session: ThreadSession, warnings: Warning[]) {
    this.#session = session;
    this.#warnings = warnings;
    this.sites = new Sites(session);
  }

  functions({ wantsObjects = false } = {}): Promise<LiveFunctions> {
    this.#functions ??= LiveFunctions.list(this.#session, wantsObjects);
    return this.#functions;
  }

  /** The scripts that may have code of a dependency: all but Node's, ours, and the program's plain files. */
  get dependencyScripts(): ListedScript[] {
    return this.#scripts.filter((script) => !isProgramScript(script) || isLargeBundle(script));
  }

  /** Reads the scopes of the program's functions, and those of its dependencies too if they are small. */
  async readProgram(extent: Extent): Promise<void> {
    await this.#read(this.#scripts.filter(isProgramScript), extent, true);
    this.#exports ??= this.#keepExports();
    await this.#exports;
    const others = this.#scripts.filter((script) => !isProgramScript(script));
    if (others.reduce((sum, { length }) => sum + length, 0) <= LIMITS.smallDependencyChars)
      await this.#read(others, extent, false);
  }

  async readDependencies(extent: Extent, scripts = this.dependencyScripts): Promise<void> {
    await this.#read(scripts, extent, false);
  }

  /** Keeps the scopes of these functions, or of these generator objects. */
  async keepScopesOf({ replies }: Inspection, mayBeProgram = true): Promise<void> {
    const chains = replies.flatMap((reply) => this.#chainIn(reply, mayBeProgram) ?? []);
    if (chains.length === 0) return;
    const origins = chains.map(({ origin }) => origin);
    const lists = chains.map(({ list }) => list);
    await this.#session.remote.ask('addChains', origins, lists);
    this.readCount++;
  }

  get #scripts(): ListedScript[] {
    return [...this.#session.thread.scripts.listed.values()].filter(({ url }) => !isInternal(url));
  }

  async #read(scripts: readonly ListedScript[], extent: Extent, isProgram: boolean): Promise<void> {
    const session = this.#session;
    const { remote } = session;
    await this.functions();
    const plans = await forEachScript(scripts, (script) => this.#planFor(script, isProgram));
    // The largest scripts have the widest scopes. They go last, where they can't use up the time of the others.
    const wanted = new Set(plans.toSorted((a, b) => a.length - b.length).flat());
    const count = extent === 'first' ? LIMITS.firstClosures : Number.MAX_SAFE_INTEGER;
    if ((await remote.ask('queueFunctions', { wanted: [...wanted], count })) === 0) return;
    const keep = (inspection: Inspection): Promise<void> => this.keepScopesOf(inspection, isProgram);
    await inspectInBatches(session, 'nextFunctions', keep, stageTimer(session));
    const left = await remote.ask('functionsLeft', null);
    if (left === 0 || this.#cut) return;
    this.#cut = {
      code: 'search-cut',
      message: `A name may be missing: the search ended with ${counted(left)} closures unread. --snapshot reads them all.`,
    };
    this.#warnings.push(this.#cut);
  }

  /** Keeps the exports of the program's files that a compiler has made CommonJS. They are the author's variables. */
  async #keepExports(): Promise<void> {
    const files = this.#scripts
      .filter((script) => script.hasMap && isProgramScript(script))
      .map(({ scriptId, url, origin }) => {
        const site = this.sites.numberOf({ scriptId, place: origin, kind: 'top' });
        return { site, scriptId, isProgram: true, file: pathOfUrl(url) };
      });
    if (files.length === 0) return;
    await this.#session.remote.ask('keepExports', files);
    this.readCount++;
  }

  /** The groups of functions through which the script's scopes are read. */
  #planFor(script: ListedScript, isProgram: boolean): Promise<number[]> {
    const skipsDependencies = isProgram && isLargeBundle(script);
    const key = `${script.scriptId} ${skipsDependencies}`;
    const plan = this.#plans.get(key) ?? this.#plan(script, skipsDependencies);
    this.#plans.set(key, plan);
    return plan;
  }

  async #plan(listed: ListedScript, skipsDependencies: boolean): Promise<number[]> {
    const functions = await this.functions();
    const occurrences = await functions.occurrencesIn(listed);
    const bundle =
      skipsDependencies && occurrences.length > 0 && (await this.#session.script(listed.scriptId));
    const wanted = bundle
      ? occurrences.filter(({ offset }) => !isDependency(bundle.sourcePathAt(offset)))
      : occurrences;
    const groups = [...new Set(wanted.map(({ group }) => group))];
    const closureCount = groups.reduce((sum, group) => sum + functions.group(group).closureCount, 0);
    if (closureCount < LIMITS.closuresWorthParsing) return groups;

    const sizeOf = (group: number): FunctionGroup => functions.group(group);
    // The program's scripts are parsed whole in any case, to find the declarations of their variables.
    if (!isProgramScript(listed)) {
      const whole = await textOf(this.#session, listed);
      const { text, shown, hidden } = abridged(whole, occurrences, (group) => sizeOf(group).length);
      const outline = outlineRunning(text);
      if (outline) {
        const chosen = groupsToRead({ text, outline, occurrences: shown, sizeOf }, shown);
        return [...new Set([...chosen, ...hidden.map(({ group }) => group)])];
      }
    }
    const { text, outline } = (await this.#session.script(listed.scriptId))?.generated ?? {};
    if (text === undefined || !outline) return groups;
    return [...groupsToRead({ text, outline, occurrences, sizeOf }, wanted)];
  }

  #chainIn(
    reply: Protocol.Runtime.GetPropertiesResponse,
    mayBeProgram: boolean,
  ): { origin: ChainOrigin; list: string } | undefined {
    const waitsAt = internalProperty(reply, '[[GeneratorLocation]]');
    const location: Protocol.Debugger.Location | undefined = (
      waitsAt ?? internalProperty(reply, '[[FunctionLocation]]')
    )?.value;
    const list = internalProperty(reply, '[[Scopes]]')?.objectId;
    const { scripts } = this.#session.thread;
    if (!location || list === undefined || scripts.isInternal(location.scriptId)) return undefined;
    const { scriptId, lineNumber, columnNumber = 0 } = location;
    const place = { line: lineNumber, column: columnNumber };
    const site = this.sites.numberOf({ scriptId, place, kind: waitsAt ? 'suspended' : 'function' });
    const listed = scripts.listed.get(scriptId);
    const isProgram = mayBeProgram && listed !== undefined && isProgramScript(listed);
    return { origin: { site, scriptId, isProgram }, list };
  }
}

/** Whether it is worth asking the script's map which of its functions are the program's. */
function isLargeBundle({ hasMap, length }: ListedScript): boolean {
  return hasMap && length > LIMITS.smallDependencyChars;
}
