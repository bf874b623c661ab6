/** Writes programs that build random graphs of real holders, in which every reference has a name and can be cut. */

export interface RandomProgram {
  source: string;
  /** The name of each timer's reference, by the line of its callback. */
  timers: Map<number, string>;
}

const CONTAINERS = ['object', 'object', 'map', 'closure', 'single closure'] as const;
const ROOTS = ['variable', 'variable', 'global', 'timer', 'listener'] as const;
/** What a reference may lead through. Each has one way in, so cutting the reference frees it. */
const WRAPPERS = [
  'wrap.array',
  'wrap.set',
  'wrap.bound',
  'wrap.result',
  'wrap.reaction',
  'wrap.proxy',
  'wrap.generator',
];

const PRELUDE = `
class Target {}
const cuts = new Map();
const targets = [];
const wrap = {
  array: (value) => [value],
  set: (value) => new Set([value]),
  bound: (value) => function () {}.bind(value),
  result: (value) => Promise.resolve([value]),
  reaction(value) { const pending = new Promise(() => {}); pending.then(function () {}.bind(value)); return pending; },
  proxy: (value) => new Proxy([value], {}),
  generator: (value) => (function* (held) { yield; return held; })(value),
};
const cutter = (name, holder, cut) => { const weak = new WeakRef(holder); holder = null; cuts.set(name, () => { const live = weak.deref(); if (live) cut(live, name); }); };
const cutProperty = (holder, name) => delete holder[name];
const cutEntry = (holder, name) => holder.delete(name);
const cutVariable = (holder, name) => holder(name, null);
const cutListener = (holder, name) => holder.removeAllListeners(name);
const cutTimer = (holder) => clearInterval(holder);
const weakMaps = new Map();
const cutWeak = (holder, name) => weakMaps.get(name).deref().delete(holder);
process.setMaxListeners(0);`;

/** Reads lines of names to cut, or a path to write a snapshot to. After cutting it prints the targets that live. */
const EPILOGUE = `
require('node:readline').createInterface({ input: process.stdin }).on('line', async (line) => {
  const request = JSON.parse(line);
  if (typeof request === 'string') return console.log(require('node:v8').writeHeapSnapshot(request));
  for (const name of request) cuts.get(name)();
  await new Promise(setImmediate);
  gc();
  console.log(JSON.stringify(targets.flatMap((target, graph) => (target.deref() ? [graph] : []))));
});
setImmediate(() => console.log('ready'));`;

/** `below(n)` gives a random whole number under `n`. References are named `e<graph>_<number>`, or `w...` if weak. */
export function randomProgram(graphs: number, below: (bound: number) => number): RandomProgram {
  const lines = PRELUDE.split('\n');
  const timers = new Map<number, string>();
  const pick = <T>(choices: readonly T[]): T => choices[below(choices.length)] as T;
  for (let graph = 0; graph < graphs; graph++) {
    const size = 2 + below(8);
    const kinds = Array.from({ length: size }, (_, node) => (node === 0 ? 'target' : pick(CONTAINERS)));
    let count = 0;
    const edges = Array.from({ length: size + below(size + 1) }, (_, at) => {
      // The first references lead each node towards the target. The others make cycles and further ways.
      const [from, to] = at > 0 && at < size ? [at, below(at)] : [below(size), below(size)];
      return { from, to, name: `${below(8) === 0 ? 'w' : 'e'}${graph}_${count++}` };
    });
    const roots = Array.from({ length: 1 + below(3) }, () => ({
      kind: pick(ROOTS),
      to: below(size),
      name: `e${graph}_${count++}`,
    }));
    const heldValue = (node: number): string =>
      below(4) === 0 ? `${pick(WRAPPERS)}(n[${node}])` : `n[${node}]`;
    const setter = (names: readonly string[]): string =>
      `(name, value) => { ${names.map((name) => `if (name === '${name}') ${name} = value;`).join(' ')} }`;

    // No function is made inside the builder, as it would keep all the nodes through their shared scope.
    const makers = kinds.map((kind, node) => {
      const id = `${graph}_${node}`;
      const names = edges
        .filter(({ from, name }) => from === node && name[0] === 'e')
        .map(({ name }) => name);
      if (kind === 'target') return 'new Target()';
      if (kind === 'map') return 'new Map()';
      if (kind === 'object') return `new ${lines.push(`class Node${id} {}`) && `Node${id}`}()`;
      lines.push(`function make${id}() { let ${[...names, 'unused'].join()}; return ${setter(names)}; }`);
      if (kind === 'closure') lines.push(`globalThis.twin${id} = make${id}();`);
      return `make${id}()`;
    });
    const body = [`const n = [${makers.join()}];`, 'targets.push(new WeakRef(n[0]));'];
    for (const { from, to, name } of edges) {
      const holder = `n[${from}]`;
      const kind = name[0] === 'w' ? 'weak' : kinds[from];
      if (kind === 'weak') {
        lines.push(`globalThis.${name} = new WeakMap(); weakMaps.set('${name}', new WeakRef(${name}));`);
        body.push(`${name}.set(${holder}, ${heldValue(to)}); cutter('${name}', ${holder}, cutWeak);`);
      } else if (kind === 'map')
        body.push(`${holder}.set('${name}', ${heldValue(to)}); cutter('${name}', ${holder}, cutEntry);`);
      else if (kind?.endsWith('closure'))
        body.push(`${holder}('${name}', ${heldValue(to)}); cutter('${name}', ${holder}, cutVariable);`);
      else body.push(`${holder}.${name} = ${heldValue(to)}; cutter('${name}', ${holder}, cutProperty);`);
    }
    for (const { kind, to, name } of roots) {
      if (kind === 'variable') {
        lines.push(`let ${name}; cuts.set('${name}', () => { ${name} = null; });`);
        body.push(`${name} = ${heldValue(to)};`);
      } else if (kind === 'global')
        body.push(`globalThis.${name} = ${heldValue(to)}; cutter('${name}', globalThis, cutProperty);`);
      else if (kind === 'listener')
        body.push(`process.on('${name}', wrap.bound(n[${to}])); cutter('${name}', process, cutListener);`);
      else {
        timers.set(lines.push(`function tick${name}() {}`), name);
        body.push(`cutter('${name}', setInterval(tick${name}, 1e9, n[${to}]), cutTimer);`);
      }
    }
    lines.push(`(function build() { ${body.join(' ')} })();`);
  }
  return { source: [...lines, EPILOGUE].join('\n'), timers };
}
