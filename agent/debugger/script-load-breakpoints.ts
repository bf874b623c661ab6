import type { Breakpoint, Breakpoints, PauseHandler } from './breakpoints.js';
import { AUTONAME_SOURCE_URL } from './injected-calls.js';
import type { ThreadSession } from './thread-session.js';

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
 * The gates catch CommonJS. Other scripts are reported only after them, so the first hit adds V8's breakpoint.
 */
export class ScriptLoadBreakpoints {
  readonly #breakpoints: Breakpoints;
  readonly #handlers = new Set<PauseHandler>();
  #functions: string[] | undefined;
  #scriptLoads: Breakpoint[] = [];
  #atScripts: Breakpoint | undefined;

  constructor(breakpoints: Breakpoints) {
    this.#breakpoints = breakpoints;
  }

  /** Resolves once they are shut, or at once on a Node that lacks these functions. Needs a `leave`. */
  async guard(session: ThreadSession, handler: PauseHandler, includesDependencies: boolean): Promise<void> {
    this.#handlers.add(handler);
    this.#functions ??= await findFunctions(session);
    // V8 allows one such breakpoint a function, so all look-ups share it, and the last one must be gone.
    await session.deadline.race(this.#breakpoints.settled);
    if (!this.#handlers.has(handler)) return;
    const condition = includesDependencies ? '' : NOT_A_DEPENDENCY;
    if (this.#scriptLoads.length === 0) {
      this.#scriptLoads = this.#functions.map((objectId) =>
        this.#breakpoints.add({ objectId, condition }, this.#onHit),
      );
    }
    await session.deadline.race(Promise.allSettled(this.#scriptLoads.map(({ armed }) => armed)));
  }

  leave(handler: PauseHandler): void {
    if (!this.#handlers.delete(handler) || this.#handlers.size > 0) return;
    for (const loader of this.#scriptLoads.splice(0)) loader.remove();
    this.#atScripts?.remove();
    this.#atScripts = undefined;
  }

  readonly #onHit: PauseHandler = async (...pause) => {
    this.#atScripts ??= this.#breakpoints.add('scripts', this.#onHit);
    await Promise.allSettled([this.#atScripts.armed, ...[...this.#handlers].map((each) => each(...pause))]);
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
