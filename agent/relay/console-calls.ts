import { type AnyNode, type CallExpression, parse } from 'acorn';

/** A call of `$name` or `$names` in what was typed into a console. */
export interface ConsoleCall {
  helper: '$name' | '$names';
  start: number;
  end: number;
  /** The text of the arguments, without the brackets. */
  argumentText: string;
  /** The first argument, if it is nothing but a variable. */
  variable: string | undefined;
  /** Its arguments may depend on the code around it: it is in a function or a loop, or after a statement. */
  isDependent: boolean;
}

/** In the order of the text. Empty if that is not JavaScript, which the target can say better. */
export function consoleCalls(text: string): ConsoleCall[] {
  if (!text.includes('$name')) return [];
  const calls: ConsoleCall[] = [];
  const walk = (value: unknown, isDependent: boolean): void => {
    if (typeof value !== 'object' || value === null) return;
    const node = value as AnyNode;
    const call = node.type === 'CallExpression' ? callOf(node, text, isDependent) : undefined;
    if (call) calls.push(call);
    const defers = /Function|Class|For|While|Catch|With|Sequence/.test(node.type ?? '');
    // A declaration or an assignment before the call has not run when we evaluate its arguments.
    const isBody = node.type === 'Program' || node.type === 'BlockStatement';
    if (isBody)
      for (const [index, child] of node.body.entries())
        walk(child, isDependent || (index > 0 && !isInert(node.body[index - 1])));
    else if (!call) for (const child of Object.values(node)) walk(child, isDependent || defers);
  };
  try {
    walk(
      parse(text, { ecmaVersion: 'latest', allowAwaitOutsideFunction: true, checkPrivateFields: false }),
      false,
    );
  } catch {
    return [];
  }
  return calls.sort((a, b) => a.start - b.start);
}

function isInert(statement: AnyNode | undefined): boolean {
  return statement?.type === 'ExpressionStatement' && statement.directive !== undefined;
}

function callOf(node: CallExpression, text: string, isDependent: boolean): ConsoleCall | undefined {
  const { callee, start, end, arguments: written } = node;
  if (callee.type !== 'Identifier' || (callee.name !== '$name' && callee.name !== '$names')) return undefined;
  const [first] = written;
  return {
    helper: callee.name,
    start,
    end,
    argumentText: written
      .map((argument) => {
        const code = text.slice(argument.start, argument.end);
        return argument.type === 'SpreadElement' ? code : `(${code})`;
      })
      .join(', '),
    variable: first?.type === 'Identifier' ? first.name : undefined,
    isDependent,
  };
}
