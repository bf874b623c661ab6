import type { Traits } from '../../src/resolve/probe.js';
import type { Warning } from '../../src/results.js';
import { type Findings, type ObjectFindings, type Path, variableOf } from '../report/findings.js';
import { BindingSearch } from './binding-search.js';
import type { CapturedThread } from './captured-thread.js';
import type { LookupRequest } from './request.js';
import type { Subjects } from './subject/subjects.js';
import { authoredClassNames, queuedClasses } from './wide/classes.js';
import type { WideSearch } from './wide/wide-search.js';

/** Names the subjects of one thread: from its frames, and from beyond them only if it must. */
export class ThreadSearch {
  readonly state: CapturedThread;
  readonly subjects: Subjects;
  readonly #request: LookupRequest;
  readonly #bindings: BindingSearch;
  /** How each subject is held. */
  #holdings: (Path | null)[] = [];
  #wide: WideSearch | undefined;

  constructor(state: CapturedThread, subjects: Subjects, request: LookupRequest) {
    this.state = state;
    this.subjects = subjects;
    this.#request = request;
    this.#bindings = new BindingSearch(state, subjects);
  }

  get isPrimitive(): boolean {
    return this.subjects.count === 1 && this.#bindings.traitsOf(0)?.hasIdentity === false;
  }

  async search(): Promise<this> {
    const { state } = this;
    const bindings = this.#bindings;
    const { deep, inner, framesOnly, selector } = this.#request;
    const all = Array.from({ length: this.subjects.count }, (_, subject) => subject);
    if (all.length > 0) await bindings.searchStack(0);
    if (selector.kind !== 'instances') await bindings.complete(all);
    const objects = all.filter((subject) => bindings.traitsOf(subject)?.hasIdentity !== false);

    if (!framesOnly && (state.isWide || objects.some((subject) => deep || !bindings.isNamed(subject)))) {
      // Most look-ups at a line never need this code, so it is loaded here.
      const { WideSearch } = require('./wide/wide-search.js') as typeof import('./wide/wide-search.js');
      this.#wide = new WideSearch(state, bindings, this.#request, all.length);
      await this.#wide.search(objects);
    }
    this.#holdings = all.map((subject) => {
      const chosen = bindings.chosenFor(subject, inner);
      return chosen
        ? { start: variableOf(chosen), steps: [] }
        : (this.#wide?.shortestPathTo(subject) ?? null);
    });
    return this;
  }

  findings({ showsThread }: { showsThread: boolean }): Findings {
    return {
      holdings: this.#holdings,
      unsearchedCount: this.subjects.beyondLimit,
      holders: this.#wide?.holders,
      describe: (listed) => this.#describe(listed, showsThread),
      warnings: () => this.state.warnings,
    };
  }

  async #describe(listed: number[], showsThread: boolean): Promise<ObjectFindings[]> {
    const { session } = this.state;
    const { heapId, hasSeveralClasses } = this.subjects;
    const allPaths = await this.#wide?.pathsTo(listed);
    await this.#bindings.complete(listed);
    await this.#bindings.traceImports(listed);
    const classNames = await authoredClassNames(session, listed);
    const classes = hasSeveralClasses
      ? await queuedClasses(session, await session.remote.ask('queueWantedClasses', listed))
      : [];
    return listed.map((subject, index) => {
      const traits = this.#bindings.traitsOf(subject) as Traits;
      const { candidates, warnings, passedAs } = this.#bindings.findingsOf(subject);
      const paths = allPaths?.[index] ?? [];
      const isUnnamed = candidates.length + paths.length === 0;
      const { file = null, line = null } = classes[index] ?? {};
      return {
        object: {
          description: descriptionOf(traits, classNames[index]),
          ...(heapId !== undefined && { heapId }),
          ...(showsThread && { threadId: session.thread.id }),
          ...(hasSeveralClasses && { classDeclaredAt: { file, line } }),
        },
        candidates,
        paths,
        passedAs,
        warnings: [...warnings(), ...(isUnnamed ? [this.#whyUnnamed(traits)] : [])],
      };
    });
  }

  #whyUnnamed({ hasIdentity }: Traits): Warning {
    if (!hasIdentity) {
      const message =
        'This is a primitive, which has no identity: a variable with an equal value need not be its name.';
      return { code: 'no-identity', message };
    }
    if (this.#wide?.holders) {
      const message =
        'An object has no name if no variable or path of properties leads to it. Its holders say what keeps it alive.';
      return { code: 'unnamed-holder', message };
    }
    const next = this.#request.deep
      ? ''
      : ' --deep will say what holds it, such as a closure, a promise, a timer or a WeakMap, by taking a heap snapshot.';
    return { code: 'unnamed-holder', message: `No variable or path was found for an object.${next}` };
  }
}

/** The description with the author's name for the class in place of the running code's. */
function descriptionOf({ description, className }: Traits, authoredName: string | undefined): string {
  return authoredName && className !== null
    ? authoredName + description.slice(className.length)
    : description;
}
