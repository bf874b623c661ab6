import type * as Syntax from 'acorn';
import { argumentNodesOf, type CallNode, noteCall } from './calls.js';
import { Destinations } from './destinations.js';
import { noteCommonJsExport, noteModuleExport } from './exports.js';
import { FlowRecorder, PRIMITIVE_VALUE, partOf } from './flows.js';
import type { Call, Initial, Outline, Range, Routine, Value, Variable } from './model.js';
import {
  bare,
  CLASS,
  initialOf,
  keyName,
  keyOrSymbol,
  NOTHING,
  parameterName,
  type TypeScriptNode,
  UNKNOWN,
  UNKNOWN_VALUE,
} from './nodes.js';
import { noteCallsOnProperties, noteField, noteMethod, notePropertyWrite } from './properties.js';
import { EXPORTED, routineOf, ScopeBuilder } from './scope-builder.js';

type Node = Syntax.AnyNode;

const TYPE_FIELDS =
  /^(typeAnnotation|returnType|typeParameters|typeArguments|superType\w+|implements|loc|extra)$/;
const ASSIGNING = new Set(['=', '||=', '&&=', '??=']);
/** Statements whose parts may be skipped, or left half done. */
const BRANCHING = /^(If|Try|Labeled|For|While|DoWhile)Statement$|^SwitchCase$/;

export function outlineOf(program: Syntax.Program, text: string): Outline {
  return new Walker(text).run(program);
}

/** One pass over an ESTree, with or without TypeScript's nodes. */
class Walker {
  readonly #text: string;
  readonly #scopes: ScopeBuilder;
  readonly #destinations: Destinations;
  readonly #flows: FlowRecorder;
  #class: (Range & { name: string | null; constructs: Routine | null }) | undefined;

  constructor(text: string) {
    this.#text = text;
    this.#destinations = new Destinations(text);
    this.#scopes = new ScopeBuilder(text.length);
    this.#flows = new FlowRecorder(this.#scopes);
  }

  run(program: Syntax.Program): Outline {
    this.#scopes.current.owner.isStrict = hasUseStrict(program.body);
    this.#all(program.body);
    noteCallsOnProperties(this.#scopes.outline);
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
        return scopes.read(node, this.#flows.take(node));
      case 'ThisExpression':
        return scopes.readThis(this.#flows.take(node));
      case 'MemberExpression':
        return this.#member(node);
      case 'CallExpression':
      case 'NewExpression':
      case 'TaggedTemplateExpression':
        return this.#call(node);
      case 'Literal':
      case 'MetaProperty':
      case 'BreakStatement':
      case 'ContinueStatement':
        return;
      case 'LabeledStatement':
        return this.#branch(node.body);
      case 'ExpressionStatement':
        return this.#statement(node);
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
          if (node.param) this.#declare(node.param, 'lexical', UNKNOWN, node.param.end, UNKNOWN_VALUE);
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
        return this.#assignment(node, false);
      case 'UpdateExpression':
        return this.#assign(node.argument, node.end, PRIMITIVE_VALUE, false);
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
        return this.#exportAll(node);
      case 'UnaryExpression':
        if (node.operator === 'delete') notePropertyWrite(scopes, bare(node.argument), UNKNOWN_VALUE);
        return this.#children(node);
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
        if (node.id?.type === 'Identifier')
          this.#declare(node.id, 'lexical', UNKNOWN, node.end, UNKNOWN_VALUE);
        return this.#visit(node.body);
      case 'TSModuleBlock':
        return this.#scopes.within('block', node, () => this.#children(node));
      default:
        if (!node.type.startsWith('TS')) return this.#children(node);
        return bare(node as Node) === node ? undefined : this.#visit(node.expression);
    }
  }

  #children(node: Syntax.Node): void {
    this.#flows.noteInspected(node as Node);
    const isBranching = BRANCHING.test(node.type);
    for (const [field, value] of Object.entries(node) as [string, unknown][]) {
      if (typeof value !== 'object' || value === null || TYPE_FIELDS.test(field)) continue;
      for (const child of (Array.isArray(value)
        ? value
        : 'type' in value
          ? [value]
          : []) as (Node | null)[]) {
        if (child && isBranching) this.#branch(child);
        else this.#visit(child);
      }
    }
  }

  #branch(node: Range, walk = (): unknown => this.#visit(node as Node)): void {
    const { branchEnd } = this.#scopes;
    this.#scopes.branchEnd = node.end;
    walk();
    this.#scopes.branchEnd = branchEnd;
  }

  #statement({ expression }: Syntax.ExpressionStatement): void {
    this.#flows.route(expression, null);
    this.#destinations.discard(expression);
    if (expression.type === 'AssignmentExpression') this.#assignment(expression, true);
    else this.#visit(expression);
    this.#flows.settle(expression);
  }

  /** `call` is the one whose callee it is. */
  #member(node: Syntax.MemberExpression, call?: Call): void {
    const { receivers, properties } = this.#scopes.outline;
    const object = bare(node.object);
    if (object.type === 'Identifier' && !node.computed) receivers.set(node.property.start, object.name);
    const key = call ? undefined : keyName(node.property, node.computed);
    if (key !== undefined) properties.passedOn.add(key);
    this.#flows.route(object, call ? { kind: 'receiver', call } : null);
    this.#visit(node.object);
    if (!node.computed) return;
    this.#flows.route(node.property, null);
    this.#visit(node.property);
  }

  #call(node: CallNode): Call {
    const flows = this.#flows;
    const call = noteCall(this.#scopes, this.#text, node, this.#destinations.take(node));
    const callee = bare(node.type === 'TaggedTemplateExpression' ? node.tag : node.callee);
    flows.route(callee, { kind: 'callee', call });
    if (callee.type === 'MemberExpression') this.#member(callee, call);
    else this.#visit(callee);
    call.called = flows.valueOf(callee);
    const nodes = argumentNodesOf(node);
    call.arguments.forEach((argument, index) => {
      const written = nodes[index] as Node;
      // A template's expressions are arguments of their own.
      if (call.isTagged && index === 0) return;
      flows.route(written, { kind: 'argument', call, index });
      this.#visit(written);
      argument.value = flows.valueOf(written);
    });
    flows.noteMade(node, { kind: 'call', call });
    return call;
  }

  #await(node: Syntax.AwaitExpression): void {
    const awaited = bare(node.argument);
    const isCall = awaited.type === 'CallExpression' || awaited.type === 'TaggedTemplateExpression';
    this.#scopes.outline.awaits.set(node.start, isCall ? this.#call(awaited) : null);
    if (!isCall) this.#visit(awaited);
    this.#flows.settle(awaited);
  }

  #return(expression: Node): void {
    const scope = this.#scopes.current;
    this.#flows.route(expression, { kind: 'returned', scope });
    this.#visit(expression);
    const value = this.#flows.valueOf(expression);
    if (value.kind !== 'primitive') scope.owner.returns.push(value);
  }

  #loop(node: Extract<Node, { type: `For${string}` | `${string}WhileStatement` }>): void {
    const scopes = this.#scopes;
    scopes.loopStart ??= node.start;
    if (!('left' in node)) {
      this.#children(node);
      return;
    }
    if (node.type === 'ForOfStatement' && node.await) scopes.outline.awaits.set(node.start, null);
    this.#flows.route(node.right, null);
    this.#visit(node.right);
    const item = node.type === 'ForInStatement' ? PRIMITIVE_VALUE : partOf(this.#flows.valueOf(node.right));
    const { left, right } = node;
    this.#branch(node, () => {
      if (left.type !== 'VariableDeclaration') this.#assign(left, right.end, item, true);
      else this.#variables(left, UNKNOWN, right.end, item);
      this.#visit(node.body);
    });
  }

  /** `unset`, `setAt` and `item` are for a variable with no initialiser, as in a loop's head. */
  #variables(
    { kind, declarations }: Syntax.VariableDeclaration,
    unset: Initial,
    setAt?: number,
    item: Value | null = null,
  ): void {
    this.#scopes.current.owner.hasUsing ||= kind.endsWith('using');
    for (const { id, init, end } of declarations) {
      if (init) this.#destinations.assign(id, init);
      if (init) this.#flows.routeInto(init, id);
      const written = init && bare(init);
      this.#visit(written);
      const value = written ? this.#flows.valueOf(written) : item;
      const isFunction =
        written?.type === 'FunctionExpression' || written?.type === 'ArrowFunctionExpression';
      const initial = isFunction && value?.kind === 'function' ? value : written ? initialOf(written) : unset;
      this.#declare(id, kind === 'var' ? 'var' : 'lexical', initial, setAt ?? end, value);
    }
  }

  #declare(
    pattern: Node,
    kind: Variable['kind'],
    initial: Initial,
    setAt: number,
    whole: Value | null,
  ): Variable | null {
    const scopes = this.#scopes;
    let declared: Variable | null = null;
    this.#pattern(pattern, whole ?? PRIMITIVE_VALUE, (target, value, key) => {
      if (target.type !== 'Identifier') return;
      const isImport = initial.kind === 'import' && initial.name === null && key !== undefined;
      const part = isImport ? { ...initial, name: key } : UNKNOWN;
      const variable = scopes.declare(target, kind, target === pattern ? initial : part, setAt);
      if (whole) variable.assignments.push(scopes.assignmentOf(value, setAt, true));
      if (target === pattern) declared = variable;
    });
    return declared;
  }

  /** Calls `found` for each target of a pattern, with its value, and its key if it is a plain `{ key: target }`. */
  #pattern(
    written: Node,
    value: Value,
    found: (target: Node, value: Value, key?: string) => void,
    isWhole = true,
  ): void {
    const node = bare(written);
    if (node.type === 'ObjectPattern') {
      for (const property of node.properties) {
        if (property.type === 'RestElement') {
          this.#pattern(property, value, found, false);
          continue;
        }
        if (property.computed) this.#visit(property.key);
        const key = keyName(property.key, property.computed);
        if (key !== undefined) this.#scopes.outline.properties.passedOn.add(key);
        if (isWhole && property.value.type === 'Identifier') found(property.value, partOf(value, key), key);
        else this.#pattern(property.value, partOf(value, key), found, false);
      }
    } else if (node.type === 'ArrayPattern') {
      for (const element of node.elements) if (element) this.#pattern(element, partOf(value), found, false);
    } else if (node.type === 'RestElement') {
      this.#pattern(node.argument, partOf(value), found, false);
    } else if (node.type === 'AssignmentPattern') {
      this.#destinations.assign(node.left, node.right);
      this.#flows.routeInto(node.right, node.left);
      this.#visit(node.right);
      const options = [value, this.#flows.valueOf(node.right)];
      this.#pattern(node.left, { kind: 'either', options }, found, false);
    } else {
      found(node, value);
    }
  }

  #assignment(node: Syntax.AssignmentExpression, isStatement: boolean): void {
    const left = bare(node.left);
    const isAssigning = ASSIGNING.has(node.operator);
    if (isAssigning) this.#destinations.assign(left, node.right);
    if (!isAssigning) this.#flows.route(node.right, null);
    // The value of an assignment inside an expression also goes on to that expression.
    else if (isStatement || left.type === 'MemberExpression') this.#flows.routeInto(node.right, left);
    for (const exported of noteCommonJsExport(this.#scopes, node)) this.#flows.route(exported, EXPORTED);
    this.#visit(node.right);
    const value = isAssigning ? this.#flows.valueOf(node.right) : PRIMITIVE_VALUE;
    this.#assign(left, node.end, value, isStatement && node.operator === '=');
  }

  #assign(pattern: Node, end: number, whole: Value, isCertain: boolean): void {
    const scopes = this.#scopes;
    this.#pattern(pattern, whole, (target, value) => {
      if (target.type === 'Identifier')
        return scopes.write(target, scopes.assignmentOf(value, end, isCertain));
      notePropertyWrite(scopes, target, value);
      this.#visit(target);
    });
  }

  #nameOf(node: Node & { id?: Syntax.Identifier | null }): string | null | undefined {
    const { name } = this.#destinations.take(node);
    return node.id ? node.id.name : name;
  }

  #functionDeclaration(node: Syntax.FunctionDeclaration | Syntax.AnonymousFunctionDeclaration): void {
    const scopes = this.#scopes;
    const routine = this.#function(node, 'function');
    if (!node.id) return;
    routine.flow = null;
    const value = { kind: 'function', routine } as const;
    this.#declare(node.id, 'function', value, 0, value);
    // Outside strict mode a function in a block is also a variable of the function around it.
    const hoists =
      !routine.isStrict && !routine.isAsync && !routine.isGenerator && !scopes.outline.isEsModule;
    if (hoists && scopes.functionScope !== scopes.current) this.#declare(node.id, 'var', UNKNOWN, 0, value);
  }

  #function(node: Node & Syntax.Function, kind: Routine['kind']): Routine {
    const scopes = this.#scopes;
    const body = node.body.type === 'BlockStatement' ? node.body.body : undefined;
    const isStrict = scopes.current.owner.isStrict || this.#class !== undefined || hasUseStrict(body ?? []);
    const routine = routineOf(kind, node, isStrict);
    Object.assign(routine, { name: this.#nameOf(node), isAsync: node.async, isGenerator: node.generator });
    if (kind === 'constructor' && this.#class) {
      Object.assign(routine, { name: this.#class.name, textEnd: this.#class.end });
      this.#class.constructs = routine;
    }
    const value = { kind: 'function', routine } as const;
    routine.flow = this.#flows.take(node);
    noteMethod(scopes.outline, routine);
    this.#flows.noteMade(node, value);

    for (const parameter of node.params) this.#decorators(parameter);
    const walk = (): void => {
      for (const written of node.params) {
        const parameter = (written as TypeScriptNode).parameter ?? written;
        if (parameter.type === 'Identifier' && parameter.name === 'this') continue;
        const index = parameter.type === 'RestElement' ? null : routine.parameters.length;
        const given: Value = { kind: 'argument', routine, index };
        routine.parameterNames.push(parameterName(parameter));
        routine.parameters.push(this.#declare(parameter, 'parameter', UNKNOWN, 0, given));
      }
      if (body) this.#all(body);
      else this.#return(node.body);
      if (node.type === 'FunctionExpression' && node.id && !scopes.current.variables?.has(node.id.name)) {
        this.#declare(node.id, 'own-name', value, 0, value);
      }
    };
    this.#branch(node, () => scopes.within('function', node, walk, routine));
    return routine;
  }

  #classOf(node: Node & Syntax.Class): void {
    const scopes = this.#scopes;
    const outer = this.#class;
    this.#decorators(node);
    const { start, end, id, superClass } = node;
    const name = this.#nameOf(node) ?? null;
    const value: Value & { name: string | null; kind: 'class' } = {
      kind: 'class',
      start,
      end,
      name,
      parent: null,
      constructs: null,
    };
    if (node.type === 'ClassDeclaration' && id) this.#declare(id, 'lexical', CLASS, end, value);
    this.#class = value;
    this.#flows.noteMade(node, value);
    scopes.within('class', node, () => {
      scopes.current.className = name;
      if (id) this.#declare(id, 'own-name', CLASS, end, value);
      this.#all([superClass, ...node.body.body]);
      value.parent = superClass ? this.#flows.valueOf(superClass) : null;
      scopes.current.superClass = value.parent;
    });
    this.#class = outer;
  }

  #property(
    node: Syntax.Property | Syntax.AssignmentProperty | Syntax.MethodDefinition | Syntax.PropertyDefinition,
  ): void {
    const { key, value } = node;
    this.#decorators(node);
    if (node.computed) this.#visit(key);
    // An overload or an abstract method has a value with no body.
    if (!value || (value.type === 'FunctionExpression' && !value.body)) return;
    const name = keyName(key, node.computed);
    this.#destinations.assignToKey(name, value);
    this.#flows.routeToKey(value, keyOrSymbol(key, node.computed));
    if (!('kind' in node)) {
      this.#initializer({ start: key.end, end: node.end }, [value]);
      if (name !== undefined) noteField(this.#scopes, name, key.start, this.#flows.valueOf(value));
    } else if (value.type === 'FunctionExpression') {
      const isAccessor = node.kind === 'get' || node.kind === 'set';
      this.#function(
        value,
        isAccessor ? 'accessor' : node.kind === 'constructor' ? 'constructor' : 'function',
      );
    } else if (value.type === 'Identifier' && value.start === key.start) {
      this.#scopes.read(value, this.#flows.take(value), true);
    } else {
      this.#visit(value);
    }
  }

  #decorators(node: Syntax.Node): void {
    this.#all((node as TypeScriptNode).decorators ?? []);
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
      const initial: Initial = { kind: 'import', from: String(node.source.value), name };
      this.#declare(specifier.local, 'import', initial, 0, UNKNOWN_VALUE);
    }
  }

  #exportAll({ exported, source }: Syntax.ExportAllDeclaration): void {
    const { outline } = this.#scopes;
    const name = exported ? (keyName(exported, false) ?? null) : null;
    outline.isEsModule = true;
    outline.reexports.push({ exported: name, imported: null, from: String(source.value) });
  }

  #export(node: Syntax.ExportNamedDeclaration | Syntax.ExportDefaultDeclaration): void {
    this.#scopes.outline.isEsModule = true;
    noteModuleExport(this.#scopes, node);
    if (node.declaration) this.#flows.route(node.declaration as Node, EXPORTED);
    this.#visit(node.declaration as Node | null | undefined);
  }
}

function hasUseStrict(body: readonly Node[]): boolean {
  const first = body[0];
  return first?.type === 'ExpressionStatement' && first.directive === 'use strict';
}
