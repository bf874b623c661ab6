// Reads damaged source maps, which must each give an answer or a reason, and maps of an earlier build, which must
// give no false name. Usage: node scripts/fuzz/source-maps.mjs [--count 1000] [--seed 0]. It prints a summary as JSON.
import { parseArgs } from 'node:util';
import fc from 'fast-check';
import { authoredVariables, scriptAmong, wholeFacts } from '../../test/support/builds-scripts.mjs';
import { damage } from './source-maps/damage.mjs';
import { COMPILERS, statement } from './source-maps/seeds.mjs';

const CAPS = { cpuMs: 2000, peakBytes: 768 * 2 ** 20 };
/** Compiling is the slow part, so each build is damaged in this many ways. */
const DAMAGES_PER_BUILD = 10;

const { values } = parseArgs({
  options: { count: { type: 'string', default: '1000' }, seed: { type: 'string', default: '0' } },
});
const [seed, count] = [values.seed, values.count].map(Number);
if (!Number.isInteger(seed) || !(count > 0)) throw new Error('--seed and --count take whole numbers.');

const summary = {
  answered: 0,
  refused: 0,
  staleNoticed: 0,
  staleHarmless: 0,
  slowestCpuMs: 0,
  peakBytes: 0,
  failures: [],
};
const load = (code, map) =>
  scriptAmong(
    { '/app/out.js': `${code}\n//# sourceMappingURL=out.js.map`, '/app/out.js.map': map },
    '/app/out.js',
  );

/** Asks everything that a look-up may ask of a script. */
function exercise(script) {
  const { calls, declarations } = wholeFacts(script);
  for (const [anchor, call] of calls)
    [script.positionOf(anchor), script.writtenCall(call, anchor), script.filesAt(anchor)];
  for (const [offset, variable] of declarations)
    [script.functionAt(offset), script.standInsAt(variable), script.mapProblemAt(offset)];
  for (const source of script.map?.sources ?? []) script.map.rangesOf(source, 1);
  script.classesNamed('Pool1');
  authoredVariables(script);
}

function tryDamaged({ code, map }, damaged) {
  const text = damaged(map);
  const before = process.cpuUsage();
  const script = load(code, text);
  exercise(script);
  const { user, system } = process.cpuUsage(before);
  const cpuMs = Math.round((user + system) / 1000);
  summary[script.mapProblem ? 'refused' : 'answered']++;
  summary.slowestCpuMs = Math.max(summary.slowestCpuMs, cpuMs);
  if (cpuMs > CAPS.cpuMs) throw new Error(`A map took ${cpuMs} ms of CPU.`);
}

/** The new build with the old map. A variable may go unnamed, but may not get the name of another. */
function tryStale(old, fresh) {
  const namesIn = (script) => authoredVariables(script).map((found) => found?.split(' ')[0]);
  const truth = namesIn(load(fresh.code, fresh.map));
  const script = load(fresh.code, old.map);
  summary[script.mapProblem ? 'staleNoticed' : 'staleHarmless']++;
  // A statement that is replaced by one of the same form compiles to the same code, and no check can see that.
  const form = (name) => name?.replace(/\d+$/, '');
  const wrong = script.mapProblem
    ? []
    : namesIn(script).filter(
        (name, index) => name && name !== 'disputed' && form(name) !== form(truth[index]),
      );
  if (wrong.length > 0) throw new Error(`A stale map gave the names ${wrong}.`);
}

const cases = fc.record({
  compiler: fc.constantFrom(...Object.keys(COMPILERS)),
  kinds: fc.array(fc.nat(), { minLength: 2, maxLength: 12 }),
  edit: fc.record({ at: fc.nat(), removed: fc.nat(1), added: fc.array(fc.nat(), { maxLength: 2 }) }),
  damages: fc.array(damage, { minLength: DAMAGES_PER_BUILD, maxLength: DAMAGES_PER_BUILD }),
});

for (let number = seed; summary.answered + summary.refused + summary.failures.length < count; number++) {
  const [{ compiler, kinds, edit, damages }] = fc.sample(cases, { seed: number, numRuns: 1 });
  const statements = kinds.map(statement);
  const edited = statements.toSpliced(
    edit.at % statements.length,
    edit.removed,
    ...edit.added.map((kind, index) => statement(kind, 100 + index)),
  );
  const [old, fresh] = [statements, edited].map((parts) => COMPILERS[compiler](parts.join('\n')));
  for (const trial of [() => tryStale(old, fresh), ...damages.map((one) => () => tryDamaged(old, one))]) {
    try {
      trial();
    } catch (error) {
      summary.failures.push({
        seed: number,
        compiler,
        problem: error.stack.split('\n').slice(0, 3).join('\n'),
      });
    }
  }
}

summary.peakBytes = process.resourceUsage().maxRSS * 1024;
if (summary.peakBytes > CAPS.peakBytes) summary.failures.push({ problem: 'The cap on memory was passed.' });
console.log(JSON.stringify(summary, null, 2));
process.exitCode = summary.failures.length > 0 ? 1 : 0;
