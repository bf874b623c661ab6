import { type AnyNode, parseExpressionAt } from 'acorn';
import { AutonameError, messageOf } from '../../../src/errors.js';
import type { Site } from '../../../src/resolve/stack.js';
import { declarationNamed, routeTo } from '../../../src/resolve/visible.js';
import { type NameUse, variableNamed } from '../../../src/source/outline/model.js';
import { outlineRunning } from '../../../src/source/outline/parse.js';
import { printable, shortened } from '../../report/path-text.js';

/** An expression that the user wrote, known to be one expression and nothing more. */
export class Expression {
  /** For messages. */
  readonly label: string;
  /** In brackets, ready to stand in any other code. */
  readonly code: string;
  /** The variables that it uses, in order of appearance. */
  readonly names: readonly string[];
  /** Its name, if it is nothing but a variable. */
  readonly variable: string | undefined;
  readonly allowSideEffects: boolean;
  /** It calls nothing, bar getters and methods such as `startsWith`. */
  readonly onlyReads: boolean;
  readonly #uses: readonly NameUse[];

  constructor(text: string, allowSideEffects: boolean) {
    this.label = `\`${printable(shortened(text.trim()))}\``;
    this.allowSideEffects = allowSideEffects;
    const node = parsed(text, this.label);
    // V8's own check can't see an assignment to our copy of a variable, and never checks a condition.
    if (!allowSideEffects && assigns(node)) throw sideEffects(this);
    this.onlyReads = !calls(node);
    this.code = `(${text.slice(node.start, node.end)})`;
    this.#uses = (outlineRunning(this.code)?.freeUses() ?? []).toSorted((a, b) => a.start - b.start);
    this.names = [...new Set(this.#uses.map(({ name }) => name))];
    this.variable =
      /^[(\s]*([^()\s]+)[)\s]*$/.exec(this.code)?.[1] === this.names[0] ? this.names[0] : undefined;
  }

  /** With the names that the running code has at `site`; `null` if it has none for one of the variables. */
  codeAt(site: Site): string | null {
    if (!site.script.map) return this.code;
    let code = this.code;
    for (const { name, start, isShorthand } of this.#uses.toReversed()) {
      const declaration = declarationNamed(site, name);
      // Left as it is, the name would find a minified variable that happens to have it.
      if (!declaration && !(site.running && variableNamed(name, site.running))) continue;
      const path = declaration && routeTo(site, declaration.variable)?.path;
      if (!path) return null;
      const running = (isShorthand ? `${name}: ` : '') + path.join('.');
      code = code.slice(0, start) + running + code.slice(start + name.length);
    }
    return code;
  }
}

export function sideEffects({ label }: Expression): AutonameError {
  return new AutonameError(
    'side-effects',
    `${label} may change the target's state. Use an expression that only reads, or pass --allow-side-effects.`,
  );
}

function parsed(text: string, label: string): AnyNode {
  try {
    const options = { preserveParens: true, checkPrivateFields: false, allowSuperOutsideMethod: true };
    const node = parseExpressionAt(text, 0, { ...options, ecmaVersion: 'latest' });
    if (/^[\s;]*(\/\/.*)?$/.test(text.slice(node.end))) return node;
    throw new SyntaxError('more follows the first expression');
  } catch (error) {
    throw new AutonameError(
      'bad-expression',
      `${label} is not a JavaScript expression: ${printable(messageOf(error))}. Check it, and the shell's quotes around it.`,
      { cause: error },
    );
  }
}

/** Outside the functions in it, which have variables of their own. */
function assigns(node: unknown): boolean {
  if (typeof node !== 'object' || node === null) return false;
  const { type, operator } = node as { type?: string; operator?: string };
  if (type === 'AssignmentExpression' || type === 'UpdateExpression' || operator === 'delete') return true;
  return !type?.includes('Function') && Object.values(node).some(assigns);
}

const READING_METHODS = /^(startsWith|endsWith|includes|indexOf|has|toLowerCase|toUpperCase|isArray)$/;

function calls(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const node = value as AnyNode;
  if (node.type === 'CallExpression') {
    const { callee } = node;
    const property = callee.type === 'MemberExpression' && !callee.computed ? callee.property : undefined;
    if (property?.type !== 'Identifier' || !READING_METHODS.test(property.name)) return true;
  }
  return (
    /^(New|TaggedTemplate|Import|Class)Expression$|Spread/.test(node.type ?? '') ||
    Object.values(node).some(calls)
  );
}
