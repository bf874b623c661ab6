import { LIMITS } from '../../../src/limits.js';
import { isDependency, TIER } from '../../../src/resolve/naming-rule.js';
import type { FoundPath } from '../../injected/paths.js';
import { type HolderFindings, type Path, variableOf } from '../../report/findings.js';
import type { BindingSearch } from '../binding-search.js';
import type { CapturedThread } from '../captured-thread.js';
import type { LookupRequest } from '../request.js';
import type { Selector } from '../subject/subjects.js';
import { warnOfOtherContexts } from './other-contexts.js';
import { PathSearch } from './paths.js';

/** Loaded when needed, as it brings the whole snapshot reader with it. */
function deepSearch(): typeof import('../deep/deep-search.js') {
  return require('../deep/deep-search.js') as typeof import('../deep/deep-search.js');
}

/**
 * The search of one thread beyond its frames: closures, then paths. It searches the program before its
 * dependencies, and stops once the rest can't give a better answer.
 */
export class WideSearch {
  /** What keeps the subjects alive. It is known only with `deep`. */
  holders: HolderFindings | undefined;
  readonly #state: CapturedThread;
  readonly #bindings: BindingSearch;
  readonly #request: LookupRequest;
  readonly #subjectCount: number;
  readonly #shortestPaths = new Map<number, Path>();
  #paths: PathSearch | undefined;
  /** The subjects whose variables have been looked for. The starts of paths become subjects too. */
  #searchedCount: number;

  constructor(state: CapturedThread, bindings: BindingSearch, request: LookupRequest, subjectCount: number) {
    this.#state = state;
    this.#bindings = bindings;
    this.#request = request;
    this.#subjectCount = subjectCount;
    this.#searchedCount = subjectCount;
  }

  /** Adds what it finds for these subjects to the bindings, and warns of what it has had to leave out. */
  async search(objects: number[]): Promise<void> {
    if (objects.length > 0) await this.#widen(objects);
    const unnamed = this.#unnamed(objects);
    const cut = this.#paths?.cut;
    if (cut && unnamed.some((subject) => !this.#shortestPaths.has(subject))) {
      const next = this.#request.deep ? '' : ' --deep will say what holds the object.';
      const message = `A path may be missing: the search ${cut}.${next}`;
      this.#state.warnings.push({ code: 'search-cut', message });
    }
    await warnOfOtherContexts(this.#state, namesIn(this.#request.selector), unnamed.length > 0);
  }

  /** Subjects that are held alike share one path. */
  shortestPathTo(subject: number): Path | undefined {
    return this.#shortestPaths.get(subject);
  }

  async pathsTo(subjects: number[]): Promise<Path[][]> {
    if (!this.#paths) return [];
    const found = await this.#state.session.remote.ask('pathsTo', subjects);
    await this.#nameStarts();
    const unnamed = new Set(this.#unnamed(subjects));
    // A path that was found before a dependency's variable is no longer needed.
    return subjects.map((subject, index) =>
      this.#request.deep || unnamed.has(subject)
        ? (found[index] ?? []).flatMap((path) => this.#fromVariable(path) ?? [])
        : [],
    );
  }

  async #widen(objects: number[]): Promise<void> {
    const { closures } = this.#state;
    const { deep, inner, force } = this.#request;
    await closures.readProgram('first');
    await this.#bindings.searchClosures(0);
    if (!deep && objects.every((subject) => this.#hasFinalName(subject))) return;

    await closures.readProgram('all');
    if (!deep && !inner) {
      await this.#bindings.searchClosures(0);
      await this.#followPaths(this.#unnamed(objects), true);
      if (objects.every((subject) => this.#isHeldByProgram(subject))) return;
    }

    await closures.readDependencies('all');
    if (deep) this.holders = await deepSearch().searchDeep(this.#state, { count: this.#subjectCount, force });
    await this.#bindings.searchClosures(0);
    const unreached = deep ? objects : this.#unnamed(objects);
    if (deep || inner) await this.#followPaths(unreached, true);
    await this.#followPaths(unreached, false);
  }

  #unnamed(subjects: number[]): number[] {
    return subjects.filter((subject) => !this.#bindings.isNamed(subject));
  }

  /** Whether the naming rule would choose the same variable, whatever the unread closures hold. */
  #hasFinalName(subject: number): boolean {
    const { inner } = this.#request;
    const chosen = this.#bindings.chosenFor(subject, inner);
    if (!chosen || inner) return chosen?.tier === TIER.stack;
    return chosen.tier > TIER.closure && !isDependency(chosen.binding.file);
  }

  /** Whether a variable of the program holds the subject, itself or by a short path. */
  #isHeldByProgram(subject: number): boolean {
    const chosen = this.#bindings.chosenFor(subject, false)?.binding;
    if (chosen) return chosen.scope !== 'this' && !isDependency(chosen.file);
    const path = this.#shortestPaths.get(subject);
    return (
      path !== undefined && path.steps.length <= LIMITS.programPathSteps && !isDependency(path.start.file)
    );
  }

  async #followPaths(subjects: number[], isProgram: boolean): Promise<void> {
    if (subjects.length === 0) return;
    const { remote } = this.#state.session;
    this.#paths ??= new PathSearch(this.#state);
    await this.#paths.search(subjects, isProgram);
    await remote.work('groupPaths', null);
    const groups = await remote.ask('pathGroups', null);
    await this.#nameStarts();
    for (const { subjects: members, path } of groups) {
      const holding = this.#fromVariable(path);
      if (holding) for (const member of members) this.#shortestPaths.set(member, holding);
    }
  }

  /** A path starts with what the naming rule calls its first object. */
  async #nameStarts(): Promise<void> {
    const from = this.#searchedCount;
    this.#searchedCount = await this.#state.session.remote.ask('subjectCount', null);
    if (this.#searchedCount === from) return;
    await this.#bindings.searchStack(from);
    await this.#bindings.searchClosures(from);
  }

  /** A compiler's variable, such as `cache_1`, has no name, but the import behind it has. */
  #fromVariable({ starts, steps, exportsOf }: FoundPath): Path | null {
    for (const [skipped, subject] of starts.entries()) {
      const chosen = skipped < steps.length && this.#bindings.chosenFor(subject, this.#request.inner);
      if (chosen) return { start: variableOf(chosen), steps: steps.slice(skipped) };
    }
    if (exportsOf === undefined) return null;
    const name = `require(${JSON.stringify(exportsOf)})`;
    return { start: { name, file: null, line: null, position: 0 }, steps };
  }
}

/** The names by which the user asked for the subjects. */
function namesIn(selector: Selector): readonly string[] {
  if (selector.kind === 'instances') return [selector.className];
  return selector.kind === 'expression' ? selector.expression.names.slice(0, 1) : [];
}
