/**
 * The ways in which one function of a generated program leads to the next. In each:
 *
 * - `open(f, p)` starts the callee `f`, whose parameter is `p`, and `close(f)` ends it;
 * - `declares` are its other parameters, and `first(f, p)` is its first statement;
 * - `from` is the expression that `p` is declared with, if it is no parameter;
 * - `call(f, x, y)` is the caller's code, which hands on `x`. `y` is a decoy;
 * - `isHidden` says that V8 may not list the caller.
 *
 * `wait` is 'await' if the caller is async, and otherwise 'return'.
 */

const declared = (parameters = (p) => p, prefix = '') => ({
  open: (f, p) => `${prefix}function ${f}(${parameters(p)}) {`,
  close: () => '}',
});
const method = (prefix = '') => ({
  open: (f, p) => `const ${f}Owner = { ${prefix}${f}(${p}) {`,
  close: () => '} };',
});
const constructed = { open: (f, p) => `class ${f} { constructor(${p}) {`, close: () => '} }' };
const plain = declared();
const resumed = declared(undefined, 'async ');
const withContext = (prefix) => ({ ...declared(() => 'context', prefix), from: 'context.item' });

/** What most code does. */
const ORDINARY = {
  plain: { ...plain, call: (f, x) => `${f}(${x});` },
  arrow: { open: (f, p) => `const ${f} = (${p}) => {`, close: () => '};', call: (f, x) => `${f}(${x});` },
  second: { ...declared((p) => `other, ${p}`), declares: ['other'], call: (f, x, y) => `${f}(${y}, ${x});` },
  method: { ...method(), call: (f, x) => `${f}Owner.${f}(${x});` },
  instance: {
    open: (f, p) => `class ${f}Class { ${f}(${p}) {`,
    close: (f) => `} } const ${f}Owner = new ${f}Class();`,
    call: (f, x) => `${f}Owner.${f}(${x});`,
  },
  construct: { ...constructed, call: (f, x) => `new ${f}(${x});` },
};

const UNUSUAL = {
  default: { ...declared((p) => `${p} = null`), call: (f, x) => `${f}(${x});` },
  pattern: { ...declared((p) => `{ item: ${p} }`), call: (f, x) => `${f}({ item: ${x} });` },
  context: { ...withContext(), call: (f, x) => `${f}({ item: ${x} });` },
  spread: { ...plain, call: (f, x, y) => `${f}(...[${x}], ${y});` },
  call: { ...plain, call: (f, x, y) => `${f}.call(${y}, ${x});` },
  apply: { ...plain, call: (f, x, y) => `${f}.apply(${y}, [${x}]);` },
  computedCall: { ...plain, call: (f, x, y) => `${f}[tools.how](${y}, ${x});` },
  reflectApply: { ...plain, call: (f, x, y) => `Reflect.apply(${f}, ${y}, [${x}]);` },
  reflectConstruct: { ...constructed, call: (f, x) => `Reflect.construct(${f}, [${x}]);` },
  map: { ...plain, call: (f, x) => `[${x}].map(${f});` },
  bound: { ...plain, call: (f, x, y) => `${f}.bind(null, ${x})(${y});` },
  boundElsewhere: {
    ...plain,
    call: (f, x, y) => `const ${f}Bound = tools.partial(${f}, ${x}); ${f}Bound(${y});`,
  },
  replacedMethod: {
    open: (f, p) => `const ${f}Owner = {}; function ${f}(${p}) {`,
    first: (f) => `${f}Owner.${f} = ${f};`,
    close: () => '}',
    call: (f, x, y) => `${f}Owner.${f} = ${f}.bind(null, ${x}); ${f}Owner.${f}(${y});`,
  },
  mergedMethod: {
    open: (f, p) => `const ${f}Owner = {}; function ${f}(${p}) {`,
    first: (f) => `Object.assign(${f}Owner, { ${f} });`,
    close: () => '}',
    call: (f, x, y) => `Object.assign(${f}Owner, { ${f}: ${f}.bind(null, ${x}) }); ${f}Owner.${f}(${y});`,
  },
  reboundPrivate: {
    open: (f, p) => `class ${f} { #handle = (${p}) => {`,
    close: () =>
      '}; constructor() { this.#handle = this.#handle.bind(null, box.held); } fire() { const event = tools.decoy(); this.#handle(event); } }',
    call: (f, x) => `box.held = ${x}; new ${f}().fire();`,
  },
  reassignedInCall: {
    ...plain,
    call: (f, x, y, note) => `let ${f}Moved = ${x}; ${note(`${f}Moved`)} ${f}(${f}Moved, ${f}Moved = ${y});`,
  },
  recursion: {
    ...declared((p) => `${p}, next`),
    declares: ['next'],
    first: (f) => `if (next) return ${f}(next, null);`,
    call: (f, x, y) => `${f}(${y}, ${x});`,
  },
  setter: { ...method('set '), call: (f, x) => `${f}Owner.${f} = ${x};` },
  trap: {
    needsObject: true,
    open: (f, p) => `const ${f} = { get(${p}) {`,
    last: 'return tools.keep;',
    close: () => '} };',
    call: (f, x, y) => `const ${f}Proxy = new Proxy(${x}, ${f}); ${f}Proxy.run(${y});`,
  },
  getter: {
    ...declared(() => ''),
    needsObject: true,
    from: 'this',
    last: 'return tools.keep;',
    call: (f, x, y) =>
      `Object.defineProperty(${x}, 'run', { get: ${f}, configurable: true }); ${x}.run(${y});`,
  },
  iterator: {
    open: (f) => `class ${f} { *[Symbol.iterator]() {`,
    from: 'this',
    close: () => '} }',
    call: (f, _x, y, note) =>
      `const ${f}Items = new ${f}(); ${note(`${f}Items`)} tools.keep(${y}, ...${f}Items);`,
  },
  using: {
    needsUsing: true,
    open: (f) => `class ${f} { [Symbol.dispose]() {`,
    from: 'this',
    close: () => '} }',
    call: (f, _x, _y, note) => `{ using ${f}Resource = new ${f}(); ${note(`${f}Resource`)} }`,
  },
};

const ORDINARY_ASYNC = {
  await: { ...resumed, call: (f, x, _y, _note, wait) => `${wait} ${f}(${x});` },
  awaitArrow: {
    open: (f, p) => `const ${f} = async (${p}) => {`,
    close: () => '};',
    call: (f, x, _y, _note, wait) => `${wait} ${f}(${x});`,
  },
  awaitSecond: {
    ...declared((p) => `other, ${p}`, 'async '),
    declares: ['other'],
    call: (f, x, y, _note, wait) => `${wait} ${f}(${y}, ${x});`,
  },
  awaitMethod: { ...method('async '), call: (f, x, _y, _note, wait) => `${wait} ${f}Owner.${f}(${x});` },
};

/** The function is called with the decoy, and `again` has it pass on the promise of a second call. */
const forwarding = (again) => ({
  ...declared((p) => `${p}, next`, 'async '),
  declares: ['next'],
  isHidden: true,
  first: (f) => `await null; if (next) { ${again(f)} } await tools.tick();`,
  call: (f, x, y, _note, wait) => `${wait} ${f}(${y}, ${x});`,
});
const unawaited = (start) => ({
  isHidden: true,
  call: (f, x, _y, _note, wait) => `${start(f, x)} ${wait} tools.finished;`,
});

const UNUSUAL_ASYNC = {
  awaitContext: {
    ...withContext('async '),
    call: (f, x, _y, _note, wait) => `${wait} ${f}({ item: ${x} });`,
  },
  awaitBound: { ...resumed, call: (f, x, y, _note, wait) => `${wait} ${f}.bind(null, ${x})(${y});` },
  all: { ...resumed, call: (f, x, _y, _note, wait) => `${wait} Promise.all([${f}(${x})]);` },
  stored: { ...resumed, call: (f, x, _y, _note, wait) => `const ${f}Later = ${f}(${x}); ${wait} ${f}Later;` },
  returned: { ...resumed, isHidden: true, call: (f, x) => `return ${f}(${x});` },
  awaitedRecursion: { ...forwarding((f) => `await ${f}(next, null); return;`), isHidden: false },
  returnedRecursion: forwarding((f) => `return ${f}(next, null);`),
  storedRecursion: forwarding((f) => `const rest = ${f}(next, null); return rest;`),
  joinedRecursion: forwarding(
    (f) => `return new Promise((resolve, reject) => { ${f}(next, null).then(resolve, reject); });`,
  ),
  retry: forwarding((f) => `return new Promise((resolve) => setImmediate(() => resolve(${f}(next, null))));`),
  thenable: forwarding((f) => `return { then(resolve) { resolve(${f}(next, null)); } };`),
  mutualRecursion: {
    ...forwarding((f) => `return ${f}Again(next);`),
    close: (f) => `} function ${f}Again() { return ${f}(arguments[0], null); }`,
  },
  methodRecursion: {
    ...forwarding((f) => `const rest = this.${f}(next, null); return rest;`),
    open: (f, p) => `const ${f}Owner = { async ${f}(${p}, next) {`,
    close: () => '} };',
    call: (f, x, y, _note, wait) => `${wait} ${f}Owner.${f}(${y}, ${x});`,
  },
  promiseArgument: {
    ...forwarding(() => 'return next;'),
    first: () => 'await null; if (next) return next; await tools.tick();',
    call: (f, x, y, _note, wait) => `${wait} ${f}(${y}, ${f}(${x}, null));`,
  },
  replacedWrapper: {
    open: (f, p) => `const ${f}Owner = {}; async function ${f}(${p}) {`,
    first: (f) => `${f}Owner.${f} = ${f}; await tools.tick();`,
    close: () => '}',
    isHidden: true,
    call: (f, x, y, _note, wait) => `${f}Owner.${f} = () => ${f}(${x}); ${wait} ${f}Owner.${f}(${y});`,
  },
  detached: { ...resumed, ...unawaited((f, x) => `${f}(${x});`) },
  detachedContext: { ...withContext('async '), ...unawaited((f, x) => `${f}({ item: ${x} });`) },
  thenCallback: { ...plain, isSync: true, ...unawaited((f, x) => `Promise.resolve(${x}).then(${f});`) },
  timerCallback: { ...plain, isSync: true, ...unawaited((f, x) => `setImmediate(${f}, ${x});`) },
};

const named = (links, isAsync) =>
  Object.entries(links).map(([name, link]) => ({ ...link, name, isAsync: isAsync && !link.isSync }));

export const SYNC_LINKS = { ordinary: named(ORDINARY, false), unusual: named(UNUSUAL, false) };
export const ASYNC_LINKS = { ordinary: named(ORDINARY_ASYNC, true), unusual: named(UNUSUAL_ASYNC, true) };
