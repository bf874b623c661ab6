import { identifierAt } from '../source-file.js';

const WORD_PART = /[\p{ID_Continue}$]/u;
const WORDS = /[\p{ID_Continue}$]+/gu;

/** Words that a minifier keeps, and that start a statement or an expression. */
export const KEYWORD =
  /^(async|await|class|const|constructor|export|function|if|import|let|new|return|this|throw|var)$/;

/** Whether a name in the generated code is the author's, or the author's as a bundler makes it unique. */
export function isSpellingOf(generated: string, authored: string): boolean {
  if (authored === '' || !generated.includes(authored)) return false;
  const isNumbered = (rest: string): boolean => /^([_$]?\d+)?$/.test(rest);
  const at = generated.lastIndexOf(authored);
  return (at === 0 || generated[at - 1] === '_') && isNumbered(generated.slice(at + authored.length));
}

export function splitsWord(text: string, offset: number): boolean {
  return WORD_PART.test(text[offset - 1] ?? '') && WORD_PART.test(text[offset] ?? '');
}

/** The identifier that starts at an offset; '' in the middle of one. */
export function wordAt(text: string, offset: number): string {
  return splitsWord(text, offset) ? '' : identifierAt(text, offset);
}

export function isProperty(text: string, offset: number): boolean {
  return text[offset - 1] === '.' && text[offset - 2] !== '.';
}

/** The offsets between `start` and `end` of the words for which `name` can stand. The exact word comes first. */
export function occurrences(text: string, start: number, end: number, name: string): number[] {
  const words = [...text.slice(start, end).matchAll(WORDS)].filter(([word]) => isSpellingOf(name, word));
  const exact = words.filter(([word]) => word === name);
  return (exact.length > 0 ? exact : words).map(({ index }) => start + index);
}

/** A name as a part of a pattern that has the `u` flag. */
export function escaped(name: string): string {
  return name.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}
