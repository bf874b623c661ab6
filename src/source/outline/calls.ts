import type { AnyNode, CallExpression, NewExpression, TaggedTemplateExpression } from 'acorn';
import { AUTONAME_MODULE_MARK } from '../autoname-code.js';
import type { Destination } from './destinations.js';
import type { Call } from './model.js';
import { argumentOf, bare, keyName, openingParenthesis, pathOf, UNKNOWN_VALUE } from './nodes.js';
import type { ScopeBuilder } from './scope-builder.js';

export type CallNode = CallExpression | NewExpression | TaggedTemplateExpression;

export function argumentNodesOf(node: CallNode): AnyNode[] {
  return node.type === 'TaggedTemplateExpression' ? [node.quasi, ...node.quasi.expressions] : node.arguments;
}

/** Files a call under each position at which V8 may report it. */
export function noteCall(
  scopes: ScopeBuilder,
  text: string,
  node: CallNode,
  { target, targets, isDiscarded }: Destination,
): Call {
  const isTagged = node.type === 'TaggedTemplateExpression';
  const callee = bare(isTagged ? node.tag : node.callee);
  const path = pathOf(callee);
  const memberName =
    callee.type === 'MemberExpression' ? keyName(callee.property, callee.computed) : undefined;
  const isNew = node.type === 'NewExpression';
  const parenthesis = isTagged
    ? node.quasi.start
    : isNew
      ? node.start
      : openingParenthesis(text, node.callee.end);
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
    arguments: argumentNodesOf(node).map(argumentOf),
    isSettled: false,
    target,
    targets,
    isDiscarded,
    isTagged,
  };

  scopes.known.calls.push(call);
  scopes.known.callsByPosition.set(call.anchor, call).set(parenthesis, call);
  if (callee.type === 'Identifier' && callee.name === 'eval') scopes.noteEval();
  if (isAutonameModuleMark(scopes, call)) scopes.known.autonameModules.push(scopes.functionScope);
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
