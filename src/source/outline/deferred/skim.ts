/*
 * One quick pass over a script that pairs its braces, so that the parser can jump over the body of a function. It
 * knows only what could hide a brace: strings, comments, templates and regular expressions. A parser's own tokenizer
 * takes several times as long.
 */
import { LIMITS } from '../../../limits.js';
import type { Range } from '../model.js';

export interface Skim {
  /** The position of each `}` by that of its `{`, and the same for square brackets that are far apart. */
  closings: Map<number, number>;
  /** Each `this` and `arguments`, which mean something of the function around them. */
  inherited: number[];
  /** Each name or pair of brackets that may be the target of an assignment. They are in order, and don't overlap. */
  targets: Range[];
  /** Each `delete`, `++` or `--` that may stand before a property. */
  prefixes: number[];
  /** Whether a `/` was taken for the start of a regular expression, wherever only the grammar can tell for sure. */
  guesses: Map<number, boolean>;
  /** What no search of the text would find, such as a name with an escape, or a key that is apart from its dot. */
  oddities: number[];
}

/** A key is a word after a dot, which is never a keyword. */
type Token = 'word' | 'key' | 'literal' | 'increment' | 'operator' | '.' | ')' | ']' | '}';

const REGEX = /\/(?:[^\\/[\n\r\u2028\u2029]|\\.|\[(?:[^\\\]\n\r\u2028\u2029]|\\.)*\])+\//y;
const LINE_BREAK = /[\n\r\u2028\u2029]/g;
const BEFORE_EXPRESSION =
  /^(case|default|delete|do|else|extends|in|instanceof|new|return|throw|typeof|void)$/;
/** These are keywords in some places, and may be variables in others. */
const MAYBE_BEFORE_EXPRESSION = /^(await|of|yield)$/;
/** A statement may start after the parentheses that follow these. */
const BEFORE_CONDITION = /(await|for|if|while|with)(?![\w$])/y;
const ASSIGNMENT = /(?:[-+*/%&|^]|\*\*|<<|>>>?|&&|\|\||\?\?)?=(?![=>])/y;
/** The text of a string with an escape, if its value may still be a name of ASCII characters. */
const ESCAPED_NAME =
  /^(?:[\w$#]|\\\r\n|\\(?:x|u00)[2-7]|\\u\{0*[2-7][\da-fA-F]\}|\\0[4-7]|\\[^0bfnrtuvx'"`\\])*$/;
const ESCAPED_NAME_CHARS = 1000;

const SPACE = 32;
const BACKSLASH = 92;
const ASCII = 128;
const IS_WORD = Uint8Array.from({ length: ASCII }, (_, code) =>
  Number(/[\w$#\\]/.test(String.fromCharCode(code))),
);
/** Stands for a position, where the text can't be skimmed. */
const GIVE_UP = -1;

/** `null` if the text is not plain JavaScript, or is too odd to skim. */
export function skim(text: string): Skim | null {
  const skimmer = new Skimmer(text);
  return skimmer.run() ? skimmer.found : null;
}

/** Each method that reads a token takes its start, and gives the position after it. */
class Skimmer {
  readonly found: Skim = {
    closings: new Map(),
    inherited: [],
    targets: [],
    prefixes: [],
    guesses: new Map(),
    oddities: [],
  };
  readonly #text: string;
  /** The brackets that are open. A template's `${` is at its `$`. */
  readonly #open: number[] = [];
  /** For each open parenthesis, where the word before it starts, or -1. */
  readonly #wordsBefore: number[] = [];
  #wordBeforeClosed = -1;
  /** The last token. A closing bracket counts from the opening one. */
  #last: Token = 'operator';
  #lastStart = 0;
  #lastEnd = 0;
  /** The last token is a word that follows `++` or `--`. */
  #isIncremented = false;

  constructor(text: string) {
    this.#text = text;
  }

  run(): boolean {
    const text = this.#text;
    let at = text.startsWith('#!') ? this.#lineEnd(0) : 0;
    while (at !== GIVE_UP && at < text.length) {
      const code = text.charCodeAt(at);
      if (code <= SPACE) at++;
      else at = code >= ASCII || IS_WORD[code] === 1 ? this.#word(at) : this.#punctuation(at);
    }
    return at !== GIVE_UP && this.#open.length === 0;
  }

  #token(kind: Token, start: number, end: number): number {
    if (this.#isIncremented && /[\w.[(`]/.test(this.#text[start] ?? '')) this.found.prefixes.push(start);
    this.#isIncremented = kind === 'word' && this.#last === 'increment';
    this.#last = kind;
    this.#lastStart = start;
    this.#lastEnd = end;
    return end;
  }

  /** Notes that the last token may be assigned. */
  #noteTarget(): void {
    if (this.#last === 'operator' || this.#last === 'literal' || this.#last === 'increment') return;
    const { targets } = this.found;
    while ((targets.at(-1)?.start ?? -1) >= this.#lastStart) targets.pop();
    targets.push({ start: this.#lastStart, end: this.#lastEnd });
  }

  #word(start: number): number {
    const text = this.#text;
    let end = start;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (code < ASCII ? IS_WORD[code] === 0 : /\s/.test(text[end] as string)) break;
      if (code !== BACKSLASH) continue;
      this.found.oddities.push(end);
      this.found.inherited.push(end);
      if (text[end + 2] === '{') end = Math.max(end, text.indexOf('}', end));
    }
    const length = end - start;
    if (length === 0) return start + 1;
    if (this.#last === '.') {
      if (this.#lastEnd < start) this.found.oddities.push(start);
      return this.#token('key', start, end);
    }
    if (length === 2 && (text.startsWith('of', start) || text.startsWith('in', start))) this.#noteTarget();
    else if (length === 6 && text.startsWith('delete', start)) this.found.prefixes.push(start);
    else if (
      length === 4 ? text.startsWith('this', start) : length === 9 && text.startsWith('arguments', start)
    )
      this.found.inherited.push(start);
    this.#token('word', start, end);
    if (this.#isIncremented) this.#noteTarget();
    return end;
  }

  #punctuation(at: number): number {
    const text = this.#text;
    const mark = text[at];
    switch (mark) {
      case ',':
      case ';':
      case ':':
        return this.#token('operator', at, at + 1);
      case '.':
        return text.startsWith('...', at)
          ? this.#token('operator', at, at + 3)
          : this.#token('.', at, at + 1);
      case '(':
      case '[':
      case '{':
        if (this.#last === 'increment') this.found.oddities.push(at);
        if (mark === '(') this.#wordsBefore.push(this.#last === 'word' ? this.#lastStart : -1);
        this.#open.push(at);
        return this.#token('operator', at, at + 1);
      case ')':
      case ']':
      case '}':
        return this.#close(at, mark);
      case '"':
      case "'":
      case '`':
        return this.#string(at, mark);
      case '/':
        return this.#slash(at);
      default:
        return this.#operator(at);
    }
  }

  #close(at: number, mark: ')' | ']' | '}'): number {
    const start = this.#open.pop() ?? GIVE_UP;
    const opening = this.#text[start];
    if (opening === '$' && mark === '}') return this.#string(at, '`');
    if (opening !== (mark === ')' ? '(' : mark === ']' ? '[' : '{')) return GIVE_UP;
    if (mark === '}' || (mark === ']' && at - start > LIMITS.wholeLiteralChars))
      this.found.closings.set(start, at);
    if (mark === ')') this.#wordBeforeClosed = this.#wordsBefore.pop() ?? -1;
    return this.#token(mark, start, at + 1);
  }

  #operator(at: number): number {
    const text = this.#text;
    const mark = text[at];
    if ((mark === '+' || mark === '-') && text[at + 1] === mark) {
      // A script may have the comments of HTML.
      if (text.startsWith('<!--', at - 2) || (text[at + 2] === '>' && this.#isAfterBreak(at))) return GIVE_UP;
      this.#noteTarget();
      return this.#token('increment', at, at + 2);
    }
    ASSIGNMENT.lastIndex = at;
    if (this.#last !== 'operator' && ASSIGNMENT.test(text)) this.#noteTarget();
    return this.#token('operator', at, at + 1);
  }

  /** A string, or a template as far as its end or its next `${`. */
  #string(start: number, quote: string): number {
    const text = this.#text;
    let hasEscape = false;
    for (let at = start + 1; at < text.length; at++) {
      const mark = text[at];
      if (mark === '\\') {
        hasEscape = true;
        at += text.startsWith('\r\n', at + 1) ? 2 : 1;
      } else if (mark === quote) {
        if (hasEscape && at - start < ESCAPED_NAME_CHARS && ESCAPED_NAME.test(text.slice(start + 1, at)))
          this.found.oddities.push(start);
        return this.#token('literal', start, at + 1);
      } else if (quote !== '`') {
        if (mark === '\n') break;
      } else if (mark === '$' && text[at + 1] === '{') {
        this.#open.push(at);
        return this.#token('operator', at, at + 2);
      }
    }
    return GIVE_UP;
  }

  #slash(at: number): number {
    const text = this.#text;
    const next = text[at + 1];
    if (next === '/') return this.#lineEnd(at);
    if (next === '*') {
      const end = text.indexOf('*/', at + 2);
      return end < 0 ? GIVE_UP : end + 2;
    }
    // Every element of JSX ends with `</` or with `/>`.
    if (text[at - 1] === '<') return GIVE_UP;
    if (!this.#startsRegex(at)) return next === '>' ? GIVE_UP : this.#operator(at);
    REGEX.lastIndex = at;
    return REGEX.test(text) ? this.#token('literal', at, REGEX.lastIndex) : GIVE_UP;
  }

  #startsRegex(at: number): boolean {
    const guess = (isRegex: boolean): boolean => {
      this.found.guesses.set(at, isRegex);
      return isRegex;
    };
    const last = this.#last;
    if (last === 'operator') return true;
    if (last === '}') return guess(true);
    if (last === 'increment') return guess(false);
    const word = last === 'word' ? this.#text.slice(this.#lastStart, this.#lastEnd) : '';
    if (BEFORE_EXPRESSION.test(word)) return true;
    if (MAYBE_BEFORE_EXPRESSION.test(word)) return guess(true);
    BEFORE_CONDITION.lastIndex = this.#wordBeforeClosed;
    if (last === ')' && this.#wordBeforeClosed >= 0 && BEFORE_CONDITION.test(this.#text)) return guess(true);
    // A semicolon is implied before it in `let a \n /b/`, but not in `c = a \n /b/ d`.
    return this.#isAfterBreak(at) && guess(false);
  }

  #isAfterBreak(at: number): boolean {
    return this.#text.slice(this.#lastEnd, at).search(LINE_BREAK) >= 0;
  }

  #lineEnd(at: number): number {
    LINE_BREAK.lastIndex = at;
    return LINE_BREAK.test(this.#text) ? LINE_BREAK.lastIndex - 1 : this.#text.length;
  }
}
