/** Runs generated programs in this process, and measures their true bindings. */
import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';

const require = createRequire(import.meta.url);
const WARM_UP_RUNS = 20;

/** Flags under which V8 optimises a function within the warm-up. Node 20 and 22 have only TurboFan. */
export function optimisingFlags(major, compiler = 'turbofan') {
  const flags = ['--no-concurrent-recompilation', '--no-lazy-feedback-allocation'];
  if (major === 20) return [...flags, '--interrupt-budget=200'];
  const isMaglev = compiler === 'maglev' && major >= 24;
  const threshold = isMaglev
    ? ['--invocation-count-for-maglev=3']
    : ['--no-maglev', '--invocation-count-for-turbofan=5'];
  return [...flags, ...threshold, '--minimum-invocations-after-ic-update=2'];
}

export const major = Number.parseInt(process.versions.node, 10);

export const hasUsing = major >= 24;

/** What a program uses of the world outside it. autoname cannot see into any of this. */
const tools = {
  Thing: class Thing {},
  how: 'call',
  isLooking: false,
  finished: undefined,
  done: undefined,
  keep() {},
  decoy: () => ({}),
  fetch: async () => ({}),
  tick: () => new Promise((resolve) => setImmediate(resolve)),
  partial: (callee, value) => callee.bind(null, value),
};

/** Compiles a program as a CommonJS file, and gives its entry. */
export function load(source, filename, tracer) {
  const module = {};
  const parameters = ['module', 'exports', 'require', 'tools', '$'];
  compileFunction(source, parameters, { filename })(
    module,
    {},
    () => require('../../dist/src/index.js'),
    tools,
    tracer,
  );
  return module.exports;
}

/** Runs an entry from the event loop, so that no frame of ours is below it. Gives what it looked up. */
export function run(entry, isLooking) {
  tools.isLooking = isLooking;
  tools.finished = new Promise((resolve) => {
    tools.done = resolve;
  });
  setImmediate(entry);
  return tools.finished.then((result) => new Promise((resolve) => setImmediate(resolve, result)));
}

export async function warmUp(entry) {
  for (let count = 0; count < WARM_UP_RUNS; count++) await run(entry, false);
}

/**
 * Runs a program's traced twin. Gives every variable that holds the subject at the look-up, as `name:line`, with
 * its level and whether its function has returned, and the levels that were given the subject.
 */
export async function measure({ traced }) {
  const module = { level: -1, given: [], variables: [] };
  const activations = [module];
  let truth;
  const tracer = {
    module,
    enter: (level, given) => activations[activations.push({ level, given, variables: [] }) - 1],
    note: (activation, label, read) => activation.variables.push({ label, read }),
    measure(subject) {
      const holders = activations.flatMap(({ level, isOver = false, variables }) =>
        variables.filter(({ read }) => read() === subject).map(({ label }) => ({ label, level, isOver })),
      );
      truth = {
        holders,
        givenTo: activations.filter(({ given }) => given.includes(subject)).map(({ level }) => level),
      };
    },
  };
  await run(load(traced, 'traced.cjs', tracer), false);
  return truth;
}
