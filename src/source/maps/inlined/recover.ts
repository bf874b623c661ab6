import { LIMITS } from '../../../limits.js';
import type { Steps } from '../../../steps.js';
import { type Range, type Scope, scopeAt, type Variable, variableNamed } from '../../outline/model.js';
import { isDependency } from '../../paths.js';
import { afterAlias, isRelative } from '../../specifiers.js';
import { declarationThrough } from '../declarations.js';
import { leadBefore } from '../line-code.js';
import type { Mapping } from '../mappings.js';
import { type Origin, SourceMap } from '../source-map.js';
import type { ReadFiles } from '../sources.js';
import { wordAt } from '../words.js';
import { Originals } from './originals.js';
import { type Link, Pairing } from './pairing.js';
import { type Definition, functionsIn, landmarksOf, type Token, tokensOf } from './tokens.js';

const FUNCTION_START = /(\(*)(?:(?:async\s+)?function\b|(?:async\s*)?(?:\([^()]{0,200}\)|[\w$]+)\s*=>)/y;
/** The least share of the author's properties and strings that a minified function has. The rest may be dead code. */
const LEAST_LIKENESS = 0.6;

/**
 * webpack's own minifier moves a function that is used once to that use, and maps the whole of it to the name that
 * stood there. This adds the mappings for such functions, by comparing each with the function of that name.
 */
export function* withInlinedFunctions(map: SourceMap, readFiles: ReadFiles): Steps<SourceMap> {
  const recovery = new Recovery(map, new Originals(map.listed, readFiles));
  for (const source of map.sources) {
    if (!source.isEmbedded || isDependency(source.path)) continue;
    for (const index of map.entriesOf(source)) {
      FUNCTION_START.lastIndex = map.mappings.startOf(index);
      const opening = FUNCTION_START.exec(map.generated.text);
      // Every other minifier maps something inside the function, so its output is not even parsed.
      const isUnmapped =
        index + 1 === map.mappings.count || map.mappings.startOf(index + 1) > FUNCTION_START.lastIndex + 1;
      const origin = opening && isUnmapped ? map.originOfEntry(index) : undefined;
      if (origin) yield* recovery.at(origin, origin.from + (opening?.[1]?.length ?? 0));
    }
  }
  return recovery.result();
}

class Recovery {
  readonly #map: SourceMap;
  readonly #originals: Originals;
  readonly #added: Mapping[] = [];
  readonly #lost: Range[] = [];
  readonly #authored = new Map<Variable, Variable | undefined>();

  constructor(map: SourceMap, originals: Originals) {
    this.#map = map;
    this.#originals = originals;
  }

  result(): SourceMap {
    const map = this.#map;
    if (this.#added.length + this.#lost.length === 0) return map;
    return new SourceMap(map.generated, map.mappings.with(this.#added), this.#originals.sources, this.#lost);
  }

  /** Recovers the function that starts at an offset of the script, if its origin is a name that stands for one. */
  *at({ source: { file }, offset }: Origin, start: number): Steps<void> {
    const { generated } = this.#map;
    const name = file && offset !== undefined ? wordAt(file.text, offset) : '';
    if (!file || offset === undefined || /^(|async|function)$/.test(name) || !file.outline) return;
    const variable = variableNamed(name, scopeAt(file.outline, offset));
    if (!variable || variable.start === offset || !isProgramFunction(variable) || !generated.outline) return;
    const scope = scopeAt(generated.outline, start + 1);
    if (scope.kind !== 'function' || scope.start !== start || this.#map.describes(scope)) return;

    const original = yield* this.#originals.behind(file, variable);
    if (original && this.#likeness(scope, original) > 0) yield* this.#link(scope, original);
    else this.#lost.push(scope);
    this.#add(file, { from: scope.end, to: offset });
  }

  *#link(scope: Scope, original: Definition): Steps<void> {
    const generated = { file: this.#map.generated, scope };
    const tokens: [Token[], Token[]] = [tokensOf(generated), tokensOf(original)];
    for (const { variable } of tokens[0]) {
      const isOuter = variable && (variable.start < scope.start || variable.start >= scope.end);
      if (isOuter && !this.#authored.has(variable))
        this.#authored.set(variable, declarationThrough(this.#map, variable)?.variable);
    }
    const { text } = generated.file;
    const head = scope.owner.kind === 'arrow' ? scope.start : text.indexOf('(', scope.start);
    const inner = yield* this.#innerFunctions(scope, original, tokens[1]);
    const links: Link[] = [
      { from: head, to: original.scope.start },
      ...(text[scope.end - 1] === '}' ? [{ from: scope.end - 1, to: original.scope.end - 1 }] : []),
      ...inner.map(({ child, use }) => ({ from: child.end, to: use })),
      ...new Pairing([generated, original], tokens, this.#authored).links(),
    ];
    for (const link of links) {
      const lead = leadBefore(text, link.from);
      if (lead > 0) this.#add(original.file, { from: link.from - lead, to: link.to });
      this.#add(original.file, link);
    }
    for (const { child, found } of inner) yield* this.#link(child, found);
  }

  /** Each function in a moved one is either one that the author wrote there, or another that was moved into it. */
  *#innerFunctions(
    scope: Scope,
    { file, scope: written }: Definition,
    tokens: readonly Token[],
  ): Steps<{ child: Scope; found: Definition; use: number }[]> {
    const children = functionsIn(scope);
    const candidates = functionsIn(written).map((own) => ({ found: { file, scope: own }, use: own.end - 1 }));
    const kept = new Set([...this.#authored.values()].map((variable) => variable?.name));
    for (const { variable, start, isOwn } of children.length > 0 ? tokens : []) {
      const isMoved = isOwn && variable && !kept.has(variable.name) && isProgramFunction(variable);
      const found = isMoved ? yield* this.#originals.behind(file, variable) : undefined;
      if (found && !candidates.some((one) => one.found.scope === found.scope))
        candidates.push({ found, use: start });
    }
    const likenesses = children.map((child) => candidates.map(({ found }) => this.#likeness(child, found)));
    const bests = likenesses.map((row) => {
      const top = Math.max(Number.MIN_VALUE, ...row);
      return candidates.filter((_, index) => row[index] === top);
    });
    return children.flatMap((child, index) => {
      // Functions that look alike are paired in their order, if both sides have equally many.
      const best = bests[index] ?? [];
      const rivals = children.filter((_, other) => best[0] !== undefined && bests[other]?.includes(best[0]));
      const partner = rivals.length === best.length ? best[rivals.indexOf(child)] : undefined;
      if (!partner) this.#lost.push(child);
      return partner ? { child, ...partner } : [];
    });
  }

  /** More for a generated function that is more like the author's, and 0 if it cannot be that function. */
  #likeness(scope: Scope, original: Definition): number {
    const [ours, theirs] = [scope.owner, original.scope.owner];
    const isSameKind = ours.isAsync === theirs.isAsync && ours.isGenerator === theirs.isGenerator;
    const isTooLong = [scope, original.scope].some(({ start, end }) => end - start > LIMITS.comparedChars);
    if (!isSameKind || isTooLong || ours.parameters.length > theirs.parameters.length) return 0;
    const running = landmarksOf(tokensOf({ file: this.#map.generated, scope }));
    const written = landmarksOf(tokensOf(original));
    const shared = [...written].filter((landmark) => running.has(landmark)).length;
    if (shared < written.size * LEAST_LIKENESS) return 0;
    const sameCount = ours.parameters.length === theirs.parameters.length ? 1 : 0;
    return (shared + 1) / (running.size + written.size - shared + 1) + sameCount;
  }

  #add(file: Definition['file'], { from, to, name }: Link): void {
    const source = this.#originals.sources.findIndex((candidate) => candidate?.file === file);
    this.#added.push({ start: from, source, ...file.lines.placeOf(to), name, isOutside: false });
  }
}

function isProgramFunction({ initial }: Variable): boolean {
  if (initial.kind !== 'import') return initial.kind === 'function';
  return isRelative(initial.from) || afterAlias(initial.from) !== undefined;
}
