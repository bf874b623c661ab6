import { chainOf, type Outline, type Scope, scopeAt } from './outline/model.js';
import type { SourceFile } from './source-file.js';

/** A class or a function, as its author declared it. */
export interface NamedFunction {
  name: string;
  path: string | null;
  line: number;
}

/** The scope of the class or function that V8 places at an offset. A constructor stands for its class. */
export function definitionAt(outline: Outline, offset: number): Scope | undefined {
  const scope = scopeAt(outline, offset + 1);
  return chainOf(scope).find(
    ({ kind, owner }) => kind === 'class' || (kind === 'function' && owner.kind !== 'constructor'),
  );
}

/** `undefined` if it has no name. */
export function asDeclared(file: SourceFile, scope: Scope): NamedFunction | undefined {
  const name = nameOfDefinition(scope);
  if (!name) return undefined;
  // A class starts at its first decorator, which may be lines before its name.
  const own = scope.kind === 'class' ? scope.variables?.get(name) : undefined;
  return { name, path: file.path, line: file.lines.numberOf((own ?? scope).start) };
}

export function nameOfDefinition(scope: Scope): string | null | undefined {
  return scope.kind === 'class' ? scope.className : scope.owner.name;
}
