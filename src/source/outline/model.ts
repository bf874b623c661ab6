/**
 * What autoname keeps of a file's syntax tree: scopes, variables and calls. The tree itself is about twenty
 * times the size of its text, too much to leave in somebody's program. All positions are offsets.
 */
export interface Outline {
  top: Scope;
  calls: Calls;
  /** By the position of the `await`; `null` if what is awaited is not a call. */
  awaits: Lookup<number, Call | null>;
  /** The `a` of each `a.b`, by the position of `b`. */
  receivers: Lookup<number, string>;
  /** By the position of the declared name. */
  declarations: Lookup<number, Variable>;
  /** The variable behind each exported name; `null` if the name is given more than one value. */
  exports: Map<string, string | null>;
  /** Where each function starts that is written in the place of its export, as in `exports.a = () => {}`. */
  exportedFunctions: Map<string, number>;
  /** What `export ... from` passes on. `exported` is `null` for `*`, and `imported` for the whole module. */
  reexports: { exported: string | null; imported: string | null; from: string }[];
  properties: Properties;
  /** The uses of one name that the file does not declare, or of all such names. */
  freeUses(name?: string): NameUse[];
  /** The functions that wrap a module of autoname; the top scope if the file is one. */
  autonameModules: Range[];
  isEsModule: boolean;
  /** A function of a large script could not be parsed when it was needed. It is taken to do anything. */
  hasUnparsedFunction: boolean;
}

export interface Lookup<Key, Item> {
  get(key: Key): Item | undefined;
  has(key: Key): boolean;
}

/** By each position at which V8 may report the call: its name, its parenthesis, or its `new`. */
export interface Calls extends Lookup<number, Call> {
  /** Those whose text includes a position. */
  around(offset: number): Call[];
  /** Those whose callee ends in a name, other than a `new` with no arguments. */
  named(name: string): Call[];
  /** Those of them whose callee is a property. */
  ofMethod(key: string): Call[];
  /** This has the whole of a large script parsed. */
  all(): readonly Call[];
}

/** What a file does to properties. They are known by key alone, whatever the object. */
export interface Properties {
  /** Where each is assigned or deleted. */
  writes: Lookup<string, PropertyWrite[]>;
  /** The initial values of the fields of classes. */
  fields: Lookup<string, PropertyWrite[]>;
  /** The functions that are written as the value of each. */
  methods: Lookup<string, Routine[]>;
  /** All such functions in a range. */
  methodsIn(range: Range): Routine[];
  /** Whether it is read other than for a settled call. '' stands for a call under a computed key. */
  isPassedOn(key: string): boolean;
  /** Whether the file writes properties whose keys the source does not show, as `a[k] = v` and `Object.assign` do. */
  hasHiddenWrites(): boolean;
}

export interface PropertyWrite {
  start: number;
  scope: Scope;
  /** The target is `this.key`. */
  isOnThis: boolean;
  value: Value;
}

export interface Range {
  start: number;
  end: number;
}

export interface NameUse {
  name: string;
  start: number;
  /** `{ name }`, where replacing the name would also change the key. */
  isShorthand: boolean;
}

export interface Scope extends Range {
  kind: 'top' | 'function' | 'block' | 'loop' | 'catch' | 'class' | 'with';
  parent: Scope | null;
  children: Scope[];
  /** The child around a position, or else one before it. In a large script this has less parsed than `children` does. */
  childFrom(offset: number): Scope | undefined;
  depth: number;
  /** Execution may enter past a declaration. */
  isSwitch: boolean;
  /** For a class. */
  className?: string | null;
  superClass?: Value | null;
  variables: Map<string, Variable> | null;
  /** The function whose activation holds this scope. */
  owner: Routine;
}

/** A function, a class's initialiser, or the top level of a file. */
export interface Routine extends Range {
  kind: 'top' | 'function' | 'arrow' | 'accessor' | 'constructor' | 'initializer';
  /** `null` if it has none; `undefined` if a computed key decides it. */
  name: string | null | undefined;
  isAsync: boolean;
  isGenerator: boolean;
  isStrict: boolean;
  /** By position; `null` where the value need not be the argument (a default, a pattern, a rest). */
  parameters: (Variable | null)[];
  /** By position, also with a default: `limit`, or `...rest`; `null` for a pattern. */
  parameterNames: (string | null)[];
  /** The text that `toString` gives ends here. For a constructor that is the end of the class. */
  textEnd: number;
  /** The variables that are declared to hold it. */
  holders: Variable[];
  /** Where the function goes from the place where it is written; `null` for a declaration. */
  flow: Flow | null;
  /** Where its `this` goes. */
  thisFlows: Flow[] | null;
  /** It can reach its arguments other than through its parameters. */
  usesArguments: boolean;
  /** It declares a variable with `using`. V8 gives the disposal whatever place it last stood at. */
  hasUsing: boolean;
  /** What it returns, other than primitives. */
  returns: Value[];
}

export interface Variable {
  name: string;
  start: number;
  /** 'own-name' is the name by which a class or a function expression knows itself. */
  kind: 'parameter' | 'var' | 'lexical' | 'function' | 'own-name' | 'import';
  scope: Scope;
  initial: Initial;
  /** It holds nothing before execution has passed this position. */
  setAt: number;
  /** Where it is assigned, apart from its declaration. */
  writes: number[] | null;
  /** A write may happen while the declaring function waits for a call: from a closure, or through `eval`. */
  writtenElsewhere: boolean;
  /** Lives in a context, not on the stack, so that closures can see it and optimisers cannot drop it. */
  captured: boolean;
  /** The values that it is given, from its declaration on. */
  assignments: Assignment[];
  /** Where its value goes. A use that only looks at the value is not listed. */
  flows: Use[] | null;
  /** The first few places that use it. Kept for the top scope only. */
  uses: number[] | null;
}

export type Initial =
  | { kind: 'unknown' | 'nothing' | 'primitive' | 'object' | 'array' | 'class' | 'instance' }
  | { kind: 'function'; routine: Routine }
  | { kind: 'alias'; name: string }
  /** `name` is `null` for the whole module. */
  | { kind: 'import'; from: string; name: string | null };

/** An expression, reduced to where its value comes from. */
export type Value =
  | { kind: 'primitive' | 'unknown' }
  /** A literal. A regular expression counts as an object. */
  | (Range & { kind: 'object' | 'array'; hasThen: boolean })
  | { kind: 'function'; routine: Routine }
  | (Range & { kind: 'class'; parent: Value | null; constructs: Routine | null })
  /** A variable, or `this`. */
  | { kind: 'name'; name: string; scope: Scope; start: number }
  /** `index` is `null` for any of them. */
  | { kind: 'argument'; routine: Routine; index: number | null }
  /** Also an element, or a part that a pattern takes. */
  | { kind: 'property'; of: Value; key: string | null }
  | { kind: 'call'; call: Call }
  | { kind: 'await'; of: Value }
  | { kind: 'either'; options: Value[] };

export interface Assignment {
  value: Value;
  scope: Scope;
  /** Where it ends. */
  at: number;
  /** The earliest position that can run after it, which in a loop is the loop's start. */
  from: number;
  /** Execution cannot get from before `at` to a position before this one without running it. */
  certainUntil: number;
}

/** Where a value goes. */
export type Flow =
  | { kind: 'callee' | 'receiver'; call: Call }
  | { kind: 'argument'; call: Call; index: number }
  | { kind: 'assigned'; name: string; scope: Scope }
  | { kind: 'returned'; scope: Scope }
  | { kind: 'exported' }
  /** Into a property, or anywhere else that is not followed. `Symbol.iterator` and its like count as keys. */
  | { kind: 'stored'; key?: string };

/** A flow out of a variable, with the place of the variable's name. */
export type Use = Flow & { start: number; scope: Scope };

export interface Call extends Range {
  kind: 'call' | 'new' | 'super';
  /** The position of its name, or else of its parenthesis. */
  anchor: number;
  scope: Scope;
  /** `a.b.c(...)` gives ['a', 'b', 'c'] and `this.b(...)` gives ['this', 'b']; `null` for anything else. */
  callee: string[] | null;
  /** The last name in the callee, whatever comes before it. */
  calleeName: string | null;
  /** What is called. */
  called: Value;
  arguments: Argument[];
  /** Its result is awaited or thrown away, so a promise that it gives cannot become the result of another. */
  isSettled: boolean;
  /** What the result is assigned to. */
  target: string | null;
  /** The parts of the pattern that the result is assigned to, as written. A hole is ''. */
  targets: string[] | null;
  /** It is a statement of its own, so nothing takes its result. */
  isDiscarded: boolean;
  /** It is a tagged template. Its arguments are the template itself, and then each expression in it. */
  isTagged: boolean;
}

export interface Argument extends Range {
  kind: 'identifier' | 'property' | 'string' | 'spread' | 'other';
  /** The identifier, the property's key or the string's value. */
  name: string | null;
  /** For a spread: any one of the elements. */
  value: Value;
}

/** The innermost scope around a position. A function's own first character counts as outside it. */
export function scopeAt(outline: Outline, offset: number): Scope {
  let scope = outline.top;
  for (;;) {
    const child = scope.childFrom(offset - 1);
    // An arrow function with no braces returns at the position just after its text.
    const reach = child?.kind === 'function' && child.owner.kind === 'arrow' ? 1 : 0;
    if (!child || offset >= child.end + reach) return scope;
    scope = child;
  }
}

/** A scope and those around it, inner to outer. */
export function chainOf(scope: Scope): Scope[] {
  const chain: Scope[] = [];
  for (let link: Scope | null = scope; link; link = link.parent) chain.push(link);
  return chain;
}

/** The variable that a name means in a scope. Inside `with` the source cannot tell. */
export function variableNamed(name: string, scope: Scope): Variable | undefined {
  for (let link: Scope | null = scope; link && link.kind !== 'with'; link = link.parent) {
    const variable = link.variables?.get(name);
    if (variable) return variable;
  }
  return undefined;
}

/** The function whose `this` a scope has. */
export function thisOwnerOf(scope: Scope): Routine {
  let link = scope;
  while (link.owner.kind === 'arrow' && link.parent) link = link.parent;
  return link.owner;
}

export function isConstant(variable: Variable): boolean {
  return variable.writes === null && !variable.writtenElsewhere;
}

export function contains({ start, end }: Range, offset: number): boolean {
  return start <= offset && offset < end;
}

export function startOf({ start }: Range): number {
  return start;
}
