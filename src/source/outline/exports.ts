import type {
  AnyNode,
  AssignmentExpression,
  ExportAllDeclaration,
  ExportDefaultDeclaration,
  ExportNamedDeclaration,
} from 'acorn';
import { bare, initialOf, keyName, pathOf } from './nodes.js';
import type { ScopeBuilder } from './scope-builder.js';

function localName(node: AnyNode | null | undefined): string | null {
  const inner = node && bare(node);
  return inner?.type === 'Identifier' ? inner.name : null;
}

const FUNCTION = /^(FunctionDeclaration|(Arrow)?FunctionExpression)$/;

/** Call it before the export itself is noted. A name that is given a second value means no one function. */
function noteFunction({ known }: ScopeBuilder, name: string, value: AnyNode | null): void {
  const inner = value && bare(value);
  if (inner && FUNCTION.test(inner.type) && !known.exports.has(name))
    known.exportedFunctions.set(name, inner.start);
  else known.exportedFunctions.delete(name);
}

/** Notes which variable an `export` statement gives each name. */
export function noteModuleExport(
  scopes: ScopeBuilder,
  node: ExportNamedDeclaration | ExportDefaultDeclaration,
): void {
  const declaration: AnyNode | null | undefined = node.declaration as AnyNode | null | undefined;
  const declared = declaration && 'id' in declaration ? localName(declaration.id) : null;
  if (node.type === 'ExportDefaultDeclaration') {
    if (declaration && declared === null) noteFunction(scopes, 'default', declaration);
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

export function noteExportAll({ outline }: ScopeBuilder, { exported, source }: ExportAllDeclaration): void {
  const name = exported ? (keyName(exported, false) ?? null) : null;
  outline.isEsModule = true;
  outline.reexports.push({ exported: name, imported: null, from: String(source.value) });
}

/** How many names of a path stand for a CommonJS file's exports. */
function exportsDepth(path: readonly string[] | null): number {
  return path?.[0] === 'exports' ? 1 : path?.[0] === 'module' && path[1] === 'exports' ? 2 : 0;
}

/**
 * Notes `exports.a = a`, `module.exports.a = a`, `module.exports = { a }` and `module.exports = a`, the
 * last under the empty name. Returns the identifiers that are exported.
 */
export function noteCommonJsExport(scopes: ScopeBuilder, node: AssignmentExpression): AnyNode[] {
  const path = node.left.type === 'MemberExpression' ? pathOf(node.left) : null;
  const depth = exportsDepth(path);
  if (!path || depth === 0 || path.length > depth + 1) return [];
  let { right } = node;
  while (right.type === 'AssignmentExpression' && right.operator === '=') ({ right } = right);
  // Compilers first set every export to undefined: `exports.a = exports.b = void 0`.
  if (initialOf(right).kind === 'primitive') return [];

  const isTop = scopes.current.kind === 'top';
  // Once `module.exports` has been replaced, `exports` may be another object.
  let isCertain = isTop && node.operator === '=' && (depth === 2 || !scopes.known.exports.has(''));
  const entries: [string | undefined, AnyNode][] = [[path[depth] ?? '', right]];
  if (path.length === depth) {
    scopes.known.exportedFunctions.clear();
    for (const property of right.type === 'ObjectExpression' ? right.properties : []) {
      const isNamed = property.type === 'Property' && !property.computed;
      if (!isNamed) isCertain = false;
      if (property.type === 'Property')
        entries.push([keyName(property.key, property.computed), property.value]);
    }
  }
  for (const [name, value] of entries) {
    if (name === undefined) continue;
    noteFunction(scopes, name, isCertain ? value : null);
    scopes.noteExport(name, isTop ? localName(value) : null);
  }
  // In a chain of assignments, the value also goes elsewhere.
  if (right !== node.right) return [];
  return entries.map(([, value]) => value).filter(({ type }) => type === 'Identifier');
}
