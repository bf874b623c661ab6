/**
 * Random programs whose true bindings are known. A program is a chain of functions, each of which makes some
 * variables and hands one to the next. Objects are numbers here, and this file does to them what the code will.
 */
import fc from 'fast-check';

const NAMES = ['a', 'b', 'c', 'é'];
const name = fc.constantFrom(...NAMES);
const pick = fc.nat(20);

const step = fc.oneof(
  fc.record({ kind: fc.constant('new'), name }),
  fc.record({ kind: fc.constant('alias'), name, from: pick }),
  fc.record({ kind: fc.constant('assign'), to: pick, from: pick }),
  fc.record({ kind: fc.constant('renew'), to: pick }),
  fc.record({ kind: fc.constant('block') }),
  fc.record({ kind: fc.constant('capture'), from: pick }),
);

const level = fc.record({
  parameter: name,
  steps: fc.array(step, { maxLength: 5 }),
  passed: pick,
  call: fc.constantFrom('plain', 'plain', 'plain', 'second', 'spread', 'call', 'map', 'bound', 'default'),
  isNested: fc.boolean(),
  usesAfter: fc.boolean(),
  awaitsFirst: fc.boolean(),
});

export const plans = fc.record({
  levels: fc.array(level, { minLength: 1, maxLength: 4 }),
  isAsync: fc.boolean(),
});

const CALLS = {
  plain: (callee, value) => `${callee}(${value})`,
  default: (callee, value) => `${callee}(${value})`,
  second: (callee, value, other) => `${callee}(${other}, ${value})`,
  spread: (callee, value, other) => `${callee}(...[${value}], ${other})`,
  call: (callee, value, other) => `${callee}.call(${other}, ${value})`,
  map: (callee, value) => `[${value}].map(${callee})[0]`,
  bound: (callee, value, other) => `${callee}.bind(null, ${value})(${other})`,
};

/**
 * Gives the lines of a function `entry` that runs the plan, each variable on a line of its own, and the
 * variables that hold the object when `probe(subject)` is reached, as `name:line`.
 */
export function programOf({ levels, isAsync }, entry, firstLine) {
  const lines = [];
  const variables = [];
  const later = [];
  let objects = 0;
  let subject: number;
  const write = (line) => lines.push(line) + firstLine - 1;
  const [async, wait] = isAsync ? ['async ', 'await '] : ['', ''];

  const writeFunction = (index, value, shape, outer) => {
    const last = index === levels.length;
    const { parameter = 'subject', steps = [], ...plan } = levels[index] ?? { awaitsFirst: true };
    const id = index === 0 ? entry : `${entry}_${index}`;
    const line = write(`${async}function ${id}(`);
    if (shape === 'call') variables.push({ name: 'this', value: value.other, line });
    if (shape === 'second') variables.push({ name: 'ignored', value: value.other, line: write('ignored,') });
    const own = {
      name: parameter,
      value: value.passed,
      line: write(`${parameter}${shape === 'default' ? ' = null' : ''}) {`),
    };
    variables.push(own);
    if (isAsync && plan.awaitsFirst) write('await null;');
    if (last) {
      subject = value.passed;
      write('return probe(subject); // @probe');
      write('}');
      return;
    }

    // A name that an outer scope has been read through can't be declared here afterwards.
    let scope = { declared: new Map([[parameter, own]]), used: new Set() };
    const scopes = [...outer, scope];
    let blocks = 0;
    const visible = () => [...new Map(scopes.flatMap(({ declared }) => [...declared])).values()];
    const use = (at) => {
      const variable = visible()[at % visible().length];
      for (const each of scopes) each.used.add(variable.name);
      return variable;
    };
    const openBlock = () => {
      scope = { declared: new Map(), used: new Set() };
      scopes.push(scope);
      blocks++;
      write('{');
    };
    const declare = (name, value, code) => {
      if (scope.declared.has(name) || scope.used.has(name)) openBlock();
      const variable = { name, value, line: write(`let ${name} = ${code};`) };
      variables.push(variable);
      scope.declared.set(name, variable);
      scope.used.add(code);
    };
    for (const { kind, name, from, to } of steps) {
      if (kind === 'new') declare(name, ++objects, 'new Thing()');
      else if (kind === 'block') openBlock();
      else if (kind === 'capture') write(`keep(() => ${use(from).name});`);
      else if (kind === 'alias') {
        const source = use(from);
        if (source.name !== name) declare(name, source.value, source.name);
      } else {
        const [target, source] = [
          use(to),
          kind === 'assign' ? use(from) : { name: 'new Thing()', value: ++objects },
        ];
        target.value = source.value;
        write(`${target.name} = ${source.name};`);
      }
    }

    const [passed, other] = [use(plan.passed), use(plan.passed + 1)];
    const handed = { passed: passed.value, other: other.value };
    write(`const result = ${wait}${CALLS[plan.call](`${entry}_${index + 1}`, passed.name, other.name)};`);
    if (plan.usesAfter) write(`keep(${passed.name});`);
    write('return result;');
    if (plan.isNested) writeFunction(index + 1, handed, plan.call, scopes);
    else later.push(() => writeFunction(index + 1, handed, plan.call, []));
    write('}'.repeat(blocks + 1));
  };

  writeFunction(0, { passed: ++objects }, 'plain', []);
  while (later.length > 0) later.shift()();
  const truth = variables.filter(({ value }) => value === subject).map(({ name, line }) => `${name}:${line}`);
  return { lines, truth };
}
