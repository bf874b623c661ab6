import type { AnyNode } from 'acorn';
import type { LiteralNode } from './deferred/jumping-parser.js';
import type { Flow, Value } from './model.js';
import { bare, keyName, keyOrSymbol, outcomesOf, UNKNOWN_VALUE } from './nodes.js';
import { type ScopeBuilder, STORED } from './scope-builder.js';

export const PRIMITIVE_VALUE: Value = { kind: 'primitive' };

/** The expressions whose flow is kept, with their variable or their function. */
const FOLLOWED = new Set(['Identifier', 'ThisExpression', 'FunctionExpression', 'ArrowFunctionExpression']);

export function partOf(of: Value, key?: string): Value {
  return { kind: 'property', of, key: key ?? null };
}

/**
 * Works out, during a walk, where the values of expressions come from and where they go. The walk routes an
 * expression before it enters it, and asks for its value after it has left it.
 */
export class FlowRecorder {
  readonly #scopes: ScopeBuilder;
  readonly #routes = new Map<AnyNode, Flow | null>();
  /** The values of calls, functions and classes. */
  readonly #made = new Map<AnyNode, Value>();

  constructor(scopes: ScopeBuilder) {
    this.#scopes = scopes;
  }

  /** Says where an expression's value goes. `null` means that it is only looked at. */
  route(expression: AnyNode, flow: Flow | null): void {
    for (const node of outcomesOf(expression)) {
      if (node.type === 'AwaitExpression') this.route(node.argument, flow);
      else if (FOLLOWED.has(node.type)) this.#routes.set(node, flow);
    }
  }

  /** Routes an expression to the target of an assignment. A pattern takes only parts of it. */
  routeInto(expression: AnyNode, target: AnyNode): void {
    if (target.type === 'MemberExpression')
      this.routeToKey(expression, keyOrSymbol(target.property, target.computed));
    else if (target.type !== 'Identifier') this.route(expression, null);
    else this.route(expression, { kind: 'assigned', name: target.name, scope: this.#scopes.current });
  }

  routeToKey(expression: AnyNode, key: string | undefined): void {
    if (key !== undefined && !this.#routes.has(expression)) this.route(expression, { kind: 'stored', key });
  }

  /** Routes the parts of a node that it only looks at. */
  noteInspected(node: AnyNode): void {
    if (node.type === 'BinaryExpression') {
      this.route(node.left, null);
      this.route(node.right, null);
    } else if (node.type === 'UnaryExpression' || node.type === 'SpreadElement') {
      this.route(node.argument, null);
    } else if (node.type === 'TemplateLiteral') {
      for (const part of node.expressions) if (!this.#routes.has(part)) this.route(part, null);
    } else if ('test' in node && node.test) {
      this.route(node.test, null);
    }
  }

  /** Where the value of an identifier, a `this` or a function goes. With no route it may go anywhere. */
  take(node: AnyNode): Flow | null {
    const flow = this.#routes.get(node);
    this.#routes.delete(node);
    return flow === undefined ? STORED : flow;
  }

  noteMade(node: AnyNode, value: Value): void {
    this.#made.set(node, value);
  }

  /** Marks the calls in `f()` and in `f().then(() => {})`, for a result that is awaited or thrown away. */
  settle(expression: AnyNode): void {
    const node = bare(expression);
    let value = this.#made.get(node.type === 'UnaryExpression' ? bare(node.argument) : node);
    while (value?.kind === 'call') {
      const { call } = value;
      call.isSettled = true;
      // In `f().then(resolve)` the promise of `f` is joined to another, and V8 follows that link.
      const isHandler = call.calleeName === 'then' && call.arguments[0]?.value.kind === 'function';
      if (!isHandler && call.calleeName !== 'catch' && call.calleeName !== 'finally') return;
      value = call.called.kind === 'property' ? call.called.of : undefined;
    }
  }

  valueOf(expression: AnyNode): Value {
    const node = bare(expression);
    const { start, end } = node;
    switch (node.type) {
      case 'Identifier':
        if (node.name === 'undefined') return PRIMITIVE_VALUE;
        return { kind: 'name', name: node.name, scope: this.#scopes.current, start };
      case 'ThisExpression':
        return { kind: 'name', name: 'this', scope: this.#scopes.current, start };
      case 'Literal':
        return 'regex' in node ? { kind: 'object', start, end, hasThen: false } : PRIMITIVE_VALUE;
      case 'TemplateLiteral':
      case 'UnaryExpression':
      case 'UpdateExpression':
      case 'BinaryExpression':
        return PRIMITIVE_VALUE;
      case 'ObjectExpression': {
        // The parser never skips a literal that may have this key.
        const hasThen =
          !(node as LiteralNode).isSkipped &&
          node.properties.some(
            (property) => property.type === 'Property' && keyName(property.key, property.computed) === 'then',
          );
        return { kind: 'object', start, end, hasThen };
      }
      case 'ArrayExpression':
        return { kind: 'array', start, end, hasThen: false };
      case 'MemberExpression':
        return partOf(this.valueOf(node.object), keyName(node.property, node.computed));
      case 'SpreadElement':
        return partOf(this.valueOf(node.argument));
      case 'AwaitExpression':
        return { kind: 'await', of: this.valueOf(node.argument) };
      case 'SequenceExpression':
        return this.valueOf(node.expressions.at(-1) as AnyNode);
      case 'ConditionalExpression':
      case 'LogicalExpression': {
        const options = outcomesOf(node).map((outcome) => this.valueOf(outcome));
        return options.every(({ kind }) => kind === 'primitive')
          ? PRIMITIVE_VALUE
          : { kind: 'either', options };
      }
      default:
        return this.#made.get(node) ?? UNKNOWN_VALUE;
    }
  }
}
