import type * as Syntax from 'acorn';
import type { Destinations } from './destinations.js';
import { noteCommonJsExport } from './exports.js';
import { type FlowRecorder, PRIMITIVE_VALUE, partOf } from './flows.js';
import type { Initial, Value, Variable } from './model.js';
import { bare, initialOf, keyName, type TypeScriptNode, UNKNOWN, UNKNOWN_VALUE } from './nodes.js';
import { notePropertyWrite } from './properties.js';
import type { VariableRecord } from './records.js';
import { EXPORTED, type ScopeBuilder } from './scope-builder.js';

type Node = Syntax.AnyNode;
type Visit = (node: Node | null | undefined) => void;

const ASSIGNING = new Set(['=', '||=', '&&=', '??=']);

/** Walks what gives a variable or a property its value: declarations, imports, assignments and their patterns. */
export class BindingWalker {
  readonly #scopes: ScopeBuilder;
  readonly #destinations: Destinations;
  readonly #flows: FlowRecorder;
  readonly #visit: Visit;

  /** `visit` walks any expression inside them. */
  constructor(scopes: ScopeBuilder, destinations: Destinations, flows: FlowRecorder, visit: Visit) {
    this.#scopes = scopes;
    this.#destinations = destinations;
    this.#flows = flows;
    this.#visit = visit;
  }

  /** `unset`, `setAt` and `item` are for a variable with no initialiser, as in a loop's head. */
  variables(
    { kind, declarations }: Syntax.VariableDeclaration,
    unset: Initial,
    setAt?: number,
    item: Value | null = null,
  ): void {
    this.#scopes.current.owner.known.hasUsing ||= kind.endsWith('using');
    for (const { id, init, end } of declarations) {
      if (init) this.#destinations.assign(id, init);
      if (init) this.#flows.routeInto(init, id);
      const written = init && bare(init);
      this.#visit(written);
      const value = written ? this.#flows.valueOf(written) : item;
      const isFunction =
        written?.type === 'FunctionExpression' || written?.type === 'ArrowFunctionExpression';
      const initial = isFunction && value?.kind === 'function' ? value : written ? initialOf(written) : unset;
      this.declare(id, kind === 'var' ? 'var' : 'lexical', initial, setAt ?? end, value);
    }
  }

  declare(
    pattern: Node,
    kind: Variable['kind'],
    initial: Initial,
    setAt: number,
    whole: Value | null,
  ): VariableRecord | null {
    const scopes = this.#scopes;
    let declared: VariableRecord | null = null;
    this.#pattern(pattern, whole ?? PRIMITIVE_VALUE, (target, value, key) => {
      if (target.type !== 'Identifier') return;
      const isImport = initial.kind === 'import' && initial.name === null && key !== undefined;
      const part = isImport ? { ...initial, name: key } : UNKNOWN;
      const variable = scopes.declare(target, kind, target === pattern ? initial : part, setAt);
      if (whole) variable.known.assignments.push(scopes.assignmentOf(value, setAt, true));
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
        if (key !== undefined) this.#scopes.known.passedOn.add(key);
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

  assignment(node: Syntax.AssignmentExpression, isStatement: boolean): void {
    const left = bare(node.left);
    const isAssigning = ASSIGNING.has(node.operator);
    if (isAssigning) this.#destinations.assign(left, node.right);
    if (!isAssigning) this.#flows.route(node.right, null);
    // The value of an assignment inside an expression also goes on to that expression.
    else if (isStatement || left.type === 'MemberExpression') this.#flows.routeInto(node.right, left);
    for (const exported of noteCommonJsExport(this.#scopes, node)) this.#flows.route(exported, EXPORTED);
    this.#visit(node.right);
    const value = isAssigning ? this.#flows.valueOf(node.right) : PRIMITIVE_VALUE;
    this.assign(left, node.end, value, isStatement && node.operator === '=');
  }

  assign(pattern: Node, end: number, whole: Value, isCertain: boolean): void {
    const scopes = this.#scopes;
    this.#pattern(pattern, whole, (target, value) => {
      if (target.type === 'Identifier')
        return scopes.write(target, scopes.assignmentOf(value, end, isCertain));
      notePropertyWrite(scopes, target, value);
      this.#visit(target);
    });
  }

  import(node: Syntax.ImportDeclaration): void {
    this.#scopes.outline.isEsModule = true;
    for (const specifier of node.specifiers) {
      if ([node, specifier].some((part: Syntax.Node) => (part as TypeScriptNode).importKind === 'type'))
        continue;
      const whole = specifier.type === 'ImportDefaultSpecifier' ? 'default' : null;
      const name =
        specifier.type === 'ImportSpecifier' ? (keyName(specifier.imported, false) ?? null) : whole;
      const initial: Initial = { kind: 'import', from: String(node.source.value), name };
      this.declare(specifier.local, 'import', initial, 0, UNKNOWN_VALUE);
    }
  }
}
