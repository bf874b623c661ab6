import { type AnyNode, type CallExpression, type Program, parse } from 'acorn';
import { fullAncestor } from 'acorn-walk';

/** A call of `$name` or `$names` in what was typed into a console. */
export interface ConsoleCall {
  helper: '$name' | '$names';
  start: number;
  end: number;
  /** The text of the arguments, without the brackets. */
  argumentText: string;
  /** The first argument, if it is nothing but a variable. */
  variable: string | undefined;
  /**
   * The relay evaluates a call's arguments before the code around it. This says that they could then have other
   * values: the call is in a function or a loop, or follows a statement or an assignment.
   */
  isDependent: boolean;
}

/** A node with the nodes around it, from the whole text inwards. */
interface Located {
  node: AnyNode;
  ancestors: AnyNode[];
}

/** Code inside these runs later, several times, after other code, or with variables of its own. */
const DEFERRING = /Function|Class|For|While|Catch|With|Sequence/;
/** Code after these may see other values than code before them. */
const CHANGING = /Statement|Declarat|Assignment|Update|Await/;

/** In the order of the text. Empty if that is not JavaScript, which the target can say better. */
export function consoleCalls(text: string): ConsoleCall[] {
  const program = text.includes('$name') ? parsed(text) : undefined;
  if (!program) return [];
  const all: Located[] = [];
  fullAncestor(program, (node, _, ancestors) => all.push({ node, ancestors: ancestors.slice(0, -1) }));
  // A call in another's arguments is evaluated with them.
  return all
    .flatMap(({ node, ancestors }) =>
      isHelperCall(node) && !ancestors.some(isHelperCall)
        ? describe(node, text, isDependent({ node, ancestors }, all))
        : [],
    )
    .sort((a, b) => a.start - b.start);
}

function parsed(text: string): Program | undefined {
  try {
    return parse(text, { ecmaVersion: 'latest', allowAwaitOutsideFunction: true, checkPrivateFields: false });
  } catch {
    return undefined;
  }
}

type HelperCall = CallExpression & { callee: { name: ConsoleCall['helper'] } };

function isHelperCall(node: AnyNode): node is HelperCall {
  return (
    node.type === 'CallExpression' && node.callee.type === 'Identifier' && /^\$names?$/.test(node.callee.name)
  );
}

/** Whether a function runs just where it is written: `(() => { ... })()`. VS Code's Copy Value wraps code so. */
function runsInPlace(node: AnyNode, parent: AnyNode | undefined): boolean {
  const isCalled =
    parent?.type === 'CallExpression' && parent.callee === node && parent.arguments.length === 0;
  return isCalled && node.type === 'ArrowFunctionExpression' && node.params.length === 0;
}

/** The nodes around this one that keep it from running in place. */
function deferringAround({ ancestors }: Located): AnyNode[] {
  return ancestors.filter(
    (node, depth) => DEFERRING.test(node.type) && !runsInPlace(node, ancestors[depth - 1]),
  );
}

function isDependent(call: Located, all: readonly Located[]): boolean {
  const { start, end } = call.node;
  const used = new Set(
    all.flatMap(({ node }) =>
      node.type === 'Identifier' && node.start > start && node.end < end ? node.name : [],
    ),
  );
  const isDirective = (node: AnyNode): boolean => node.type === 'ExpressionStatement' && 'directive' in node;
  return (
    deferringAround(call).length > 0 ||
    all.some(({ node }) => node.end <= start && CHANGING.test(node.type) && !isDirective(node)) ||
    all.some((later) => used.has(hoistedName(later) ?? '') && isInScopeOf(later, call))
  );
}

/** The name that a node declares, if that variable exists before its declaration has run. */
function hoistedName({ node, ancestors }: Located): string | undefined {
  if (node.type === 'FunctionDeclaration') return node.id?.name;
  const declarator = ancestors.findLast(({ type }) => type === 'VariableDeclarator');
  const declaration = ancestors.findLast(({ type }) => type === 'VariableDeclaration');
  const isVar = declaration?.type === 'VariableDeclaration' && declaration.kind === 'var';
  const isDeclared = declarator?.type === 'VariableDeclarator' && node.end <= declarator.id.end;
  return node.type === 'Identifier' && isVar && isDeclared ? node.name : undefined;
}

function isInScopeOf(declaration: Located, call: Located): boolean {
  const owner = declaration.ancestors.findLast(({ type }) => /Function|Program/.test(type));
  return owner !== undefined && call.ancestors.includes(owner);
}

function describe(call: HelperCall, text: string, isDependent: boolean): ConsoleCall {
  const { callee, start, end, arguments: written } = call;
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
