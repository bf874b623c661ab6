import type * as Syntax from 'acorn';
import { LIMITS } from '../../../limits.js';
import { lastAtOrBefore } from '../../lines.js';
import { type Range, startOf } from '../model.js';
import type { Skim } from './skim.js';

/** The body of a function that the parser has jumped over. */
export interface SkippedBody {
  hasUseStrict: boolean;
  /** The functions in it are jumped over in their turn. */
  parse(): Syntax.Statement[];
}

export type FunctionNode = Syntax.Function & { skippedBody?: SkippedBody };

/** While `isSkipped` holds, the literal is unparsed. Reading its properties or its elements parses it. */
export type LiteralNode = (Syntax.ObjectExpression | Syntax.ArrayExpression) & { isSkipped?: boolean };

/** Where a parser stands, and what it knows of the code around that place. */
interface ParserState {
  pos: number;
  strict: boolean;
  scopeStack: unknown[];
  context: unknown[];
}

/** The members of acorn's parser that a plugin may use, and that its types leave out. */
interface ParserInternals extends ParserState {
  start: number;
  end: number;
  parse(): Syntax.Program;
  nextToken(): void;
  parseBlock(opensScope: boolean): Syntax.BlockStatement;
  parseExprAtom(patternErrors?: unknown, isInForHead?: unknown, isAfterNew?: unknown): Syntax.Expression;
  parseFunctionBody(node: FunctionNode, isArrow: boolean, isMethod: boolean, isInForHead: unknown): void;
  strictDirective(start: number): boolean;
  readRegexp(): void;
  declareName(): void;
  checkLocalExport(): void;
}

/** One text, and what is found out while its parts are parsed. */
export interface Parsing {
  text: string;
  options: Syntax.Options;
  skim: Skim;
  /** Where the regular expressions start, in the parts that have been parsed. */
  regexes: Set<number>;
}

/** What may be the key `then`, which decides what `await` does with an object. */
const THEN_KEY = /\bthen["'`]?\s*[:(,})\]/]/;

function hasAny(positions: readonly number[], { start, end }: Range): boolean {
  return (positions[lastAtOrBefore(positions, end, (position) => position)] ?? -1) >= start;
}

/** Whether the code around a literal can be outlined without a look into it. */
function isSelfContained({ text, skim }: Parsing, literal: Range): boolean {
  const target = skim.targets[lastAtOrBefore(skim.targets, literal.end - 1, startOf)];
  if (target && target.end > literal.start) return false;
  if (hasAny(skim.inherited, literal) || hasAny(skim.oddities, literal)) return false;
  return !THEN_KEY.test(text.slice(literal.start, literal.end));
}

/** Makes an acorn that leaves the bodies of functions and long literals empty, with the way to parse each later. */
export function jumpingParser(acorn: typeof Syntax.Parser): (parsing: Parsing) => Syntax.Program {
  const Base = acorn as unknown as new (options: Syntax.Options, text: string) => ParserInternals;

  class JumpingParser extends Base {
    readonly #parsing: Parsing;

    constructor(parsing: Parsing, state?: ParserState) {
      super(parsing.options, parsing.text);
      this.#parsing = parsing;
      if (!state) return;
      Object.assign(this, state);
      this.nextToken();
    }

    override parseFunctionBody(
      node: FunctionNode,
      isArrow: boolean,
      isMethod: boolean,
      isInForHead: unknown,
    ): void {
      const { text, skim } = this.#parsing;
      const end = text[this.start] === '{' ? skim.closings.get(this.start) : undefined;
      // The function around an arrow function has to know what that does with `this` and `arguments`.
      if (end !== undefined && !(isArrow && hasAny(skim.inherited, { start: node.start, end }))) {
        node.skippedBody = this.#skipBody();
        this.pos = end;
      }
      super.parseFunctionBody(node, isArrow, isMethod, isInForHead);
    }

    #skipBody(): SkippedBody {
      const parsing = this.#parsing;
      const hasUseStrict = this.strictDirective(this.end);
      const state = this.#stateBeforeBracket();
      state.strict ||= hasUseStrict;
      return { hasUseStrict, parse: () => new JumpingParser(parsing, state).parseBlock(false).body };
    }

    override parseExprAtom(
      patternErrors?: unknown,
      isInForHead?: unknown,
      isAfterNew?: unknown,
    ): Syntax.Expression {
      const { start } = this;
      const parsing = this.#parsing;
      const closing = parsing.skim.closings.get(start) ?? start;
      const isLong = closing - start > LIMITS.wholeLiteralChars;
      if (!isLong || !isSelfContained(parsing, { start, end: closing + 1 }))
        return super.parseExprAtom(patternErrors, isInForHead, isAfterNew);
      const state = this.#stateBeforeBracket();
      this.pos = closing;
      const node = super.parseExprAtom() as LiteralNode;
      const field = node.type === 'ObjectExpression' ? 'properties' : 'elements';
      const get = (): unknown => {
        const value: unknown = Reflect.get(new JumpingParser(parsing, state).#parseWholeAtom(), field);
        Object.defineProperty(node, field, { value });
        node.isSkipped = false;
        return value;
      };
      node.isSkipped = true;
      return Object.defineProperty(node, field, { get });
    }

    #parseWholeAtom(): Syntax.Expression {
      return super.parseExprAtom();
    }

    #stateBeforeBracket(): ParserState {
      return {
        pos: this.start,
        strict: this.strict,
        scopeStack: this.scopeStack.slice(),
        // An opening brace has added a context, and will do so when it is read again.
        context: this.context.slice(0, this.#parsing.text[this.start] === '{' ? -1 : undefined),
      };
    }

    override readRegexp(): void {
      super.readRegexp();
      this.#parsing.regexes.add(this.start);
    }

    // acorn keeps the declared names only to refuse repeats, in lists that take seconds to search in a large scope.
    override declareName(): void {}
    override checkLocalExport(): void {}
  }

  return (parsing) => new JumpingParser(parsing).parse();
}
