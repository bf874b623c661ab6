import { setImmediate as nextTurn } from 'node:timers/promises';
import { LIMITS } from '../../../src/limits.js';
import { textOnDisk } from '../../../src/source/disk.js';
import type { ListedScript } from '../../../src/source/listed-script.js';
import { AUTONAME_SOURCE_URL } from '../../debugger/injected-calls.js';
import { isProgramScript } from '../../debugger/scripts.js';
import type { ThreadSession } from '../../debugger/thread-session.js';
import type { FunctionGroup } from '../../injected/functions.js';
import { WIDE_PARTS } from '../../injected/wide-parts.js';
import { FunctionFinder, type Occurrence } from './function-finder.js';

/** The live functions of one thread, grouped by their text, and where each text occurs in the scripts. */
export class LiveFunctions {
  /** A handle on the array of all objects that inherit from `Object.prototype`, if the walk listed those. */
  readonly allObjects: string | undefined;
  readonly #session: ThreadSession;
  readonly #groups: readonly FunctionGroup[];
  readonly #finder: FunctionFinder;
  readonly #occurrences = new Map<string, Promise<Occurrence[]>>();

  private constructor(session: ThreadSession, groups: FunctionGroup[], allObjects: string | undefined) {
    this.allObjects = allObjects;
    this.#session = session;
    this.#groups = groups;
    this.#finder = new FunctionFinder(groups);
  }

  /**
   * Takes V8 a garbage collection and a walk of the heap. With `wantsObjects`, the same walk lists all objects if
   * the heap is small enough, which saves a second one.
   */
  static async list(session: ThreadSession, wantsObjects: boolean): Promise<LiveFunctions> {
    const { remote, reportProgress } = session;
    reportProgress({ stage: 'searching', message: 'Searching closures and modules' });
    await widen(session);
    const listsAll =
      wantsObjects && (await session.send('Runtime.getHeapUsage')).usedSize <= LIMITS.singleWalkHeapBytes;
    const prototype = await remote.fetch(listsAll ? 'objectPrototype' : 'functionPrototype', null);
    const [objects] = await Promise.all([queryObjects(session, prototype), loadLikelyScript(session)]);
    await remote.work('groupFunctions', null, [objects]);
    const columns = await remote.ask('functionGroups', null);
    const groups = columns.length.map((length, index) => ({
      length,
      closureCount: columns.closureCount[index] as number,
      windowHash: columns.windowHash[index] as number,
      sampleHash: columns.sampleHash[index] as number,
      ends: columns.ends[index] as number,
    }));
    return new LiveFunctions(session, groups, listsAll ? objects : undefined);
  }

  group(index: number): FunctionGroup {
    return this.#groups[index] as FunctionGroup;
  }

  /** Reads the script's text, but neither its map nor its syntax. */
  occurrencesIn(script: ListedScript): Promise<Occurrence[]> {
    const found = this.#occurrences.get(script.scriptId) ?? this.#find(script);
    this.#occurrences.set(script.scriptId, found);
    return found;
  }

  async #find(script: ListedScript): Promise<Occurrence[]> {
    return this.#finder.occurrencesIn(await textOf(this.#session, script));
  }
}

/** From our disk if that has the very same script. It is '' if the target no longer has the script. */
export async function textOf({ thread, deadline }: ThreadSession, script: ListedScript): Promise<string> {
  return textOnDisk(script) ?? (await thread.scripts.text(script.scriptId, deadline)) ?? '';
}

/** Runs `work` for each script, as many at a time as make one write to the target. */
export async function forEachScript<T>(
  scripts: readonly ListedScript[],
  work: (script: ListedScript) => Promise<T>,
): Promise<T[]> {
  const results: T[] = [];
  for (let from = 0; from < scripts.length; from += LIMITS.commandsPerBatch)
    results.push(...(await Promise.all(scripts.slice(from, from + LIMITS.commandsPerBatch).map(work))));
  return results;
}

/** A handle on the array of all objects that inherit from this one. */
export async function queryObjects(session: ThreadSession, prototypeObjectId: string): Promise<string> {
  const { objectGroup } = session.remote;
  return (
    (await session.send('Runtime.queryObjects', { prototypeObjectId, objectGroup })).objects.objectId ?? ''
  );
}

/** Gives the search in the target its methods for going beyond the frames. Their code is sent once to a thread. */
async function widen({ remote }: ThreadSession): Promise<void> {
  if (await remote.ask('widen', null)) return;
  for (const [name, part] of Object.entries(WIDE_PARTS))
    await remote.ask('run', `'use strict'; parts.${name} = ${part};${AUTONAME_SOURCE_URL}`);
  await remote.ask('widen', null);
}

/**
 * Uses the time in which the target walks its heap. The program's largest script is the likeliest to be needed, and
 * loading it also loads the code that reads any other.
 */
async function loadLikelyScript(session: ThreadSession): Promise<void> {
  const scripts = [...session.thread.scripts.listed.values()].filter(isProgramScript);
  const [largest] = scripts.sort((a, b) => b.length - a.length);
  // The command for the walk is written when this turn ends.
  await nextTurn();
  const script = largest && (await session.script(largest.scriptId));
  if (script && largest.length <= LIMITS.smallDependencyChars) void script.generated.outline;
}
