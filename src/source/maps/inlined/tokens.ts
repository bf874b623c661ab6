import { type Range, type Scope, scopeAt, type Variable, variableNamed } from '../../outline/model.js';
import type { SourceFile } from '../../source-file.js';
import { isProperty } from '../words.js';

/** A function in the script, or in a source. */
export interface Definition {
  file: SourceFile;
  scope: Scope;
}

/** A word or a string in a function. */
export interface Token {
  start: number;
  /** A property has a dot before it, and a string a quote. */
  text: string;
  /** The variable that it names, if the file declares one. */
  variable: Variable | undefined;
  /** The property that is read from it, or ''. */
  member: string;
  /** It is not in a function inside this one. */
  isOwn: boolean;
}

/** The tokens need not be exact: one that is misread on one side finds no partner on the other. */
const TOKEN = /\/\/.*|\/\*[\s\S]*?\*\/|(["'])((?:\\.|(?!\1).)*)\1|([\p{ID_Start}$_#][\p{ID_Continue}$]*)/gu;
const MEMBER = /!?\s*\??\.([\p{ID_Continue}$#]+)/uy;
/** Words that a minifier adds, drops or replaces at will. */
const UNSTABLE =
  /^(async|const|continue|else|false|for|function|if|let|null|return|true|undefined|var|void|while)$/;

export function tokensOf({ file: { text, outline }, scope }: Definition): Token[] {
  return [...text.slice(scope.start, scope.end).matchAll(TOKEN)].flatMap((match) => {
    const [, quote, string, word] = match;
    if (!outline || (!quote && !word)) return [];
    const start = scope.start + match.index;
    const around = scopeAt(outline, start + 1);
    const isMember = isProperty(text, start);
    if (word && !isMember && UNSTABLE.test(word)) return [];
    const end = start + match[0].length;
    const isKey = text[end] === ':' && /[{,]\s*$/.test(text.slice(Math.max(0, start - 20), start));
    const isName = word && !isMember && !(isKey && !outline.declarations.has(start));
    MEMBER.lastIndex = end;
    return {
      start,
      text: word ? (isMember ? `.${word}` : word) : `"${string}`,
      variable: isName ? variableNamed(word, around) : undefined,
      member: MEMBER.exec(text)?.[1] ?? '',
      isOwn: around.owner === scope.owner,
    };
  });
}

/** The properties and strings in a function, which a minifier leaves alone. */
export function landmarksOf(tokens: readonly Token[]): Set<string> {
  return new Set(tokens.map(({ text }) => text).filter((text) => /^[."]/.test(text)));
}

export function within(tokens: readonly Token[], { start, end }: Range): Token[] {
  return tokens.filter((token) => start <= token.start && token.start < end);
}

/** The functions directly inside a scope. */
export function functionsIn({ children }: Scope): Scope[] {
  return children.flatMap((child) => (child.kind === 'function' ? [child] : functionsIn(child)));
}

/** The variables that a function declares, in its blocks too, in the order of the text. */
export function variablesIn(scope: Scope): Variable[] {
  const inner = scope.children.filter(({ kind }) => kind !== 'function').flatMap(variablesIn);
  return [...(scope.variables?.values() ?? []), ...inner].sort((a, b) => a.start - b.start);
}

/** Pairs the nth item of one list that has a key with the nth of the other, for each key that both have equally often. */
export function pairedByKey<T>(
  [ours, theirs]: [readonly T[], readonly T[]],
  keyOf: (item: T, side: 0 | 1) => string | undefined,
): [T, T][] {
  const groups = new Map<string, [T[], T[]]>();
  for (const side of [0, 1] as const) {
    for (const item of side === 0 ? ours : theirs) {
      const key = keyOf(item, side);
      if (key === undefined) continue;
      const group = groups.get(key) ?? [[], []];
      groups.set(key, group);
      group[side].push(item);
    }
  }
  return [...groups.values()].flatMap(([left, right]) =>
    left.length === right.length ? left.map((item, index): [T, T] => [item, right[index] as T]) : [],
  );
}
