/** Whether a name that a call uses may mean something else now than it did when the call was made. */
import type { WrittenCall } from '../source/maps/authored-call.js';
import {
  type Call,
  contains,
  isConstant,
  type Outline,
  type PropertyWrite,
  type Variable,
  variableNamed,
} from '../source/outline/model.js';
import { bindsArguments, importCalled, isExportedAs, leadsTo } from './callee.js';
import { isSeenPassedOn } from './forwarding.js';
import type { Callee } from './values.js';

/** Whether a variable may have been assigned since a call read it. Its own function has not run meanwhile. */
export function mayHaveBeenAssigned(variable: Variable, call: Call): boolean {
  if (variable.scope.owner !== call.scope.owner) return !isConstant(variable);
  return variable.writtenElsewhere || (variable.writes ?? []).some((write) => contains(call, write));
}

/**
 * Whether a property in the callee may have been replaced since the call. Before, it may have been a bound
 * function, which shifts the arguments and has no frame. If the call is awaited, it may have been any wrapper
 * that handed back this function's promise.
 */
export function mayHaveBeenReplaced(written: WrittenCall, callee: Callee, isAwaited: boolean): boolean {
  const { file, call } = written;
  const [root = '', ...keys] = call.callee ?? [];
  if (root !== 'this' && !variableNamed(root, call.scope)) keys.unshift(root);
  const outlines = [...new Set([file, callee.file])].flatMap(({ outline }) => outline ?? []);

  const isLate = ({ start, scope, isOnThis }: PropertyWrite, outline: Outline): boolean => {
    // A constructor writes to an object that no earlier call can have used.
    if (isOnThis && scope.owner.kind === 'constructor' && scope.owner !== call.scope.owner) return false;
    if (scope.owner.kind !== 'top') return true;
    return outline === file.outline && (isAwaited ? start > call.start : contains(call, start));
  };
  const isWritten = (key: string): boolean =>
    outlines.some((outline) => {
      const writes = outline.properties.writes.get(key) ?? [];
      const [only, more] = writes;
      const isDefinition =
        !more && only?.value.kind === 'function' && outline.properties.methods.get(key)?.length === 1;
      return !isDefinition && writes.some((write) => isLate(write, outline));
    });

  const last = keys.pop();
  if (last === undefined) return false;
  if (isWritten(last)) return true;
  if (!keys.some(isWritten) && !outlines.some(({ properties }) => properties.hasHiddenWrites())) return false;
  return outlines.some(hasPartialBind) || (isAwaited && isSeenPassedOn(callee, file));
}

/** Whether the callee is an import that its module may have assigned since. */
export function mayImportHaveChanged(
  { file, call }: WrittenCall,
  callee: Callee,
  isAwaited: boolean,
): boolean {
  const imported = importCalled(call);
  if (!imported || isExportedAs(imported.name, callee)) return false;
  const { outline } = callee.file;
  const local = outline?.top.variables?.get(outline.exports.get(imported.name) ?? '');
  if (local && !isConstant(local) && (isAwaited || leadsTo(file, imported.from, callee.file))) return true;
  return (
    isAwaited && call.called.kind === 'name' && variableNamed(call.called.name, call.scope)?.kind === 'import'
  );
}

const partialBinds = new WeakMap<Outline, boolean>();

function hasPartialBind(outline: Outline): boolean {
  const found = partialBinds.get(outline) ?? outline.calls.ofMethod('bind').some(bindsArguments);
  partialBinds.set(outline, found);
  return found;
}
