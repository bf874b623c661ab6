import { builtin } from '../builtins.js';
import type { WrittenCall } from '../source/maps/authored-call.js';
import {
  chainOf,
  isConstant,
  type Routine,
  scopeAt,
  type Variable,
  variableNamed,
} from '../source/outline/model.js';
import type { SourceFile } from '../source/source-file.js';

/** A function, as its author wrote it. */
export interface Callee {
  file: SourceFile;
  routine: Routine;
}

/** Whether the source alone shows that this call runs this function, with nothing in between. */
export function sourceShowsCallee({ file, call }: WrittenCall, callee: Callee): boolean {
  const { routine } = callee;
  if (call.kind === 'super') return routine.kind === 'constructor';
  if (call.calleeName?.startsWith('#')) return file === callee.file && routine.name === call.calleeName;
  const [root, ...keys] = call.callee ?? [];
  const initial = constantValue(root === undefined ? undefined : variableNamed(root, call.scope));
  if (initial?.kind === 'function') return keys.length === 0 && initial.routine === routine;
  if (initial?.kind !== 'import' || !leadsTo(file, initial.from, callee.file)) return false;

  const [name = '', ...more] = initial.name === null ? keys : [initial.name, ...keys];
  return more.length === 0 && isExportedAs(name, callee);
}

function isExportedAs(name: string, { file: { outline }, routine }: Callee): boolean {
  const local = outline?.exports.get(name);
  const exported = constantValue(local ? outline?.top.variables?.get(local) : undefined);
  return exported?.kind === 'function' && exported.routine === routine;
}

/**
 * Whether the callee's name may have meant another function when the call was made, one that then handed back
 * this function's promise. The program has run since, so what the name holds now proves nothing by itself.
 */
export function mayHaveChanged(written: WrittenCall, callee: Callee): boolean {
  const [root = '', key, ...more] = written.call.callee ?? [];
  const isAssigned = ({ outline }: SourceFile): boolean => outline?.assignedKeys.has(key ?? '') !== false;
  if (key !== undefined && [written.file, callee.file].some(isAssigned)) return true;
  if (sourceShowsCallee(written, callee)) return false;
  if (key === undefined) {
    const { kind, initial } = variableNamed(root, written.call.scope) ?? {};
    return kind === 'import' && initial?.kind === 'import' && !isExportedAs(initial.name ?? '', callee);
  }
  const namesake = callee.file.outline?.top.variables?.get(key);
  return more.length > 0 || callee.routine.name !== key || (namesake !== undefined && !isConstant(namesake));
}

function constantValue(start: Variable | undefined): Variable['initial'] | undefined {
  const seen = new Set<Variable>();
  for (let variable = start; variable && isConstant(variable) && !seen.has(variable); ) {
    seen.add(variable);
    if (variable.initial.kind !== 'alias') return variable.initial;
    variable = variableNamed(variable.initial.name, variable.scope);
  }
  return undefined;
}

/** Whether a relative import names that file. TypeScript imports `a.ts` as `./a` or `./a.js`. */
function leadsTo(from: SourceFile, specifier: string, to: SourceFile): boolean {
  if (!specifier.startsWith('.') || from.path === null || to.path === null) return false;
  const { dirname, join } = builtin('path');
  const stem = (path: string): string => path.replace(/\.[cm]?[jt]sx?$/, '');
  const wanted = stem(join(dirname(from.path), specifier));
  return [wanted, join(wanted, 'index')].includes(stem(to.path));
}

/**
 * Whether one call of an async function might return the promise of another. V8 then lists the outer call's
 * awaiter as the inner call's, though the two calls have different arguments. `subject` is the parameter
 * that holds the object being named.
 */
export function mayForward({ file, routine }: Callee, subject: Variable | undefined): boolean {
  const { outline } = file;
  if (!outline || !routine.isAsync || routine.isGenerator) return true;
  if (routine.returns.length === 0) return false;

  // The functions that can hand out its promise: those that use it without awaiting, and their users.
  const spreaders = new Set([routine]);
  for (const spreader of spreaders) {
    for (const use of spreader.holders.flatMap(({ escapes }) => escapes ?? [])) {
      for (const { owner } of chainOf(scopeAt(outline, use))) {
        if (owner === routine) return true;
        spreaders.add(owner);
      }
    }
  }
  const isMethod = routine.holders.length === 0;
  const exported = new Set(outline.exports.values());
  const isContained =
    !isMethod && spreaders.size === 1 && !routine.holders.some(({ name }) => exported.has(name));
  if (isContained) return false;

  return routine.returns.some(({ root, scope }) => {
    const variable = variableNamed(root, scope);
    if (!variable || variable === subject) return root === '';
    if (variable.scope.owner === routine) return variable.kind === 'parameter';
    return variable.initial.kind !== 'import' && (isMethod || variable.initial.kind !== 'function');
  });
}
