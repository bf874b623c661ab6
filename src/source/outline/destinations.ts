import type { AnyNode, ArrayPattern, ObjectPattern } from 'acorn';
import type { Call } from './model.js';
import { bare, keyName } from './nodes.js';

/** Where a value goes. `name` is the name that a function takes from it, or `undefined` if a computed key decides. */
export interface Destination extends Pick<Call, 'target' | 'targets' | 'isDiscarded'> {
  name: string | null | undefined;
}

const NOWHERE: Destination = { target: null, targets: null, isDiscarded: false, name: null };

/** Records where the results of calls, and the values of function expressions, are assigned. */
export class Destinations {
  readonly #text: string;
  readonly #byNode = new Map<AnyNode, Destination>();

  constructor(text: string) {
    this.#text = text;
  }

  /** Gives a node's destination and forgets it. An assignment is walked before its value, so it is known by now. */
  take(node: AnyNode): Destination {
    const destination = this.#byNode.get(node) ?? NOWHERE;
    this.#byNode.delete(node);
    return destination;
  }

  /** Notes that `value` is assigned to a variable, a property or a pattern. */
  assign(written: AnyNode, value: AnyNode): void {
    const target = bare(written);
    if (target.type === 'Identifier') this.#send(value, { target: target.name, name: target.name });
    else if (target.type === 'MemberExpression') {
      this.#send(value, { target: this.#textOf(target), name: keyName(target.property, target.computed) });
    } else if (target.type === 'AssignmentPattern') this.assign(target.left, value);
    else if (target.type === 'ArrayPattern' || target.type === 'ObjectPattern') {
      this.#send(value, { targets: this.#partsOf(target) });
      for (const [part, member] of pairsOf(target, bare(value))) this.assign(part, member);
    }
  }

  /** Notes that `value` is that of a property or a field. */
  assignToKey(name: string | undefined, value: AnyNode): void {
    this.#send(value, { target: name ?? null, name });
  }

  /** Notes that `expression` is a statement of its own. */
  discard(expression: AnyNode): void {
    const node = bare(expression);
    if (node.type === 'SequenceExpression') for (const part of node.expressions) this.discard(part);
    else if (node.type === 'CallExpression') this.#send(node, { isDiscarded: true });
  }

  /** In `x = y = f()` the outer assignment comes first, and stays. A function takes its name from the inner one. */
  #send(value: AnyNode, destination: Partial<Destination>): void {
    for (const node of assignedValues(value)) {
      const outer = this.#byNode.get(node) ?? NOWHERE;
      this.#byNode.set(node, {
        ...outer,
        ...destination,
        target: outer.target ?? destination.target ?? null,
        targets: outer.targets ?? (outer.target === null ? (destination.targets ?? null) : null),
      });
    }
  }

  #partsOf(pattern: ArrayPattern | ObjectPattern): string[] {
    const parts =
      pattern.type === 'ArrayPattern'
        ? pattern.elements
        : pattern.properties.map((property) => (property.type === 'Property' ? property.value : property));
    return parts.map((part) =>
      part ? this.#textOf(part.type === 'AssignmentPattern' ? part.left : part) : '',
    );
  }

  #textOf({ start, end }: AnyNode): string {
    return this.#text.slice(start, end);
  }
}

/** The parts of a pattern with the members of a literal that they take, as in `[a, b] = [f(), g()]`. */
function pairsOf(pattern: ArrayPattern | ObjectPattern, value: AnyNode): [AnyNode, AnyNode][] {
  if (pattern.type === 'ArrayPattern' && value.type === 'ArrayExpression') {
    const spread = value.elements.findIndex((element) => element?.type === 'SpreadElement');
    return value.elements.slice(0, spread < 0 ? undefined : spread).flatMap((element, index) => {
      const part = pattern.elements[index];
      return part && element ? [[part, element]] : [];
    });
  }
  if (pattern.type !== 'ObjectPattern' || value.type !== 'ObjectExpression') return [];
  return pattern.properties.flatMap((part) => {
    const key = part.type === 'Property' ? keyName(part.key, part.computed) : undefined;
    // A later spread or computed key may replace the member.
    const member = value.properties.findLast(
      (other) => other.type !== 'Property' || [key, undefined].includes(keyName(other.key, other.computed)),
    );
    const isTaken =
      key !== undefined && member?.type === 'Property' && keyName(member.key, member.computed) === key;
    return isTaken && part.type === 'Property' ? [[part.value, member.value]] : [];
  });
}

/** The calls and functions whose value becomes that of `expression`, perhaps after an `await`, if it is used at all. */
function assignedValues(expression: AnyNode): AnyNode[] {
  const node = bare(expression);
  switch (node.type) {
    case 'AwaitExpression':
      return assignedValues(node.argument);
    case 'ConditionalExpression':
      return [node.consequent, node.alternate].flatMap(assignedValues);
    case 'LogicalExpression':
      // The left of `&&` is only a test, but the right of `||` and `??` is only a fallback.
      return (node.operator === '&&' ? [node.right] : [node.left, node.right]).flatMap(assignedValues);
    case 'SequenceExpression':
      return assignedValues(node.expressions.at(-1) as AnyNode);
    case 'AssignmentExpression':
      return node.operator === '=' ? assignedValues(node.right) : [];
    case 'CallExpression':
    case 'NewExpression':
    case 'TaggedTemplateExpression':
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
    case 'ClassExpression':
      return [node];
    default:
      return [];
  }
}
