import type * as Syntax from 'acorn';
import { BindingWalker } from './bindings.js';
import { argumentNodesOf, type CallNode, noteCall } from './calls.js';
import type { FunctionNode, LiteralNode, SkippedBody } from './deferred/jumping-parser.js';
import type { Skim } from './deferred/skim.js';
import { Destinations } from './destinations.js';
import { noteExportAll, noteModuleExport } from './exports.js';
import { FlowRecorder, PRIMITIVE_VALUE, partOf } from './flows.js';
import type { Call, Range, Routine, Value } from './model.js';
import {
  bare,
  CLASS,
  keyName,
  keyOrSymbol,
  NOTHING,
  parameterName,
  type TypeScriptNode,
  UNKNOWN,
  UNKNOWN_VALUE,
} from './nodes.js';
import { OutlineRecord } from './outline-record.js';
import { noteField, noteMethod, notePropertyWrite } from './properties.js';
import { RoutineRecord, type ScopeRecord } from './records.js';
import { EXPORTED, ScopeBuilder } from './scope-builder.js';

type Node = Syntax.AnyNode;
/** The class that the walk is in. */
type OpenClass = Range & { name: string | null; constructs: Routine | null };

const TYPE_FIELDS =
  /^(typeAnnotation|returnType|typeParameters|typeArguments|superType\w+|implements|loc|extra)$/;
/** Statements whose parts may be skipped, or left half done. */
const BRANCHING = /^(If|Try|Labeled|For|While|DoWhile)Statement$|^SwitchCase$/;

/** `skim` comes with a tree in which the parser has jumped over the bodies of functions. */
export function outlineOf(program: Syntax.Program, text: string, skim: Skim | null = null): OutlineRecord {
  const outline = new OutlineRecord(text, skim, hasUseStrict(program.body));
  new Walker(text, outline, outline.top).walkTop(program);
  return outline;
}

/** A syntax error, or a tree too deep for the stack that is left. Jest's errors are of another realm. */
export function isParseFailure(error: unknown): boolean {
  return ['SyntaxError', 'RangeError'].includes((error as Error).name);
}

/** One pass over an ESTree, with or without TypeScript's nodes. */
class Walker {
  readonly #text: string;
  readonly #scopes: ScopeBuilder;
  readonly #destinations: Destinations;
  readonly #flows: FlowRecorder;
  readonly #bindings: BindingWalker;
  #class: OpenClass | undefined;

  constructor(text: string, outline: OutlineRecord, scope: ScopeRecord) {
    this.#text = text;
    this.#destinations = new Destinations(text);
    this.#scopes = new ScopeBuilder(outline, scope);
    this.#flows = new FlowRecorder(this.#scopes);
    this.#bindings = new BindingWalker(this.#scopes, this.#destinations, this.#flows, (node) =>
      this.#visit(node),
    );
  }

  walkTop(program: Syntax.Program): void {
    this.#all(program.body);
    this.#scopes.finish();
    this.#scopes.finishModule();
  }

  /** Gives the way to walk a part of a scope later, when something first depends on it. */
  #later(scope: ScopeRecord, walk: (walker: Walker) => void): () => void {
    const [text, { outline }, inClass] = [this.#text, this.#scopes, this.#class];
    if (outline.deferred) outline.deferred.unreadCount++;
    return Walker.#deferredWalk(text, outline, scope, inClass, walk);
  }

  /** It is static so that what it gives does not keep the first walk's data alive. */
  static #deferredWalk(
    text: string,
    outline: OutlineRecord,
    scope: ScopeRecord,
    inClass: OpenClass | undefined,
    walk: (walker: Walker) => void,
  ): () => void {
    return () => {
      if (outline.deferred) outline.deferred.unreadCount--;
      const walker = new Walker(text, outline, scope);
      walker.#class = inClass;
      try {
        walk(walker);
      } catch (error) {
        if (!isParseFailure(error)) throw error;
        walker.#scopes.noteUnparsed(scope);
      }
      walker.#scopes.finish();
    };
  }

  static #literalWalk(node: LiteralNode): (walker: Walker) => void {
    return (walker) => walker.#children(node);
  }

  static #bodyWalk(node: Syntax.Function, body: SkippedBody): (walker: Walker) => void {
    return (walker) => walker.#branch(node, () => walker.#functionContent(node, body.parse()));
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
      case 'ObjectExpression':
      case 'ArrayExpression':
        return this.#literal(node);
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
          if (node.param)
            this.#bindings.declare(node.param, 'lexical', UNKNOWN, node.param.end, UNKNOWN_VALUE);
          this.#visit(node.body);
        });
      case 'ForStatement':
      case 'ForInStatement':
      case 'ForOfStatement':
      case 'WhileStatement':
      case 'DoWhileStatement':
        return scopes.within('loop', node, () => this.#loop(node));
      case 'VariableDeclaration':
        return this.#bindings.variables(node, NOTHING);
      case 'AssignmentExpression':
        return this.#bindings.assignment(node, false);
      case 'UpdateExpression':
        return this.#bindings.assign(node.argument, node.end, PRIMITIVE_VALUE, false);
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
        return this.#bindings.import(node);
      case 'ExportNamedDeclaration':
      case 'ExportDefaultDeclaration':
        return this.#export(node);
      case 'ExportAllDeclaration':
        return noteExportAll(scopes, node);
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
          this.#bindings.declare(node.id, 'lexical', UNKNOWN, node.end, UNKNOWN_VALUE);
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

  #literal(node: LiteralNode): void {
    const scope = this.#scopes.current;
    const { start, end } = node;
    if (node.isSkipped) scope.addLiteral({ start, end, walk: this.#later(scope, Walker.#literalWalk(node)) });
    else this.#all(node.type === 'ObjectExpression' ? node.properties : node.elements);
  }

  #statement({ expression }: Syntax.ExpressionStatement): void {
    this.#flows.route(expression, null);
    this.#destinations.discard(expression);
    if (expression.type === 'AssignmentExpression') this.#bindings.assignment(expression, true);
    else this.#visit(expression);
    this.#flows.settle(expression);
  }

  /** `call` is the one whose callee it is. */
  #member(node: Syntax.MemberExpression, call?: Call): void {
    const { receivers, passedOn } = this.#scopes.known;
    const object = bare(node.object);
    if (object.type === 'Identifier' && !node.computed) receivers.set(node.property.start, object.name);
    const key = call ? undefined : keyName(node.property, node.computed);
    if (key !== undefined) passedOn.add(key);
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
    this.#scopes.known.awaits.set(node.start, isCall ? this.#call(awaited) : null);
    if (!isCall) this.#visit(awaited);
    this.#flows.settle(awaited);
  }

  #return(expression: Node): void {
    const scope = this.#scopes.current;
    this.#flows.route(expression, { kind: 'returned', scope });
    this.#visit(expression);
    const value = this.#flows.valueOf(expression);
    if (value.kind !== 'primitive') scope.owner.known.returns.push(value);
  }

  #loop(node: Extract<Node, { type: `For${string}` | `${string}WhileStatement` }>): void {
    const scopes = this.#scopes;
    scopes.loopStart ??= node.start;
    if (!('left' in node)) {
      this.#children(node);
      return;
    }
    if (node.type === 'ForOfStatement' && node.await) scopes.known.awaits.set(node.start, null);
    this.#flows.route(node.right, null);
    this.#visit(node.right);
    const item = node.type === 'ForInStatement' ? PRIMITIVE_VALUE : partOf(this.#flows.valueOf(node.right));
    const { left, right } = node;
    this.#branch(node, () => {
      if (left.type !== 'VariableDeclaration') this.#bindings.assign(left, right.end, item, true);
      else this.#bindings.variables(left, UNKNOWN, right.end, item);
      this.#visit(node.body);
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
    this.#bindings.declare(node.id, 'function', value, 0, value);
    // Outside strict mode a function in a block is also a variable of the function around it.
    const hoists =
      !routine.isStrict && !routine.isAsync && !routine.isGenerator && !scopes.outline.isEsModule;
    if (hoists && scopes.functionScope !== scopes.current)
      this.#bindings.declare(node.id, 'var', UNKNOWN, 0, value);
  }

  #function(node: Node & FunctionNode, kind: Routine['kind']): Routine {
    const scopes = this.#scopes;
    const { skippedBody } = node;
    const body = node.body.type === 'BlockStatement' ? node.body.body : undefined;
    const isStrict =
      scopes.current.owner.isStrict ||
      this.#class !== undefined ||
      (skippedBody?.hasUseStrict ?? hasUseStrict(body ?? []));
    const routine = new RoutineRecord(kind, node, isStrict);
    routine.name = this.#nameOf(node);
    routine.isAsync = node.async;
    routine.isGenerator = node.generator;
    if (kind === 'constructor' && this.#class) {
      Object.assign(routine, { name: this.#class.name, textEnd: this.#class.end });
      this.#class.constructs = routine;
    }
    routine.flow = this.#flows.take(node);
    noteMethod(scopes.known, routine);
    this.#flows.noteMade(node, { kind: 'function', routine });

    for (const parameter of node.params) this.#decorators(parameter);
    if (skippedBody)
      routine.pendingWalk = this.#later(
        scopes.open('function', node, routine),
        Walker.#bodyWalk(node, skippedBody),
      );
    else
      this.#branch(node, () =>
        scopes.within('function', node, () => this.#functionContent(node, body), routine),
      );
    return routine;
  }

  /** Walks what is in the scope of a function. `body` is absent for an arrow function with no braces. */
  #functionContent(node: Syntax.Function, body: readonly Node[] | undefined): void {
    const scope = this.#scopes.current;
    const routine = scope.owner;
    const { parameters, parameterNames } = routine.known;
    for (const written of node.params) {
      const parameter = (written as TypeScriptNode).parameter ?? written;
      if (parameter.type === 'Identifier' && parameter.name === 'this') continue;
      const index = parameter.type === 'RestElement' ? null : parameters.length;
      parameterNames.push(parameterName(parameter));
      parameters.push(
        this.#bindings.declare(parameter, 'parameter', UNKNOWN, 0, { kind: 'argument', routine, index }),
      );
    }
    if (body) this.#all(body);
    else this.#return(node.body);
    if (node.type === 'FunctionExpression' && node.id && !scope.variables?.has(node.id.name)) {
      const value = { kind: 'function', routine } as const;
      this.#bindings.declare(node.id, 'own-name', value, 0, value);
    }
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
    if (node.type === 'ClassDeclaration' && id) this.#bindings.declare(id, 'lexical', CLASS, end, value);
    this.#class = value;
    this.#flows.noteMade(node, value);
    scopes.within('class', node, () => {
      scopes.current.className = name;
      if (id) this.#bindings.declare(id, 'own-name', CLASS, end, value);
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
    this.#scopes.within(
      'function',
      range,
      () => this.#all(body),
      new RoutineRecord('initializer', range, true),
    );
  }

  #export(node: Syntax.ExportNamedDeclaration | Syntax.ExportDefaultDeclaration): void {
    this.#scopes.outline.isEsModule = true;
    noteModuleExport(this.#scopes, node);
    if (node.declaration) this.#flows.route(node.declaration as Node, EXPORTED);
    this.#visit(node.declaration as Node | null | undefined);
  }
}

function hasUseStrict(body: readonly Node[]): boolean {
  return body.some((node) => node.type === 'ExpressionStatement' && node.directive === 'use strict');
}
