// @module-tag runtime
import { describe } from 'vitest';
import { prints } from '../../support/programs.js';

const REQUIRE = "const load = process.getBuiltinModule('node:module').createRequire(process.argv[1]);";
const PATIENT =
  'const until = async (isSo) => { while (!isSo()) await new Promise((resolve) => setTimeout(resolve, 20)); };';

describe.concurrent('in the program that uses it', () => {
  prints(
    'importing starts nothing, and loads no parser and nothing of the agent',
    `${REQUIRE} load('autoname/register');
  out(Object.keys(load.cache).filter((file) => /acorn|babel|trace-mapping|chrome-remote|\\/ws\\/|\\/agent\\//.test(file)));
  out(process.getActiveResourcesInfo().filter((kind) => /Timeout|Port/.test(kind)));`,
    [[], []],
  );

  prints(
    '`import` and `require` give the same functions',
    `${REQUIRE} import('autoname').then((imported) => out([imported.nameOf, imported.AutonameError].map((it, index) => it === [load('autoname').nameOf, load('autoname').AutonameError][index])));`,
    [[true, true]],
  );

  prints(
    "the program's Error and global object stay as they were, and their settings do no harm",
    `const prepare = () => { throw new Error('not for autoname'); };
  Error.prepareStackTrace = prepare; Error.stackTraceLimit = 0; Object.freeze(Error);
  const before = Reflect.ownKeys(globalThis), mine = {};
  out([nameOf(mine), quote(mine.a), Error.prepareStackTrace === prepare, Error.stackTraceLimit]);
  out(Reflect.ownKeys(globalThis).filter((key) => !before.includes(key)).map(String));`,
    [['mine', 'mine.a', true, 0], []],
  );

  prints(
    'frozen intrinsics do no harm',
    'const mine = {}; out([nameOf(mine), quote(mine.a)]);',
    [['mine', 'mine.a']],
    { flags: ['--frozen-intrinsics', '--no-warnings'] },
  );

  prints(
    'the debugger goes off after a burst, keeps nothing running, and lets `debugger;` pass',
    `${PATIENT}
  const { Session } = process.getBuiltinModule('node:inspector');
  let open = 0;
  const { connect, disconnect } = Session.prototype;
  Object.assign(Session.prototype, { connect() { open++; connect.call(this); }, disconnect() { open--; disconnect.call(this); } });
  const mine = {};
  out([quote(mine), open]);
  out([nameOf(mine), open, process.getActiveResourcesInfo().includes('Timeout')]);
  debugger;
  until(() => open === 0).then(() => out(nameOf(mine)));`,
    [['mine', 0], ['mine', 1, false], 'mine'],
  );

  prints(
    'a look-up keeps no object alive',
    `const refs = [];
  function visit() { const subject = {}, bystander = {}; refs.push(new WeakRef(subject), new WeakRef(bystander)); return [lookup(subject).name, Object.keys(locals()), details.format(subject)].length; }
  visit();
  setImmediate(() => { gc(); out(refs.map((ref) => ref.deref() === undefined)); });`,
    [[true, true]],
    { flags: ['--expose-gc'] },
  );

  prints(
    'the helpers work in a worker thread',
    `new (process.getBuiltinModule('node:worker_threads').Worker)('./worker.cjs').on('message', out);`,
    [['inWorker', 'inWorker.a']],
    {
      files: {
        'worker.cjs':
          "const { nameOf, quote } = require('autoname'), inWorker = {}; require('node:worker_threads').parentPort.postMessage([nameOf(inWorker), quote(inWorker.a)]);",
      },
    },
  );

  prints(
    "a look-up in a message's handler has no warning about Node's frames",
    `const { port1, port2 } = new MessageChannel(), mine = {};
  port1.once('message', () => { const { name, warnings } = lookup(mine); out([name, warnings]); });
  port2.postMessage(0);`,
    [['mine', []]],
  );

  prints(
    'the helpers work in a vm context',
    `const outside = {}, vm = process.getBuiltinModule('node:vm');
  out(vm.runInNewContext('var inside = {}; (function (given) { const own = {}; return [nameOf(given), nameOf(inside), nameOf(own), quote(own.a)]; })', { nameOf, quote })(outside));`,
    [['outside', 'inside', 'own', 'own.a']],
  );

  prints(
    "a look-up does not set off Node's lazily loaded globals",
    `const mine = {}; nameOf(mine);
  out(process.moduleLoadList.filter((name) => /undici|webstreams\\/(transform|compression)/.test(name)));`,
    [[]],
  );
});
