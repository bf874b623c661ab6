import type * as Syntax from 'acorn';
import { assignedValues, noteCall } from './calls.js';
import { noteAssignedKey, noteCommonJsExport, noteModuleExport } from './exports.js';
import type { Call, Initial, Outline, Range, Routine, Variable } from './model.js';
import {
  bare,
  CLASS,
  initialOf,
  keyName,
  NOTHING,
  outcomesOf,
  rootOf,
  type TypeScriptNode,
  UNKNOWN,
} from './nodes.js';
import { routineOf, ScopeBuilder } from './scope-builder.js';

type Node = Syntax.AnyNode;

/** Where a value goes: the text that `assignedName` gives, and the name that a function takes from it. */
interface Destination {
  text: string | null;
  name: string | undefined;
}

const TYPE_FIELDS =
  /^(typeAnnotation|returnType|typeParameters|typeArguments|superType\w+|implements|loc|extra)$/;
const ASSIGNING = new Set(['=', '||=', '&&=', '??=']);

export function outlineOf(program: Syntax.Program, text: string): Outline {
  return new Walker(text).run(program);
}

/** One pass over an ESTree, with or without TypeScript's nodes. */
class Walker {
  readonly #text: string;
  readonly #scopes: ScopeBuilder;
  readonly #destinations = new Map<Node, Destination>();
  /** Identifiers whose use lets the value go nowhere new. */
  readonly #settled = new Set<Node>();
  #class: (Range & { name: string | null }) | undefined;

  constructor(text: string) {
    this.#text = text;
    this.#scopes = new ScopeBuilder(text.length);
  }

  run(program: Syntax.Program): Outline {
    this.#scopes.current.owner.isStrict = hasUseStrict(program.body);
    this.#all(program.body);
    return this.#scopes.finish();
  }

  #all(nodes: readonly (Node | null | undefined)[]): void {
    for (const node of nodes) this.#visit(node);
  }

  #visit(node: Node | null | undefined): unknown {
    if (!node || (node as TypeScriptNode).declare) return;
    const scopes = this.#scopes;
    switch (node.type) {
      case 'Identifier':
        return scopes.use(node, this.#settled.delete(node) ? 'settled' : 'read');
      case 'MemberExpression':
        return this.#member(node);
      case 'CallExpression':
      case 'NewExpression':
        return this.#call(node);
      case 'Literal':
      case 'MetaProperty':
      case 'BreakStatement':
      case 'ContinueStatement':
        return;
      case 'LabeledStatement':
        return this.#visit(node.body);
      case 'ExpressionStatement':
        this.#settle(node.expression);
        return this.#visit(node.expression);
      case 'AwaitExpression':
        return this.#await(node);
      case 'ReturnStatement':
        return node.argument && this.#return(node.argument);
      case 'BlockStatement':
        return scopes.within('block', node, () => this.#all(node.body));
      case 'SwitchStatement':
        this.#visit(node.discriminant);
        return scopes.within('block', { start: node.discriminant.end, end: node.end }, () => {
          scopes.current.isSwitch = true;
          this.#all(node.cases);
        });
      case 'WithStatement':
        this.#visit(node.object);
        return scopes.within('with', { start: node.object.end, end: node.end }, () => this.#visit(node.body));
      case 'CatchClause':
        return scopes.within('catch', node, () => {
          if (node.param) this.#declare(node.param, 'lexical', UNKNOWN, node.param.end);
          this.#visit(node.body);
        });
      case 'ForStatement':
      case 'ForInStatement':
      case 'ForOfStatement':
      case 'WhileStatement':
      case 'DoWhileStatement':
        return scopes.within('loop', node, () => this.#loop(node));
      case 'VariableDeclaration':
        return this.#variables(node, NOTHING);
      case 'AssignmentExpression':
        return this.#assignment(node);
      case 'UpdateExpression':
        return this.#assign(node.argument, node.end);
      case 'FunctionDeclaration':
        return this.#functionDeclaration(node);
      case 'FunctionExpression':
      case 'ArrowFunctionExpression':
        return this.#function(node, node.type === 'FunctionExpression' ? 'function' : 'arrow');
      case 'ClassDeclaration':
      case 'ClassExpression':
        return this.#classOf(node);
      case 'Property':
      case 'MethodDefinition':
      case 'PropertyDefinition':
        return this.#property(node);
      case 'StaticBlock':
        return this.#initializer(node, node.body);
      case 'ImportDeclaration':
        return this.#import(node);
      case 'ExportNamedDeclaration':
      case 'ExportDefaultDeclaration':
        return this.#export(node);
      case 'ExportAllDeclaration':
        scopes.outline.isEsModule = true;
        return;
      default:
        return this.#other(node as TypeScriptNode);
    }
  }

  #other(node: TypeScriptNode): unknown {
    switch (node.type) {
      case 'AccessorProperty':
      case 'ClassAccessorProperty':
        return this.#property(node as Syntax.PropertyDefinition);
      case 'TSEnumDeclaration':
      case 'TSImportEqualsDeclaration':
      case 'TSModuleDeclaration':
        if (node.id?.type === 'Identifier') this.#scopes.declare(node.id, 'lexical', UNKNOWN, node.end);
        return this.#visit(node.body);
      case 'TSModuleBlock':
        return this.#scopes.within('block', node, () => this.#children(node));
      default:
        if (!node.type.startsWith('TS')) return this.#children(node);
        return bare(node as Node) === node ? undefined : this.#visit(node.expression);
    }
  }

  #children(node: Syntax.Node): void {
    for (const [field, value] of Object.entries(node) as [string, unknown][]) {
      if (typeof value !== 'object' || value === null || TYPE_FIELDS.test(field)) continue;
      if (Array.isArray(value)) this.#all(value);
      else if ('type' in value) this.#visit(value as Node);
    }
  }

  #member(node: Syntax.MemberExpression): void {
    const object = bare(node.object);
    if (object.type === 'Identifier' && !node.computed)
      this.#scopes.outline.receivers.set(node.property.start, object.name);
    this.#visit(node.object);
    if (node.computed) this.#visit(node.property);
  }

  #call(node: Syntax.CallExpression | Syntax.NewExpression): Call {
    const call = noteCall(this.#scopes, this.#text, node, this.#destinations.get(node)?.text ?? null);
    this.#visit(node.callee);
    this.#all(node.arguments);
    return call;
  }

  #await(node: Syntax.AwaitExpression): void {
    const awaited = bare(node.argument);
    this.#settle(awaited);
    const isCall = awaited.type === 'CallExpression';
    this.#scopes.outline.awaits.set(node.start, isCall ? this.#call(awaited) : null);
    if (!isCall) this.#visit(awaited);
  }

  /** Marks the `f` of `f()` and of `f().then(...)`, for a result that is awaited or dropped. */
  #settle(expression: Node): void {
    let node = bare(expression);
    if (node.type === 'UnaryExpression') node = bare(node.argument);
    while (node.type === 'CallExpression') {
      const callee = bare(node.callee);
      if (callee.type === 'Identifier') this.#settled.add(callee);
      if (callee.type !== 'MemberExpression') return;
      node = bare(callee.object);
    }
  }

  #return(value: Node): void {
    const { owner } = this.#scopes.current;
    for (const outcome of owner.isAsync ? outcomesOf(value) : []) {
      const { kind } = initialOf(outcome);
      if (outcome.type === 'AwaitExpression' || (kind !== 'unknown' && kind !== 'alias')) continue;
      owner.returns.push({ root: rootOf(outcome), scope: this.#scopes.current });
    }
    this.#visit(value);
  }

  #loop(node: Extract<Node, { type: `For${string}` | `${string}WhileStatement` }>): void {
    const scopes = this.#scopes;
    scopes.loopStart ??= node.start;
    if (!('left' in node)) {
      this.#children(node);
      return;
    }
    if (node.left.type === 'VariableDeclaration') this.#variables(node.left, UNKNOWN, node.right.end);
    else this.#assign(node.left, node.right.end);
    this.#all([node.right, node.body]);
  }

  #variables({ kind, declarations }: Syntax.VariableDeclaration, unset: Initial, setAt?: number): void {
    for (const { id, init, end } of declarations) {
      if (init && id.type === 'Identifier') this.#send(init, id.name, id.name);
      const value = init && bare(init);
      const isFunction = value?.type === 'FunctionExpression' || value?.type === 'ArrowFunctionExpression';
      const made = this.#visit(value);
      const initial: Initial = isFunction
        ? { kind: 'function', routine: made as Routine }
        : value
          ? initialOf(value)
          : unset;
      this.#declare(id, kind === 'var' ? 'var' : 'lexical', initial, setAt ?? end);
    }
  }

  #declare(pattern: Node, kind: Variable['kind'], initial: Initial, setAt: number): Variable | null {
    if (pattern.type === 'Identifier') return this.#scopes.declare(pattern, kind, initial, setAt);
    this.#pattern(pattern, (target, key) => {
      const isImport = initial.kind === 'import' && initial.name === null && key !== undefined;
      if (target.type === 'Identifier')
        this.#scopes.declare(target, kind, isImport ? { ...initial, name: key } : UNKNOWN, setAt);
    });
    return null;
  }

  /** Calls `found` for each target of a pattern, with its key if it is a plain `{ key: target }`. */
  #pattern(written: Node, found: (target: Node, key?: string) => void, isWhole = true): void {
    const node = bare(written);
    if (node.type === 'ObjectPattern') {
      for (const property of node.properties) {
        if (property.type === 'Property' && property.computed) this.#visit(property.key);
        if (property.type === 'RestElement') this.#pattern(property, found, false);
        else if (isWhole && property.value.type === 'Identifier')
          found(property.value, keyName(property.key, property.computed));
        else this.#pattern(property.value, found, false);
      }
    } else if (node.type === 'ArrayPattern') {
      for (const element of node.elements) if (element) this.#pattern(element, found, false);
    } else if (node.type === 'RestElement') {
      this.#pattern(node.argument, found, false);
    } else if (node.type === 'AssignmentPattern') {
      if (node.left.type === 'Identifier') this.#send(node.right, node.left.name, node.left.name);
      this.#pattern(node.left, found, false);
      this.#visit(node.right);
    } else {
      found(node);
    }
  }

  #assignment(node: Syntax.AssignmentExpression): void {
    const left = bare(node.left);
    if (ASSIGNING.has(node.operator) && (left.type === 'Identifier' || left.type === 'MemberExpression')) {
      const name = left.type === 'Identifier' ? left.name : keyName(left.property, left.computed);
      this.#send(node.right, this.#text.slice(left.start, left.end), name);
    }
    noteAssignedKey(this.#scopes, left);
    for (const exported of noteCommonJsExport(this.#scopes, node)) this.#settled.add(exported);
    this.#assign(left, node.end);
    this.#visit(node.right);
  }

  #assign(pattern: Node, end: number): void {
    this.#pattern(pattern, (target) => {
      if (target.type === 'Identifier') this.#scopes.use(target, 'write', end);
      else this.#visit(target);
    });
  }

  /** In `x = y = f()` the outer assignment comes first, and stays. */
  #send(value: Node, text: string | null, name: string | undefined): void {
    for (const node of assignedValues(value)) {
      this.#destinations.set(node, { text: this.#destinations.get(node)?.text ?? text, name });
    }
  }

  #nameOf(node: Node & { id?: Syntax.Identifier | null }): string | null | undefined {
    if (node.id) return node.id.name;
    return this.#destinations.has(node) ? this.#destinations.get(node)?.name : null;
  }

  #functionDeclaration(node: Syntax.FunctionDeclaration | Syntax.AnonymousFunctionDeclaration): void {
    const scopes = this.#scopes;
    const routine = this.#function(node, 'function');
    if (!node.id) return;
    scopes.declare(node.id, 'function', { kind: 'function', routine }, 0);
    // Outside strict mode a function in a block is also a variable of the function around it.
    const hoists =
      !routine.isStrict && !routine.isAsync && !routine.isGenerator && !scopes.outline.isEsModule;
    if (hoists && scopes.functionScope !== scopes.current) scopes.declare(node.id, 'var', UNKNOWN, 0);
  }

  #function(node: Node & Syntax.Function, kind: Routine['kind']): Routine {
    const scopes = this.#scopes;
    const body = node.body.type === 'BlockStatement' ? node.body.body : undefined;
    const isStrict = scopes.current.owner.isStrict || this.#class !== undefined || hasUseStrict(body ?? []);
    const routine = routineOf(kind, node, isStrict);
    Object.assign(routine, { name: this.#nameOf(node), isAsync: node.async, isGenerator: node.generator });
    if (kind === 'constructor')
      Object.assign(routine, { name: this.#class?.name, textEnd: this.#class?.end });

    const walk = (): void => {
      for (const written of node.params) {
        const parameter = (written as TypeScriptNode).parameter ?? written;
        if (parameter.type === 'Identifier' && parameter.name === 'this') continue;
        routine.parameters.push(this.#declare(parameter, 'parameter', UNKNOWN, 0));
      }
      if (body) this.#all(body);
      else this.#return(node.body);
      if (node.type === 'FunctionExpression' && node.id && !scopes.current.variables?.has(node.id.name)) {
        scopes.declare(node.id, 'own-name', { kind: 'function', routine }, 0);
      }
    };
    scopes.within('function', node, walk, routine);
    return routine;
  }

  #classOf(node: Node & Syntax.Class): void {
    const scopes = this.#scopes;
    const outer = this.#class;
    if (node.type === 'ClassDeclaration' && node.id) scopes.declare(node.id, 'lexical', CLASS, node.end);
    this.#class = { start: node.start, end: node.end, name: this.#nameOf(node) ?? null };
    scopes.within('class', node, () => {
      if (node.id) scopes.declare(node.id, 'own-name', CLASS, node.end);
      this.#all([node.superClass, ...node.body.body]);
    });
    this.#class = outer;
  }

  #property(
    node: Syntax.Property | Syntax.AssignmentProperty | Syntax.MethodDefinition | Syntax.PropertyDefinition,
  ): void {
    const { key, value } = node;
    if (node.computed) this.#visit(key);
    // An overload or an abstract method has a value with no body.
    if (!value || (value.type === 'FunctionExpression' && !value.body)) return;
    const name = keyName(key, node.computed);
    this.#send(value, name ?? null, name);
    if (!('kind' in node)) {
      this.#initializer({ start: key.end, end: node.end }, [value]);
    } else if (value.type === 'FunctionExpression') {
      const isAccessor = node.kind === 'get' || node.kind === 'set';
      this.#function(
        value,
        isAccessor ? 'accessor' : node.kind === 'constructor' ? 'constructor' : 'function',
      );
    } else if (value.type === 'Identifier' && value.start === key.start && !this.#settled.has(value)) {
      this.#scopes.use(value, 'shorthand');
    } else {
      this.#visit(value);
    }
  }

  #initializer(range: Range, body: readonly Node[]): void {
    this.#scopes.within('function', range, () => this.#all(body), routineOf('initializer', range, true));
  }

  #import(node: Syntax.ImportDeclaration): void {
    this.#scopes.outline.isEsModule = true;
    for (const specifier of node.specifiers) {
      if ([node, specifier].some((part: Syntax.Node) => (part as TypeScriptNode).importKind === 'type'))
        continue;
      const whole = specifier.type === 'ImportDefaultSpecifier' ? 'default' : null;
      const name =
        specifier.type === 'ImportSpecifier' ? (keyName(specifier.imported, false) ?? null) : whole;
      this.#scopes.declare(
        specifier.local,
        'import',
        { kind: 'import', from: String(node.source.value), name },
        0,
      );
    }
  }

  #export(node: Syntax.ExportNamedDeclaration | Syntax.ExportDefaultDeclaration): void {
    this.#scopes.outline.isEsModule = true;
    noteModuleExport(this.#scopes, node);
    if (node.declaration?.type === 'Identifier') this.#settled.add(node.declaration);
    this.#visit(node.declaration as Node | null | undefined);
  }
}

function hasUseStrict(body: readonly Node[]): boolean {
  const first = body[0];
  return first?.type === 'ExpressionStatement' && first.directive === 'use strict';
}
