import { type AnyNode, parse } from 'acorn';
import { AutonameError, messageOf } from '../../../../src/errors.js';
import { printable } from '../../../report/path-text.js';

/** One step of an expression. `text` is the expression up to the value that it starts from. */
export type Access = { text: string } & (
  | { kind: 'property' | 'private'; key: string }
  | { kind: 'get'; key: unknown }
);

export interface AccessChain {
  variable: string;
  accesses: Access[];
}

/** Reads the expressions that can be answered with nothing running. */
export function parseAccessChain(expression: string): AccessChain {
  const accesses: Access[] = [];
  const textOf = ({ start, end }: AnyNode): string => printable(expression.slice(start, end));
  for (let node = parseOne(expression); ; ) {
    if (node.type === 'Identifier') return { variable: node.name, accesses };
    if (node.type === 'ChainExpression') node = node.expression;
    else if (node.type === 'MemberExpression') {
      const { object, property, computed } = node;
      const text = textOf(object);
      if (property.type === 'PrivateIdentifier')
        accesses.unshift({ kind: 'private', key: `#${property.name}`, text });
      else if (!computed && property.type === 'Identifier')
        accesses.unshift({ kind: 'property', key: property.name, text });
      else accesses.unshift({ kind: 'property', key: String(literal(property, textOf)), text });
      node = object;
    } else if (node.type === 'CallExpression' && node.callee.type === 'MemberExpression') {
      const { object, property, computed } = node.callee;
      const [key, extra] = node.arguments;
      const isGet = !computed && property.type === 'Identifier' && property.name === 'get';
      if (!isGet || !key || extra) throw unsupported(textOf(node));
      accesses.unshift({ kind: 'get', key: literal(key, textOf), text: textOf(object) });
      node = object;
    } else throw unsupported(textOf(node));
  }
}

function parseOne(expression: string): AnyNode {
  let statements: AnyNode[];
  try {
    statements = parse(expression, { ecmaVersion: 'latest', checkPrivateFields: false }).body;
  } catch (error) {
    throw new AutonameError(
      'bad-expression',
      `${printable(expression)} is not a JavaScript expression: ${printable(messageOf(error))}. Check the shell's quoting.`,
      { cause: error },
    );
  }
  const [statement, extra] = statements;
  if (statement?.type !== 'ExpressionStatement' || extra)
    throw unsupported(printable(JSON.stringify(expression)));
  return statement.expression;
}

function literal(node: AnyNode, textOf: (node: AnyNode) => string): unknown {
  if (node.type === 'Literal' && !node.regex) return node.value;
  if (node.type === 'TemplateLiteral' && node.expressions.length === 0) return node.quasis[0]?.value.cooked;
  if (node.type === 'UnaryExpression' && node.operator === '-' && node.argument.type === 'Literal') {
    return -Number(node.argument.value);
  }
  throw unsupported(textOf(node));
}

function unsupported(text: string): AutonameError {
  return new AutonameError(
    'bad-expression',
    `${text} can't be evaluated in a snapshot, where nothing runs. Write a variable, followed by any of .property, .#private, [literal] and .get("key").`,
  );
}
