import { withImportedFrom } from '../../src/resolve/imported-from.js';
import { applyNamingRule, type Candidate } from '../../src/resolve/naming-rule.js';
import type { Traits } from '../../src/resolve/probe.js';
import { findOnStack, type SubjectFindings } from '../../src/resolve/resolver.js';
import type { Stack } from '../../src/resolve/stack.js';
import { type VariableMatch, variableMatchesOf } from '../../src/resolve/variable-matches.js';
import { runAsync } from '../../src/steps.js';
import type { CapturedThread } from './captured-thread.js';
import type { Subjects } from './subject/subjects.js';
import { closureVariables, type OffStack } from './wide/variables.js';

/** The variables that hold each of a thread's subjects, as far as they have been searched. */
export class BindingSearch {
  readonly #state: CapturedThread;
  readonly #subjects: Subjects;
  readonly #traits = new Map<number, Traits>();
  readonly #onStack = new Map<number, SubjectFindings>();
  readonly #offStack = new Map<number, OffStack[]>();
  #stack: Stack | undefined;
  #searchedReadCount = 0;

  constructor(state: CapturedThread, subjects: Subjects) {
    this.#state = state;
    this.#subjects = subjects;
  }

  /** Searches the frames and the global object for the subjects from `from` on. */
  async searchStack(from: number): Promise<void> {
    const stack = await this.#state.scanStack();
    this.#stack = stack;
    const matches = new Map<number, VariableMatch[]>();
    for (const slot of stack.layout.globalSlots) {
      for (const [, subject] of stack.scans[slot]?.hits ?? []) matches.set(subject, []);
    }
    // The source may show a variable that V8 does not.
    if (this.#subjects.count === 1) matches.set(0, []);
    for (const match of await runAsync(variableMatchesOf(stack))) {
      matches.set(match.subject, matches.get(match.subject) ?? []);
      matches.get(match.subject)?.push(match);
    }
    await this.#examine([...matches].filter(([subject]) => subject >= from));
  }

  /** Searches the scopes that have been kept. A search for all subjects is left out if none have been added. */
  async searchClosures(from: number): Promise<void> {
    const { readCount } = this.#state.closures;
    if (from === 0 && readCount === this.#searchedReadCount) return;
    if (from === 0) this.#searchedReadCount = readCount;
    for (const [subject, found] of await closureVariables(this.#state, from))
      this.#offStack.set(subject, found);
  }

  /** Makes `traitsOf` and the warnings ready for these subjects. */
  complete(subjects: readonly number[]): Promise<void> {
    return this.#examine(
      subjects.filter((subject) => !this.#onStack.has(subject)).map((subject) => [subject, []]),
    );
  }

  /** Tells which declarations the imports of these subjects stand for. Those in the frames have it already. */
  async traceImports(subjects: readonly number[]): Promise<void> {
    const { session } = this.#state;
    const loaded = {
      listed: () => session.thread.scripts.listed.values(),
      script: (scriptId: string) => session.script(scriptId),
    };
    for (const variable of subjects.flatMap((subject) => this.#offStackOf(subject))) {
      if (!variable.declaredIn) continue;
      const { script, declaration } = variable.declaredIn;
      variable.candidate = await runAsync(withImportedFrom(variable.candidate, script, declaration, loaded));
      variable.declaredIn = undefined;
    }
  }

  traitsOf(subject: number): Traits | undefined {
    return this.#traits.get(subject);
  }

  isNamed(subject: number): boolean {
    return this.findingsOf(subject).candidates.length > 0;
  }

  /** The variable that names the subject. */
  chosenFor(subject: number, inner: boolean): Candidate | undefined {
    return applyNamingRule(this.findingsOf(subject).candidates, inner).chosen;
  }

  findingsOf(subject: number): SubjectFindings {
    const onStack = this.#onStack.get(subject);
    const candidates = [...(onStack?.candidates ?? [])];
    const isPrimitive = this.#isPrimitive(subject);
    const offStack = this.#offStackOf(subject);
    for (const { candidate } of offStack) {
      if (candidates.some((other) => isSameVariable(other, candidate))) continue;
      candidates.push(
        isPrimitive ? { ...candidate, binding: { ...candidate.binding, evidence: 'source' } } : candidate,
      );
    }
    const warnings = () => [
      ...(onStack?.warnings() ?? []),
      ...offStack.flatMap(({ warning }) => warning ?? []),
    ];
    return { candidates, warnings, ...(onStack?.passedAs && { passedAs: onStack.passedAs }) };
  }

  #isPrimitive(subject: number): boolean {
    return this.#traits.get(subject)?.hasIdentity === false;
  }

  #offStackOf(subject: number): OffStack[] {
    return (this.#isPrimitive(subject) ? this.#subjects.origins : this.#offStack)?.get(subject) ?? [];
  }

  async #examine(subjects: readonly [number, VariableMatch[]][]): Promise<void> {
    const stack = this.#stack;
    if (subjects.length === 0 || !stack) return;
    const all = await this.#state.session.remote.ask(
      'traits',
      subjects.map(([subject]) => subject),
    );
    for (const [index, [subject, matches]] of subjects.entries()) {
      const traits = all[index] as Traits;
      const subjectSource = subject === 0 ? this.#subjects.subjectSource : undefined;
      this.#traits.set(subject, traits);
      this.#onStack.set(
        subject,
        await runAsync(findOnStack(stack, matches, { subject, traits, subjectSource })),
      );
    }
  }
}

/** A variable is seen through every function that shares its scope, and through the frames too. */
function isSameVariable({ binding: a, declarationOrder }: Candidate, other: Candidate): boolean {
  const b = other.binding;
  return (
    a.name === b.name && a.file === b.file && (a.line === null || declarationOrder === other.declarationOrder)
  );
}
