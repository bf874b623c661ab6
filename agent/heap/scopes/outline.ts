import { type AnyNode, type Pattern, type Position, type Program, parse, type SourceLocation } from 'acorn';

/** A scope as the source shows it. */
export interface SourceScope {
  kind: 'top' | 'function' | 'block' | 'catch';
  /** Where the code that lies inside it is. */
  body: SourceLocation;
  /** Of the nearest function around its variables, if the source gives it one. */
  functionName: string | null;
  /** The line on which each name is first declared. */
  lines: Map<string, number>;
}

export interface Outline {
  scopes: SourceScope[];
  /** The stretches in which V8 may place a function's start: the heads of functions, and classes. */
  heads: SourceLocation[];
}

/** The scopes of a script, or `undefined` if it isn't JavaScript that acorn knows. */
export function outline(source: string, sourceType: 'script' | 'module'): Outline | undefined {
  try {
    const program = parse(source, {
      ecmaVersion: 'latest',
      sourceType,
      allowReturnOutsideFunction: true,
      locations: true,
    });
    return new Outliner(program).outline;
  } catch (error) {
    // A RangeError is nesting too deep for the stack.
    if (error instanceof SyntaxError || error instanceof RangeError) return undefined;
    throw error;
  }
}

export function contains({ start, end }: SourceLocation, at: Position): boolean {
  return compare(start, at) <= 0 && compare(at, end) <= 0;
}

function compare(a: Position, b: Position): number {
  return a.line - b.line || a.column - b.column;
}

class Outliner {
  readonly outline: Outline = { scopes: [], heads: [] };

  constructor(program: Program) {
    const top = this.#open('top', program, null);
    this.#visitChildren(program, top, top);
  }

  /** `hoisted` is the scope that takes a `var`. */
  #visit(node: AnyNode, parent: AnyNode, scope: SourceScope, hoisted: SourceScope): void {
    let inner = scope;
    switch (node.type) {
      case 'FunctionDeclaration':
      case 'FunctionExpression':
      case 'ArrowFunctionExpression': {
        inner = this.#open('function', node.body, node.id?.name ?? nameGivenBy(parent, node));
        this.outline.heads.push({ start: place(node).start, end: place(node.body).start });
        for (const parameter of node.params) declare(inner, parameter);
        for (const parameter of node.params) this.#visit(parameter, node, inner, inner);
        if (node.body.type === 'BlockStatement') this.#visitChildren(node.body, inner, inner);
        else this.#visit(node.body, node, inner, inner);
        declare(node.type === 'FunctionDeclaration' ? scope : inner, node.id);
        return;
      }
      case 'ClassDeclaration':
      case 'ClassExpression':
        this.outline.heads.push(place(node));
        inner = this.#open('block', node, scope.functionName);
        declare(inner, node.id);
        if (node.type === 'ClassDeclaration') declare(scope, node.id);
        break;
      case 'StaticBlock':
        inner = this.#open('block', node, scope.functionName);
        this.#visitChildren(node, inner, inner);
        return;
      case 'CatchClause':
        inner = this.#open('catch', node, scope.functionName);
        declare(inner, node.param);
        break;
      case 'BlockStatement':
      case 'ForStatement':
      case 'ForInStatement':
      case 'ForOfStatement':
      case 'SwitchStatement':
        inner = this.#open('block', node, scope.functionName);
        break;
      case 'VariableDeclaration':
        for (const { id } of node.declarations) declare(node.kind === 'var' ? hoisted : scope, id);
        break;
      case 'ImportDeclaration':
        for (const { local } of node.specifiers) declare(scope, local);
        break;
    }
    this.#visitChildren(node, inner, hoisted);
  }

  #visitChildren(node: AnyNode, scope: SourceScope, hoisted: SourceScope): void {
    for (const child of Object.values(node).flat()) {
      if (typeof child?.type === 'string') this.#visit(child, node, scope, hoisted);
    }
  }

  #open(kind: SourceScope['kind'], body: AnyNode, functionName: string | null): SourceScope {
    const scope = { kind, body: place(body), functionName, lines: new Map<string, number>() };
    this.outline.scopes.push(scope);
    return scope;
  }
}

/** The name that a function without one takes from where it is written. */
function nameGivenBy(parent: AnyNode, value: AnyNode): string | null {
  let name: AnyNode | undefined;
  if (parent.type === 'VariableDeclarator') name = parent.id;
  else if (parent.type === 'AssignmentExpression') name = parent.left;
  else if ('computed' in parent && 'key' in parent && parent.value === value && !parent.computed)
    name = parent.key;
  if (name?.type === 'PrivateIdentifier') return `#${name.name}`;
  return name?.type === 'Identifier' ? name.name : null;
}

function place(node: AnyNode): SourceLocation {
  return node.loc as SourceLocation;
}

function declare(scope: SourceScope, pattern: Pattern | null | undefined): void {
  switch (pattern?.type) {
    case 'Identifier':
      if (!scope.lines.has(pattern.name)) scope.lines.set(pattern.name, place(pattern).start.line);
      break;
    case 'ObjectPattern':
      for (const part of pattern.properties) declare(scope, part.type === 'Property' ? part.value : part);
      break;
    case 'ArrayPattern':
      for (const element of pattern.elements) declare(scope, element);
      break;
    case 'RestElement':
      declare(scope, pattern.argument);
      break;
    case 'AssignmentPattern':
      declare(scope, pattern.left);
      break;
  }
}
