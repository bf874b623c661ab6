import type { AnyNode, CallExpression, NewExpression } from 'acorn';
import { AUTONAME_MODULE_MARK } from '../autoname-code.js';
import type { Call } from './model.js';
import { argumentOf, bare, keyName, openingParenthesis, pathOf, UNKNOWN_VALUE } from './nodes.js';
import type { ScopeBuilder } from './scope-builder.js';

/** Files a call under each position at which V8 may report it. */
export function noteCall(
  scopes: ScopeBuilder,
  text: string,
  node: CallExpression | NewExpression,
  target: string | null,
): Call {
  const callee = bare(node.callee);
  const path = pathOf(callee);
  const memberName =
    callee.type === 'MemberExpression' ? keyName(callee.property, callee.computed) : undefined;
  const isNew = node.type === 'NewExpression';
  const parenthesis = isNew ? node.start : openingParenthesis(text, node.callee.end);
  const name = callee.type === 'MemberExpression' && !callee.computed ? callee.property : callee;
  const isNamed = name !== callee || callee.type === 'Identifier' || callee.type === 'Super';
  const call: Call = {
    anchor: isNamed && !isNew ? name.start : parenthesis,
    start: node.start,
    end: node.end,
    kind: isNew ? 'new' : callee.type === 'Super' ? 'super' : 'call',
    scope: scopes.current,
    callee: path,
    calleeName: memberName ?? path?.at(-1) ?? null,
    called: UNKNOWN_VALUE,
    arguments: node.arguments.map(argumentOf),
    isSettled: false,
    target,
  };

  scopes.outline.calls.set(call.anchor, call).set(parenthesis, call);
  if (callee.type === 'Identifier' && callee.name === 'eval') scopes.noteEval();
  if (isAutonameModuleMark(scopes, call)) scopes.outline.autonameModules.push(scopes.functionScope);
  return call;
}

/** The mark counts only on the module's own `exports`: a bundler may hoist it among the program's code. */
function isAutonameModuleMark({ functionScope }: ScopeBuilder, call: Call): boolean {
  const [holder, key] = call.arguments;
  if (key?.kind !== 'string' || key.name !== AUTONAME_MODULE_MARK || holder?.kind !== 'identifier')
    return false;
  const variable = functionScope.variables?.get(holder.name ?? '');
  return functionScope.kind === 'top'
    ? holder.name === 'exports' && !variable
    : variable?.kind === 'parameter';
}

/** The calls and functions whose value is certain to be, or to be awaited into, that of `expression`. */
export function assignedValues(expression: AnyNode): AnyNode[] {
  const node = bare(expression);
  switch (node.type) {
    case 'AwaitExpression':
      return assignedValues(node.argument);
    case 'ConditionalExpression':
      return [node.consequent, node.alternate].flatMap(assignedValues);
    case 'LogicalExpression':
      return assignedValues(node.right);
    case 'SequenceExpression':
      return assignedValues(node.expressions.at(-1) as AnyNode);
    case 'AssignmentExpression':
      return node.operator === '=' ? assignedValues(node.right) : [];
    case 'CallExpression':
    case 'NewExpression':
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
    case 'ClassExpression':
      return [node];
    default:
      return [];
  }
}
