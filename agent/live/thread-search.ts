import type { Traits } from '../../src/resolve/probe.js';
import type { Warning } from '../../src/results.js';
import type { FoundPath } from '../injected/paths.js';
import {
  type DeclaredVariable,
  type Findings,
  type ObjectFindings,
  type Path,
  variableOf,
} from '../report/findings.js';
import { Bindings } from './bindings.js';
import type { LookupRequest } from './request.js';
import type { Subjects } from './subject/subjects.js';
import type { ThreadState } from './thread-state.js';
import { searchPaths } from './wide/paths.js';

/** Loaded when needed, as it brings the whole snapshot reader with it. */
function suspended(): typeof import('./wide/suspended.js') {
  return require('./wide/suspended.js') as typeof import('./wide/suspended.js');
}

/** Names the subjects of one thread, and widens the search only as far as it must. */
export class ThreadSearch {
  readonly state: ThreadState;
  readonly subjects: Subjects;
  /** How each subject is held. */
  readonly #holdings: (Path | null)[] = [];
  readonly #request: LookupRequest;
  readonly #bindings: Bindings;
  /** Subjects whose variables have been looked for. The starts of paths become subjects too. */
  #searched: number;
  #followsPaths = false;

  constructor(state: ThreadState, subjects: Subjects, request: LookupRequest) {
    this.state = state;
    this.subjects = subjects;
    this.#request = request;
    this.#bindings = new Bindings(state, subjects);
    this.#searched = subjects.count;
  }

  get isPrimitive(): boolean {
    return this.subjects.count === 1 && this.#bindings.traitsOf(0)?.hasIdentity === false;
  }

  async search(): Promise<this> {
    const { state } = this;
    const holdings = this.#holdings;
    const { deep, framesOnly, selector } = this.#request;
    const all = Array.from({ length: this.subjects.count }, (_, subject) => subject);
    if (all.length === 0) return this;
    await this.#bindings.searchStack(0);
    if (selector.kind !== 'instances') await this.#bindings.complete(all);
    const objects = all.filter((subject) => this.#bindings.traitsOf(subject)?.hasIdentity !== false);
    const isUnnamed = (subject: number): boolean => this.#variableOf(subject) === undefined;

    if (!framesOnly && objects.length > 0 && (deep || state.closures.isGathered || objects.some(isUnnamed))) {
      await state.closures.gather();
      if (deep) await suspended().keepSuspended(state);
      await this.#bindings.searchClosures(0);
    }
    for (const subject of all) {
      const start = this.#variableOf(subject);
      holdings.push(start ? { start, steps: [] } : null);
    }
    const unreached = objects.filter((subject) => deep || !holdings[subject]);
    if (!framesOnly && unreached.length > 0) await this.#followPaths(unreached);
    return this;
  }

  findings({ showsThread }: { showsThread: boolean }): Findings {
    return {
      holdings: this.#holdings,
      unsearchedCount: this.subjects.beyondLimit,
      describe: (listed) => this.#describe(listed, showsThread),
      warnings: () => this.state.warnings,
    };
  }

  async #describe(listed: number[], showsThread: boolean): Promise<ObjectFindings[]> {
    const { remote, thread } = this.state.session;
    const { heapId } = this.subjects;
    const found = this.#followsPaths ? await remote.ask('pathsTo', listed) : [];
    if (this.#followsPaths) await this.#nameStarts();
    await this.#bindings.complete(listed);
    return listed.map((subject, index) => {
      const traits = this.#bindings.traitsOf(subject) as Traits;
      const { candidates, warnings } = this.#bindings.findingsOf(subject);
      const paths = (found[index] ?? []).flatMap((path) => this.#fromVariable(path) ?? []);
      const isUnnamed = candidates.length + paths.length === 0;
      return {
        object: {
          description: traits.description,
          ...(heapId !== undefined && { heapId }),
          ...(showsThread && { threadId: thread.id }),
        },
        candidates,
        paths,
        warnings: [...warnings(), ...(isUnnamed ? [this.#whyUnnamed(traits)] : [])],
      };
    });
  }

  #variableOf(subject: number): DeclaredVariable | undefined {
    const chosen = this.#bindings.chosenFor(subject, this.#request.inner);
    return chosen && variableOf(chosen);
  }

  async #followPaths(subjects: number[]): Promise<void> {
    this.#followsPaths = true;
    const cut = await searchPaths(this.state, subjects);
    const groups = await this.state.session.remote.ask('pathGroups', null);
    await this.#nameStarts();
    for (const { subjects: members, path } of groups) {
      const holding = this.#fromVariable(path);
      for (const member of members) this.#holdings[member] ??= holding;
    }
    if (cut && subjects.some((subject) => !this.#holdings[subject])) {
      this.state.warnings.push({ code: 'search-cut', message: `A path may be missing: the search ${cut}.` });
    }
  }

  /** A path starts with what the naming rule calls its first object. */
  async #nameStarts(): Promise<void> {
    const from = this.#searched;
    this.#searched = await this.state.session.remote.ask('subjectCount', null);
    if (this.#searched === from) return;
    await this.#bindings.searchStack(from);
    await this.#bindings.searchClosures(from);
  }

  /** A compiler's own variable, such as `cache_1`, has no name, but the import behind it has. */
  #fromVariable({ starts, steps }: FoundPath): Path | null {
    for (const [skipped, subject] of starts.entries()) {
      const start = this.#variableOf(subject);
      if (start && skipped < steps.length) return { start, steps: steps.slice(skipped) };
    }
    return null;
  }

  #whyUnnamed({ hasIdentity }: Traits): Warning {
    if (!hasIdentity) {
      const message =
        'This is a primitive, which has no identity: a variable with an equal value need not be its name.';
      return { code: 'no-identity', message };
    }
    const next = this.#request.deep
      ? "A promise, a WeakMap, a proxy, a bound function, a prototype, exports that nothing imports or Node itself may hold it: DevTools' Memory panel lists such retainers."
      : 'A suspended async function may hold it: --deep searches those. Promises, prototypes and exports that nothing imports are not searched.';
    return { code: 'unnamed-holder', message: `No variable or path was found for an object. ${next}` };
  }
}
