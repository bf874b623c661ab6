import type { Breakpoint, Breakpoints, PauseHandler } from '../../debugger/breakpoints.js';
import { AUTONAME_SOURCE_URL } from '../../debugger/injected-calls.js';
import type { Thread } from '../../debugger/thread.js';
import type { ThreadSession } from '../../debugger/thread-session.js';

/**
 * Node calls the first for each module that has a source map, and the second for code that goes through `vm`,
 * as in test runners: after compiling it, and before running it. A breakpoint by position can't be set in the
 * scripts of Node's start-up snapshot, so each is found in the scope of a public function.
 */
const LOADER_FUNCTIONS = [
  { module: 'module', neighbour: 'findSourceMap', name: 'maybeCacheSourceMap' },
  { module: 'vm', neighbour: 'compileFunction', name: 'registerImportModuleDynamically' },
] as const;

const NOT_A_DEPENDENCY = `typeof filename !== 'string' || !/node_modules/.test(filename)${AUTONAME_SOURCE_URL}`;

/**
 * Stops a thread so that a new script's map can be read before any of its lines has run.
 *
 * V8 has a breakpoint for that, but it misses CommonJS, and needs blackboxing off, which lets `debugger;` fire.
 * Breakpoints in Node's loader catch CommonJS. Other scripts are reported only after those have fired, so the first
 * hit adds V8's breakpoint.
 */
export class ScriptLoadBreakpoints {
  static readonly #byThread = new WeakMap<Thread, ScriptLoadBreakpoints>();
  readonly #breakpoints: Breakpoints;
  readonly #handlers = new Set<PauseHandler>();
  /** The handlers that have found their file, and wait only for other bundles with a copy of it. */
  readonly #haveFile = new WeakSet<PauseHandler>();
  #functions: string[] | undefined;
  #inLoader: Breakpoint[] = [];
  #includesDependencies = false;
  #atScripts: Breakpoint | undefined;

  private constructor(breakpoints: Breakpoints) {
    this.#breakpoints = breakpoints;
  }

  /** V8 allows one breakpoint at the start of a function, so all look-ups in a thread share these. */
  static of(thread: Thread): ScriptLoadBreakpoints {
    const shared =
      ScriptLoadBreakpoints.#byThread.get(thread) ?? new ScriptLoadBreakpoints(thread.pauses.breakpoints);
    ScriptLoadBreakpoints.#byThread.set(thread, shared);
    return shared;
  }

  /** Resolves once they are set, or at once on a Node that lacks these functions. Needs a `remove`. */
  async add(session: ThreadSession, handler: PauseHandler, includesDependencies: boolean): Promise<void> {
    this.#handlers.add(handler);
    this.#functions ??= await findFunctions(session);
    // Those of an earlier look-up must be gone before the same functions get new ones.
    await session.deadline.race(this.#breakpoints.settled);
    await session.deadline.race(Promise.allSettled(this.#inLoader.map(({ armed }) => armed)));
    if (!this.#handlers.has(handler)) return;
    if (this.#inLoader.length === 0 || (includesDependencies && !this.#includesDependencies)) {
      // Another look-up's breakpoints may pass dependencies by. They are replaced in one batch of commands.
      for (const narrower of this.#inLoader) narrower.remove();
      this.#includesDependencies = includesDependencies;
      const condition = includesDependencies ? '' : NOT_A_DEPENDENCY;
      this.#inLoader = this.#functions.map((objectId) =>
        this.#breakpoints.add({ objectId, condition }, this.#onHit),
      );
    }
    await session.deadline.race(Promise.allSettled(this.#inLoader.map(({ armed }) => armed)));
  }

  /**
   * Call it once a handler's breakpoints are set. When no look-up lacks its file, V8's breakpoint is removed until
   * the loader's next script. Otherwise a `debugger;` before the line would fire, and leaving that pause turns the
   * debugger off for a moment, in which the line can run.
   */
  noteFileFound(handler: PauseHandler): void {
    this.#haveFile.add(handler);
    this.#removeAtScriptsIfDone();
  }

  remove(handler: PauseHandler): void {
    if (!this.#handlers.delete(handler)) return;
    this.#removeAtScriptsIfDone();
    if (this.#handlers.size === 0) for (const loader of this.#inLoader.splice(0)) loader.remove();
  }

  #removeAtScriptsIfDone(): void {
    if (![...this.#handlers].every((handler) => this.#haveFile.has(handler))) return;
    this.#atScripts?.remove();
    this.#atScripts = undefined;
  }

  readonly #onHit: PauseHandler = async (...pause) => {
    this.#atScripts ??= this.#breakpoints.add('scripts', this.#onScript);
    await Promise.allSettled([this.#atScripts.armed, ...[...this.#handlers].map((each) => each(...pause))]);
  };

  readonly #onScript: PauseHandler = async (...pause) => {
    await this.#onHit(...pause);
    this.#removeAtScriptsIfDone();
  };
}

function findFunctions(session: ThreadSession): Promise<string[]> {
  const { remote, thread } = session;
  return session.withTemporaryGroup(async (temporaryGroup) => {
    const found: string[] = [];
    for (const loader of LOADER_FUNCTIONS) {
      const objectId = await remote.fetch('builtinExport', loader, temporaryGroup);
      if (objectId === '') continue;
      const { internalProperties = [] } = await session.send('Runtime.getProperties', {
        objectId,
        ownProperties: true,
      });
      const scopes = internalProperties.find(({ name }) => name === '[[Scopes]]')?.value?.objectId;
      if (scopes)
        found.push(
          await remote.fetch('innermostVariable', loader.name, thread.injected.objectGroup, [scopes]),
        );
    }
    return found.filter((objectId) => objectId !== '');
  });
}
