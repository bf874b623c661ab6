import { type Call, contains, type Variable } from '../../outline/model.js';
import { type Definition, pairedByKey, type Token, variablesIn, within } from './tokens.js';

/** The generated function first, then the author's. */
type Both<T> = [T, T];

/** A place in the generated function, and the place in the author's that it came from. */
export interface Link {
  from: number;
  to: number;
  name?: string;
}

/**
 * Works out which variables, calls and tokens of a minified function are which of the author's. It pairs only what
 * both have equally often in the same surroundings, so a doubt leaves a gap and not a wrong link.
 */
export class Pairing {
  readonly #functions: Both<Definition>;
  readonly #tokens: Both<Token[]>;
  readonly #calls: Both<Call[]>;
  /** The author's variable behind each generated one that is known so far. */
  readonly #authored: Map<Variable, Variable | undefined>;

  constructor(
    functions: Both<Definition>,
    tokens: Both<Token[]>,
    authored: Map<Variable, Variable | undefined>,
  ) {
    this.#functions = functions;
    this.#tokens = tokens;
    this.#calls = [callsIn(functions[0]), callsIn(functions[1])];
    this.#authored = authored;
  }

  /** Also adds the function's own variables to `authored`. Of two links from one place, the later one counts. */
  links(): Link[] {
    const variables = this.#pairedVariables();
    for (const [generated, authored] of variables) this.#authored.set(generated, authored);
    const calls = this.#pairedCalls();
    const own = this.#tokens.map((tokens) => tokens.filter(({ isOwn }) => isOwn)) as Both<Token[]>;
    // A minifier may swap two branches, so the order of tokens is trusted only within a call, and outside all calls.
    const outside = own.map((tokens, side) =>
      tokens.filter(({ start }) => !calls.some((pair) => contains(pair[side] as Call, start))),
    ) as Both<Token[]>;
    const inside = calls.map(([from, to]): Both<Token[]> => [within(own[0], from), within(own[1], to)]);
    const tokens = [outside, ...inside].flatMap((both) =>
      pairedByKey(both, (token, side) => this.#keyOf(token, side)?.concat(' ', token.member)),
    );
    return [
      ...calls.map(([from, to]) => ({ from: from.start, to: to.start })),
      ...tokens.map(([from, to]) => ({ from: from.start, to: to.start, name: to.variable?.name })),
      ...calls.map(([from, to]) => ({ from: from.anchor, to: to.anchor })),
      ...variables.map(([from, to]) => ({ from: from.start, to: to.start, name: to.name })),
    ];
  }

  #pairedVariables(): Both<Variable>[] {
    const both = this.#functions.map(({ scope }) =>
      variablesIn(scope).filter(({ kind }) => kind !== 'own-name'),
    );
    const [generated = [], authored = []] = this.#functions.map(({ scope }) => scope.owner.parameters);
    // An unused parameter may have been dropped, and only a last one leaves the others in their places.
    const keepsPlaces = authored
      .slice(generated.length)
      .every((parameter) => this.#usesOf(parameter, 1).length <= 1);
    const parameters = generated.flatMap((parameter, index): Both<Variable>[] => {
      const partner = authored[index];
      return keepsPlaces && parameter && partner ? [[parameter, partner]] : [];
    });
    const others = both.map((all) => all.filter((one) => !parameters.flat().includes(one))) as Both<
      Variable[]
    >;
    const isComplete = others[0].length === others[1].length;
    return [
      ...parameters,
      ...pairedByKey(others, (variable, side) => {
        const usage = this.#usageOf(variable, side);
        return usage === '' && !isComplete ? undefined : `${variable.kind === 'parameter'} ${usage}`;
      }),
    ];
  }

  #usesOf(variable: Variable | null, side: 0 | 1): Token[] {
    return this.#tokens[side].filter((token) => token.variable === variable);
  }

  /** What is done with a variable, in terms that a minifier keeps: the properties read, and the methods it is given to. */
  #usageOf(variable: Variable, side: 0 | 1): string {
    const shared = new Set(this.#tokens[side === 0 ? 1 : 0].map(({ text }) => text));
    const uses = this.#usesOf(variable, side).flatMap(({ start, member }) => {
      if (member) return `.${member}`;
      const call = this.#calls[side].find((one) =>
        one.arguments.some((argument) => argument.start === start),
      );
      return call?.callee?.length !== 1 && shared.has(`.${call?.calleeName}`) ? `${call?.calleeName}()` : [];
    });
    return [...new Set(uses)].sort().join();
  }

  #pairedCalls(): Both<Call>[] {
    const keys = ([0, 1] as const).map(
      (side) => new Set(this.#tokens[side].map((token) => this.#keyOf(token, side))),
    );
    const isShared = (key: string | undefined): boolean =>
      key !== undefined && keys.every((set) => set.has(key));
    const keysIn = (start: number, end: number, side: 0 | 1): string => {
      const tokens = within(this.#tokens[side], { start, end }).filter(({ isOwn }) => isOwn);
      return [...new Set(tokens.map((token) => this.#keyOf(token, side)).filter(isShared))].sort().join();
    };
    // A bundler reaches a module by a call of its own, as in `module().f(a)`.
    const isBundlers = ({ callee, arguments: given, start }: Call): boolean =>
      callee?.length === 1 && given.length === 0 && !isShared(this.#keyOf(this.#tokenAt(start), 0));
    const [generated, authored] = this.#calls;
    return pairedByKey(
      [generated.filter((call) => call.kind !== 'call' || !isBundlers(call)), authored],
      (call, side) =>
        [
          call.kind,
          call.arguments.length,
          keysIn(call.start, call.anchor + 1, side),
          keysIn(call.anchor + 1, call.end, side),
        ].join(' '),
    ).sort(([a], [b]) => b.end - b.start - (a.end - a.start));
  }

  #tokenAt(offset: number): Token | undefined {
    return this.#tokens[0].find(({ start }) => start === offset);
  }

  /** The same for a token and its partner; `undefined` for a generated variable that stands for none of the author's. */
  #keyOf(token: Token | undefined, side: 0 | 1): string | undefined {
    if (!token?.variable) return token?.text;
    const variable = side === 0 ? this.#authored.get(token.variable) : token.variable;
    if (!variable) return undefined;
    const { initial, name, scope, start } = variable;
    // In a bundle an import is the exporter's own variable.
    if (variable.kind === 'import' && initial.kind === 'import') return `top ${initial.name}`;
    return scope.kind === 'top' ? `top ${name}` : `local ${name} ${start}`;
  }
}

function callsIn({ file, scope }: Definition): Call[] {
  const calls = new Set<Call>();
  for (let offset = scope.start; offset < scope.end; offset++) {
    const call = file.outline?.calls.get(offset);
    if (call?.scope.owner === scope.owner) calls.add(call);
  }
  return [...calls];
}
