import type { AnyNode, Node } from 'acorn';
import type { Argument, Initial, Value } from './model.js';

/** The fields of the TypeScript nodes that matter here, which ESTree's types lack. */
export interface TypeScriptNode extends Node {
  id?: AnyNode;
  body?: AnyNode;
  expression?: AnyNode;
  parameter?: AnyNode;
  decorators?: AnyNode[];
  declare?: boolean;
  importKind?: string;
}

const TRANSPARENT = new Set([
  'ChainExpression',
  'TSAsExpression',
  'TSInstantiationExpression',
  'TSNonNullExpression',
  'TSSatisfiesExpression',
  'TSTypeAssertion',
]);

/** The expression without the wrappers that leave its value alone. */
export function bare(node: AnyNode): AnyNode {
  let inner = node;
  while (TRANSPARENT.has(inner.type)) inner = (inner as TypeScriptNode).expression as AnyNode;
  return inner;
}

/** A property's key, unless it is only known at run time. */
export function keyName(key: AnyNode, computed: boolean): string | undefined {
  if (key.type === 'PrivateIdentifier') return `#${key.name}`;
  if (key.type === 'Identifier') return computed ? undefined : key.name;
  if (key.type === 'Literal' && !('regex' in key)) return String(key.value);
  return stringValue(key);
}

function stringValue(node: AnyNode | undefined): string | undefined {
  if (node?.type === 'Literal' && typeof node.value === 'string') return node.value;
  if (node?.type === 'TemplateLiteral' && node.expressions.length === 0) {
    return node.quasis[0]?.value.cooked ?? undefined;
  }
  return undefined;
}

/** `a.b['c']` as ['a', 'b', 'c']. Compilers call an import as `(0, a.b)(...)`, which counts too. */
export function pathOf(expression: AnyNode): string[] | null {
  const node = bare(expression);
  if (node.type === 'Identifier') return [node.name];
  if (node.type === 'ThisExpression') return ['this'];
  if (node.type === 'SequenceExpression') {
    const [first, last, more] = node.expressions;
    return first?.type === 'Literal' && last && !more ? pathOf(last) : null;
  }
  if (node.type !== 'MemberExpression') return null;
  const key = keyName(node.property, node.computed);
  const path = key === undefined ? null : pathOf(node.object);
  return path && key !== undefined ? [...path, key] : null;
}

/** As `keyName`, and also `Symbol.iterator` and its like. */
export function keyOrSymbol(key: AnyNode, computed: boolean): string | undefined {
  const path = computed && key.type === 'MemberExpression' ? pathOf(key) : null;
  return path?.[0] === 'Symbol' ? path.join('.') : keyName(key, computed);
}

/** The module in `require('module')`. */
function requiredModule(node: AnyNode): string | undefined {
  const isRequire =
    node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'require';
  return isRequire ? stringValue(node.arguments[0]) : undefined;
}

export const UNKNOWN_VALUE: Value = { kind: 'unknown' };

/** Its value is filled in once the walk has been through it. */
export function argumentOf(written: AnyNode): Argument {
  const { start, end } = written;
  const value = UNKNOWN_VALUE;
  const node = bare(written);
  if (node.type === 'SpreadElement') return { start, end, kind: 'spread', name: null, value };
  if (node.type === 'Identifier') return { start, end, kind: 'identifier', name: node.name, value };
  const key = node.type === 'MemberExpression' ? keyName(node.property, node.computed) : undefined;
  if (key !== undefined) return { start, end, kind: 'property', name: key, value };
  const text = stringValue(node);
  return { start, end, kind: text === undefined ? 'other' : 'string', name: text ?? null, value };
}

export const UNKNOWN: Initial = { kind: 'unknown' };
export const NOTHING: Initial = { kind: 'nothing' };
export const CLASS: Initial = { kind: 'class' };
const PRIMITIVE: Initial = { kind: 'primitive' };
const OBJECT: Initial = { kind: 'object' };
const INSTANCE: Initial = { kind: 'instance' };
const ARRAY: Initial = { kind: 'array' };

/** What can be said of an expression's value from its form alone. */
export function initialOf(expression: AnyNode): Initial {
  const node = bare(expression);
  switch (node.type) {
    case 'Identifier':
      return node.name === 'undefined' ? PRIMITIVE : { kind: 'alias', name: node.name };
    case 'Literal':
      return 'regex' in node ? UNKNOWN : PRIMITIVE;
    case 'TemplateLiteral':
    case 'UnaryExpression':
    case 'UpdateExpression':
    case 'BinaryExpression':
      return PRIMITIVE;
    case 'ObjectExpression':
      return OBJECT;
    case 'ArrayExpression':
      return ARRAY;
    case 'ClassExpression':
      return CLASS;
    case 'NewExpression':
      return INSTANCE;
    default: {
      const from = requiredModule(node);
      return from === undefined ? UNKNOWN : { kind: 'import', from, name: null };
    }
  }
}

/** The parts of an expression whose value can become the value of the whole. */
export function outcomesOf(expression: AnyNode): AnyNode[] {
  const node = bare(expression);
  if (node.type === 'ConditionalExpression') return [node.consequent, node.alternate].flatMap(outcomesOf);
  if (node.type === 'LogicalExpression') return [node.left, node.right].flatMap(outcomesOf);
  if (node.type === 'SequenceExpression') return outcomesOf(node.expressions.at(-1) as AnyNode);
  return [node];
}

/** The position of the parenthesis that opens a call's arguments, given where its callee ends. */
export function openingParenthesis(text: string, calleeEnd: number): number {
  if (text[calleeEnd] === '(') return calleeEnd;
  const between = /(?:\s|\)|\?\.|\/\/.*|\/\*[\s\S]*?\*\/)*/y;
  between.lastIndex = calleeEnd;
  between.test(text);
  return between.lastIndex;
}

/** A parameter's name, with `...` before it if it takes the rest; `null` for a pattern. */
export function parameterName(node: AnyNode): string | null {
  if (node.type === 'AssignmentPattern') return parameterName(node.left);
  if (node.type === 'RestElement')
    return node.argument.type === 'Identifier' ? `...${node.argument.name}` : null;
  return node.type === 'Identifier' ? node.name : null;
}
