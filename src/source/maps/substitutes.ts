import { type Call, isConstant, scopeAt, type Variable, variableNamed } from '../outline/model.js';
import { authoredCall } from './authored-call.js';
import type { SourceMap } from './source-map.js';

/**
 * The generated variable that a minifier has put in the place of one of the author's, in the call at an offset. When
 * `function f(a) { g(a); }` is inlined, `f(b)` becomes `g(b)`, and `b` is all that is left of `a`.
 */
export function substituteAt(map: SourceMap, offset: number, authored: Variable): Variable | undefined {
  const { outline } = map.generated;
  if (!outline || !isConstant(authored)) return undefined;
  const scope = scopeAt(outline, offset);
  for (const call of outline.calls.around(offset)) {
    if (call.scope.owner !== scope.owner) continue;
    const written = authoredCall(map, call, call.anchor)?.call;
    const names = written ? namesIn(written) : [];
    const index = names.findIndex(
      (name) => name && written && variableNamed(name, written.scope) === authored,
    );
    const isSameForm = index > 0 || written?.callee?.length === call.callee?.length;
    const name = isSameForm ? namesIn(call)[index] : undefined;
    const variable = name ? variableNamed(name, call.scope) : undefined;
    const isSet = variable && (variable.scope.owner !== scope.owner || variable.setAt <= offset);
    if (isSet && isConstant(variable) && variableNamed(variable.name, scope) === variable) return variable;
  }
  return undefined;
}

/** The variable that a call's callee starts with, and then each argument that is a plain variable. */
function namesIn({ callee, arguments: given }: Call): (string | null | undefined)[] {
  return [callee?.[0], ...given.map(({ kind, name }) => (kind === 'identifier' ? name : null))];
}
