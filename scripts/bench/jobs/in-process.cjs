// One measurement of the helpers: `<job> [frames]`. Needs --expose-gc.
const { strictEqual } = require('node:assert');
const { readFileSync } = require('node:fs');
const { Session } = require('node:inspector');
const { setTimeout: delay } = require('node:timers/promises');
const { nameOf, quote } = require('autoname');

const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

function msEach(count, work) {
  const start = performance.now();
  for (let done = 0; done < count; done++) work();
  return (performance.now() - start) / count;
}

/** Runs `work` with a function that pauses this thread and lets go of the pause, and does nothing else. */
function withBarePause(work) {
  const session = new Session();
  session.connect();
  session.post('Debugger.enable');
  session.on('Debugger.paused', () => {});
  try {
    return work(() => {
      session.post('Debugger.pause');
      session.post('Runtime.releaseObjectGroup', { objectGroup: 'backtrace' });
    });
  } finally {
    session.disconnect();
  }
}

function down(frames, given, work) {
  return frames > 1 ? down(frames - 1, given, work) : work(given);
}

const jobs = {
  async pause(frames) {
    const subject = {};
    const count = Math.ceil(3000 / frames);
    const measure = (work) => {
      msEach(Math.ceil(count / 10), () => down(frames - 5, subject, work));
      return msEach(count, () => down(frames - 5, subject, work));
    };
    const [ours, bare] = [[], []];
    for (let round = 0; round < 7; round++) {
      ours.push(measure((given) => strictEqual(nameOf(given), 'subject')));
      // Until autoname's own debugger is off, it would be told of the bare pauses too.
      await delay(600);
      bare.push(withBarePause((pause) => measure(() => pause())));
    }
    return { ours: median(ours), bare: median(bare) };
  },

  callSite() {
    const printers = require('./printers.cjs');
    const config = { port: 1 };
    const capture = () => {
      const { prepareStackTrace, stackTraceLimit } = Error;
      Error.prepareStackTrace = (_, sites) => sites;
      Error.stackTraceLimit = 1;
      const holder = {};
      Error.captureStackTrace(holder, capture);
      const [site] = holder.stack;
      Object.assign(Error, { prepareStackTrace, stackTraceLimit });
      return site.getPosition();
    };
    const ways = {
      quote: () => strictEqual(quote(config.port), 'config.port'),
      bare: () => capture(),
      ...printers,
    };
    const samples = Object.entries(ways).map(([name, work]) => ({ name, work, times: [] }));
    for (let round = 0; round < 9; round++) {
      for (const { name, work, times } of samples)
        times.push(1000 * msEach(name === 'icecream' ? 500 : 20_000, work));
    }
    return Object.fromEntries(samples.map(({ name, times }) => [name, median(times)]));
  },

  async awaits() {
    const nsEach = async () => {
      const times = [];
      for (let round = 0; round < 30; round++) {
        const start = performance.now();
        for (let count = 0; count < 100_000; count++) await null;
        times.push((performance.now() - start) * 10);
      }
      return Math.min(...times);
    };
    await nsEach();
    const before = await nsEach();
    nameOf(jobs);
    const during = await nsEach();
    nameOf(jobs);
    await delay(1000);
    return { before, during, after: await nsEach() };
  },

  growth() {
    const heapAfter = (count) => {
      msEach(count, () => {
        const fresh = { filler: new Array(50).fill(0) };
        strictEqual(nameOf(fresh), 'fresh');
      });
      gc();
      return process.memoryUsage().heapUsed;
    };
    const before = heapAfter(500);
    return Math.max(0, heapAfter(50_000) - before) / 1000;
  },

  /** The compiler calls us back while it visits a tree, so its script is on the stack. */
  async compiler() {
    const ts = require('typescript');
    const file = ts.createSourceFile('a.ts', 'let a;', ts.ScriptTarget.Latest);
    const inside = (work) => msEach(1, () => ts.forEachChild(file, () => void work()));
    const look = () => strictEqual(nameOf(file), 'file');
    const [first, second] = [inside(look), inside(look)];
    await delay(600);
    const bare = withBarePause((pause) => [inside(pause), inside(pause)][1]);
    const text = readFileSync(require.resolve('typescript'), 'utf8');
    const parse = msEach(1, () => require('acorn').parse(text, { ecmaVersion: 'latest' }));
    return { first, second, bare, parse };
  },
};

Promise.resolve(jobs[process.argv[2]](Number(process.argv[3]))).then((result) =>
  console.log(JSON.stringify(result)),
);
