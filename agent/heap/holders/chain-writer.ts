import type { Warning } from '../../../src/results.js';
import type { Chain, ChainStart, ChainStep, Place } from '../../report/chain.js';
import { isObject } from '../graph/values.js';
import type { HeapIndex } from '../heap-index.js';
import type { AuthoredVariable } from '../scopes/declarations.js';
import type { Variable } from '../scopes/variables.js';
import type { Meaning, Outline } from './outlines.js';
import { isLoop, type Token } from './patterns.js';
import type { Origin, Starts } from './starts.js';

const NOWHERE: Place = { file: null, line: null };

/** Gives an outline the author's names, files and lines. Only here are a program's sources read. */
export class ChainWriter {
  /** Why a name or a line that was written may not be the author's. */
  readonly warnings = new Set<Warning>();
  readonly #index: HeapIndex;
  readonly #starts: Starts;
  #filesByExports: Map<number, string> | undefined;

  constructor(index: HeapIndex, starts: Starts) {
    this.#index = index;
    this.#starts = starts;
  }

  /** `keyed` has steps to write in place of some of the outline's tokens, by their index. */
  write({ origin, pattern }: Outline, keyed?: ReadonlyMap<number, ChainStep>): Chain {
    const steps = tidied(pattern.tokens.map((token, at) => keyed?.get(at) ?? this.#stepOf(token)));
    const keyAt = (at: number): string | undefined =>
      steps[at]?.kind === 'property' ? steps[at].key : undefined;
    const { declarations } = this.#index;
    switch (origin.kind) {
      case 'variable': {
        // Compiled code reaches an import or an export as a property, as in `store_1.users`.
        const [variable] = origin.variables;
        const key = origin.variables.length === 1 ? keyAt(0) : undefined;
        const member =
          variable && key !== undefined
            ? (this.#exportOf(origin.value, key) ?? declarations.member(variable, key))
            : null;
        if (member) return { start: this.#startAt(member), steps: steps.slice(1) };
        return {
          start: {
            ...this.#variableOf(origin.variables, isObject(this.#index.graph, origin.value)),
            kind: 'variable',
          },
          steps,
        };
      }
      case 'module-cache': {
        const key = keyAt(0) === 'exports' ? keyAt(1) : undefined;
        const exported = key === undefined ? null : declarations.exported(origin.file, key);
        if (exported) return { start: this.#startAt(exported), steps: steps.slice(2) };
        return { start: { kind: origin.kind, file: origin.file, line: null }, steps };
      }
      case 'es-module-cache': {
        const variable = this.#variableOf([origin.variable]);
        return {
          start: { kind: origin.kind, file: variable.file, line: variable.line },
          steps: [{ ...variable, kind: 'variable' }, ...steps],
        };
      }
      case 'node':
        return {
          start: { kind: 'node', ...NOWHERE },
          steps:
            origin.name === undefined
              ? withoutEngine(steps)
              : [{ kind: 'variable', name: origin.name, ...NOWHERE }, ...steps],
        };
      default:
        return { start: this.#rootOf(origin), steps: origin.kind === 'v8' ? withoutEngine(steps) : steps };
    }
  }

  /** The author's variable that a property stands for, if the object is the exports of a compiled CommonJS file. */
  #exportOf(object: number, key: string): AuthoredVariable | null {
    const { graph, declarations } = this.#index;
    if (!this.#filesByExports) {
      this.#filesByExports = new Map();
      for (let start = 0; start < this.#starts.count; start++) {
        const origin = this.#starts.origin(start);
        if (origin.kind === 'module-cache')
          this.#filesByExports.set(graph.property(this.#starts.value(start), 'exports'), origin.file);
      }
    }
    const file = this.#filesByExports.get(object);
    return file === undefined ? null : declarations.exported(file, key);
  }

  #rootOf(
    origin: Exclude<Origin, { kind: 'variable' | 'module-cache' | 'es-module-cache' | 'node' }>,
  ): ChainStart {
    if (origin.kind === 'global') return { kind: 'variable', name: origin.name, ...NOWHERE };
    if (origin.kind === 'handle') return { kind: 'handle', name: origin.name, ...NOWHERE };
    if (origin.kind !== 'timer') return { kind: origin.kind, ...NOWHERE };
    const { file, line } = this.#functionOf(origin.callback);
    const isNodes = this.#index.scripts.ofFunction(origin.callback)?.owner === 'hidden';
    return { kind: 'timer', name: isNodes ? `Node's ${origin.name}` : origin.name, file, line };
  }

  #startAt({ name, file, line, warning }: AuthoredVariable): ChainStart {
    if (warning) this.warnings.add(warning);
    return { kind: 'variable', name, file, line };
  }

  #stepOf(token: Token<Meaning>): ChainStep {
    if (isLoop(token)) {
      const alternatives = token.alternatives.map((group) => group.map((atom) => this.#stepOf(atom)));
      return alternatives.length === 0 ? { kind: 'gap' } : { kind: 'repeat', alternatives };
    }
    const { step, other } = token.meaning;
    const { detail } = step;
    switch (detail.kind) {
      case 'plain':
        return detail.step;
      case 'variable':
        return { kind: 'variable', ...this.#variableOf(detail.variables, detail.holdsObject) };
      case 'weakValue':
        return { kind: 'weakValue', map: other ? this.write(other) : null };
      case 'store':
        return { kind: 'store', storage: other ? this.write(other) : null };
      default:
        return { kind: detail.kind, ...this.#functionOf(detail.closure) };
    }
  }

  /** Several variables are those of a block, of which the snapshot does not show which one it is. */
  #variableOf(variables: readonly Variable[], holdsObject = false): { name: string } & Place {
    const { declarations } = this.#index;
    const fitting =
      holdsObject && variables.length > 1
        ? variables.filter((variable) => declarations.mayHoldObject(variable))
        : [];
    const written = (fitting.length > 0 ? fitting : variables).map((variable) => {
      const { name, scope } = variable;
      if (name === 'this' || (scope?.owner === 'hidden' && scope.script)) return { name, ...NOWHERE };
      const authored = declarations.variable(variable) ?? declarations.asGenerated(variable);
      if (authored.warning) this.warnings.add(authored.warning);
      return authored;
    });
    const { file, line } = written[0] ?? NOWHERE;
    const names = written.map(({ name }) => name).join(' or ');
    return { name: written.length > 1 ? `(${names})` : names, file, line };
  }

  #functionOf(closure: number): { name: string | null } & Place {
    const { name, file, line, owner } = this.#index.declarations.functionAt(closure);
    return owner === 'hidden' ? { name, ...NOWHERE } : { name, file, line };
  }
}

function isLink(step: ChainStep | undefined, ...links: string[]): boolean {
  return step?.kind === 'link' && links.includes(step.link);
}

function withoutEngine(steps: readonly ChainStep[]): ChainStep[] {
  return steps.filter((step) => !isLink(step, 'engine'));
}

/** Leaves out how an object leads to its `vm` context, which is by way of its prototypes and their functions. */
function tidied(steps: readonly ChainStep[]): ChainStep[] {
  const kept: ChainStep[] = [];
  for (const step of steps) {
    if (isLink(step, 'vmContext')) {
      const firstLink = kept.findLastIndex((earlier) => isLink(earlier, 'prototype', 'vmContext'));
      if (firstLink >= 0 && kept.length - firstLink <= 2) kept.length = firstLink;
      while (isLink(kept.at(-1), 'prototype', 'vmContext')) kept.pop();
    }
    kept.push(step);
  }
  return kept;
}
