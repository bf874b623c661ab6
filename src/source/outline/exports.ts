import type { AnyNode, AssignmentExpression, ExportDefaultDeclaration, ExportNamedDeclaration } from 'acorn';
import { bare, initialOf, keyName, pathOf } from './nodes.js';
import type { ScopeBuilder } from './scope-builder.js';

function localName(node: AnyNode | null | undefined): string | null {
  const inner = node && bare(node);
  return inner?.type === 'Identifier' ? inner.name : null;
}

/** Notes which variable an `export` statement gives each name. */
export function noteModuleExport(
  scopes: ScopeBuilder,
  node: ExportNamedDeclaration | ExportDefaultDeclaration,
): void {
  const declaration: AnyNode | null | undefined = node.declaration as AnyNode | null | undefined;
  const declared = declaration && 'id' in declaration ? localName(declaration.id) : null;
  if (node.type === 'ExportDefaultDeclaration') {
    scopes.noteExport('default', declared ?? localName(declaration));
    return;
  }
  const names =
    declaration?.type === 'VariableDeclaration'
      ? declaration.declarations.map(({ id }) => localName(id))
      : [declared];
  for (const name of names) if (name !== null) scopes.noteExport(name, name);
  for (const { exported, local } of node.specifiers) {
    const name = keyName(exported, false) ?? '';
    scopes.noteExport(name, node.source ? null : localName(local));
    const imported = keyName(local, false) ?? null;
    if (node.source)
      scopes.outline.reexports.push({ exported: name, imported, from: String(node.source.value) });
  }
}

/** How many names of a path stand for a CommonJS file's exports. */
function exportsDepth(path: readonly string[] | null): number {
  return path?.[0] === 'exports' ? 1 : path?.[0] === 'module' && path[1] === 'exports' ? 2 : 0;
}

/**
 * Notes `exports.a = a`, `module.exports.a = a`, `module.exports = { a }` and `module.exports = a`, the
 * last under the empty name. Returns the identifiers that are exported.
 */
export function noteCommonJsExport(scopes: ScopeBuilder, { left, right }: AssignmentExpression): AnyNode[] {
  const path = left.type === 'MemberExpression' ? pathOf(left) : null;
  const depth = exportsDepth(path);
  if (!path || depth === 0 || path.length > depth + 1) return [];
  // Compilers first set every export to undefined: `exports.a = exports.b = void 0`.
  if (right.type === 'AssignmentExpression' || initialOf(right).kind === 'primitive') return [];

  const entries: [string | undefined, AnyNode][] = [[path[depth] ?? '', right]];
  if (path.length === depth && right.type === 'ObjectExpression') {
    for (const property of right.properties) {
      if (property.type === 'Property')
        entries.push([keyName(property.key, property.computed), property.value]);
    }
  }
  const isTop = scopes.current.kind === 'top';
  for (const [name, value] of entries) {
    if (name !== undefined) scopes.noteExport(name, isTop ? localName(value) : null);
  }
  return entries.map(([, value]) => value).filter(({ type }) => type === 'Identifier');
}
