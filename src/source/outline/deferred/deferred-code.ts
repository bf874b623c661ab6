import { LIMITS } from '../../../limits.js';
import { lastAtOrBefore } from '../../lines.js';
import { contains, type Range, type Scope, startOf } from '../model.js';
import type { Skim } from './skim.js';

const WORD_PART = /[\w$]/;
const PLAIN_KEY = /^#?[A-Za-z_$][\w$]*$/;
const AFTER_CALLEE = /["'`]?\s*[()\]`?/]/y;

/** Which places with a word call for their function to be read. */
export interface MentionSearch {
  /** The word is the name of a variable of this scope. */
  scope?: Scope;
  isWanted?(offset: number): boolean;
  /** Nothing from this position on can change the answer. */
  isDone?(offset: number): boolean;
}

/**
 * The functions and long literals of a large script that are still unread. Whatever a body does to a variable or a property, it
 * must spell its name. So an answer is complete once the functions with that word in their text have been read.
 */
export class DeferredCode {
  /** The number of functions and literals that are known and unread. */
  unreadCount = 0;
  readonly #text: string;
  readonly #top: Scope;
  readonly #skim: Skim;
  #searchedChars = 0;

  constructor(text: string, top: Scope, skim: Skim) {
    this.#text = text;
    this.#top = top;
    this.#skim = skim;
  }

  /** Reads the functions around a position. It stops at a scope inside `from` that declares `name`, and gives that. */
  readAt(offset: number, from: Scope = this.#top, name?: string): Scope | undefined {
    for (let scope = from; this.unreadCount > 0; ) {
      // Asking a function's scope for its variables or a child reads it.
      const child = scope.childFrom(offset);
      if (!child || offset >= child.end) break;
      if (name !== undefined && child.variables?.has(name)) return child;
      scope = child;
    }
    return undefined;
  }

  /** Reads the functions that overlap a range, until the answer is known. */
  readAll(range: Range = this.#top, isDone = (): boolean => false): void {
    const pending = [this.#top];
    for (let scope = pending.pop(); scope && this.unreadCount > 0 && !isDone(); scope = pending.pop()) {
      for (const child of scope.children.toReversed())
        if (child.start < range.end && child.end > range.start) pending.push(child);
    }
  }

  readMentions(word: string, { scope, isWanted, isDone }: MentionSearch = {}): void {
    // Many searches take longer than reading everything does.
    if (this.#searchedChars > this.#text.length * LIMITS.searchesBeforeParsing) this.readAll();
    if (this.unreadCount === 0) return;
    const { start, end } = scope ?? this.#top;
    const text = this.#text.slice(start, end);
    let at = text.indexOf(word);
    for (; at >= 0 && !isDone?.(start + at); at = text.indexOf(word, at + word.length)) {
      if (WORD_PART.test(text[at - 1] ?? '') || WORD_PART.test(text[at + word.length] ?? '')) continue;
      if (isWanted && !isWanted(start + at)) continue;
      const shadowing = this.readAt(start + at, scope, scope && word);
      if (shadowing) at = shadowing.end - start - word.length;
    }
    this.#searchedChars += at < 0 ? text.length : at;
  }

  /** As `readMentions`, for a property's key. One that is no name, such as `1`, can be spelt in many ways. */
  readKey(key: string, search: MentionSearch = {}): void {
    if (PLAIN_KEY.test(key)) this.readMentions(key, search);
    else this.readAll(this.#top, () => search.isDone?.(0) ?? false);
  }

  /** Reads the functions with a `delete a.b` or a `++a.b`, where the key is far from the operator. */
  readPrefixes(): void {
    for (const offset of this.#skim.prefixes.splice(0)) this.readAt(offset);
  }

  mayBeAssigned(offset: number): boolean {
    const { targets } = this.#skim;
    const target = targets[lastAtOrBefore(targets, offset, startOf)];
    return target !== undefined && contains(target, offset);
  }

  /** Whether the word that ends at a position may be the last one of a callee. */
  mayBeCalled(end: number): boolean {
    AFTER_CALLEE.lastIndex = end;
    return AFTER_CALLEE.test(this.#text);
  }

  /** Whether the word at a position may be the `b` of `a.b` or of `a['b']`. */
  mayBeKey(offset: number): boolean {
    return /[."'`]/.test(this.#text[offset - 1] ?? '');
  }

  /** Whether the word at a position is certainly the `b` of `a.b`. A dot before white space may end a comment. */
  isAfterDot(offset: number): boolean {
    return this.#text[offset - 1] === '.' && this.#text[offset - 2] !== '.';
  }
}
