import type { Breakpoint, Breakpoints, PauseHandler } from './breakpoints.js';
import { OWN_CODE } from './injected-calls.js';
import type { Visit } from './thread-session.js';

/**
 * Node calls the first for each module that has a source map, and the second for code that goes through `vm`,
 * as in test runners: after compiling it, and before running it. A breakpoint by position can't be set in the
 * scripts of Node's start-up snapshot, so each is found in the scope of a public function.
 */
const GATES = [
  { module: 'module', neighbour: 'findSourceMap', name: 'maybeCacheSourceMap' },
  { module: 'vm', neighbour: 'compileFunction', name: 'registerImportModuleDynamically' },
] as const;

const NOT_A_DEPENDENCY = `typeof filename !== 'string' || !/node_modules/.test(filename)${OWN_CODE}`;

/**
 * Stops a thread so that a new script's map can be read before any of its lines has run.
 *
 * V8 has a breakpoint for that, but it misses CommonJS, and needs blackboxing off, which lets `debugger;` fire.
 * The gates catch CommonJS. Other scripts are reported only after them, so the first hit adds V8's breakpoint.
 */
export class Gates {
  readonly #breakpoints: Breakpoints;
  readonly #handlers = new Set<PauseHandler>();
  #functions: string[] | undefined;
  #gates: Breakpoint[] = [];
  #atScripts: Breakpoint | undefined;

  constructor(breakpoints: Breakpoints) {
    this.#breakpoints = breakpoints;
  }

  /** Resolves once they are shut, or at once on a Node that lacks these functions. Needs a `leave`. */
  async guard(visit: Visit, handler: PauseHandler, includesDependencies: boolean): Promise<void> {
    this.#handlers.add(handler);
    this.#functions ??= await findFunctions(visit);
    // V8 allows one such breakpoint a function, so all look-ups share it, and the last one must be gone.
    await visit.deadline.race(this.#breakpoints.settled);
    if (!this.#handlers.has(handler)) return;
    const condition = includesDependencies ? '' : NOT_A_DEPENDENCY;
    if (this.#gates.length === 0) {
      this.#gates = this.#functions.map((objectId) =>
        this.#breakpoints.add({ objectId, condition }, this.#onHit),
      );
    }
    await visit.deadline.race(Promise.allSettled(this.#gates.map(({ armed }) => armed)));
  }

  leave(handler: PauseHandler): void {
    if (!this.#handlers.delete(handler) || this.#handlers.size > 0) return;
    for (const gate of this.#gates.splice(0)) gate.remove();
    this.#atScripts?.remove();
    this.#atScripts = undefined;
  }

  readonly #onHit: PauseHandler = async (...pause) => {
    this.#atScripts ??= this.#breakpoints.add('scripts', this.#onHit);
    await Promise.allSettled([this.#atScripts.armed, ...[...this.#handlers].map((each) => each(...pause))]);
  };
}

function findFunctions(visit: Visit): Promise<string[]> {
  const { bench, thread } = visit;
  return visit.withScratch(async (scratch) => {
    const found: string[] = [];
    for (const gate of GATES) {
      const objectId = await bench.fetch('builtinExport', gate, scratch);
      if (objectId === '') continue;
      const { internalProperties = [] } = await visit.send('Runtime.getProperties', {
        objectId,
        ownProperties: true,
      });
      const scopes = internalProperties.find(({ name }) => name === '[[Scopes]]')?.value?.objectId;
      if (scopes)
        found.push(await bench.fetch('innermostVariable', gate.name, thread.toolbox.objectGroup, [scopes]));
    }
    return found.filter((objectId) => objectId !== '');
  });
}
