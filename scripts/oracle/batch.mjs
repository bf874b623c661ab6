/** Tries a range of seeds in one process, and prints the tally and the failures as JSON. */
import { takeOut } from './faults.mjs';
import { hasUsing, load, measure, run, warmUp } from './host.mjs';
import { addTo, emptyTally, judge } from './judge.mjs';
import { programOf } from './program.mjs';

const { first, count, isHot, without, through = '', shown } = JSON.parse(process.argv[2]);
if (without) takeOut(without);

const tally = emptyTally();
const examples = [];
for (let seed = first; tally.programs < count; seed++) {
  const program = programOf(seed, { hasUsing });
  if (!program.links.some(({ name }) => new RegExp(through).test(name))) continue;
  const filename = `/generated/${seed}.cjs`;
  const truth = await measure(program);
  const entry = load(program.source, filename);
  if (isHot) await warmUp(entry);
  const answer = await run(entry, true);
  const verdict = judge(program, truth, answer, filename);
  addTo(tally, verdict);
  if (shown.some((kind) => verdict[kind] > 0)) {
    const { wrong, missed } = verdict;
    const found = answer.bindings.map(({ name, line }) => `${name}:${line}`);
    examples.push({ seed, source: program.source, found, wrong, missed, warnings: answer.warnings });
  }
}
console.log(JSON.stringify({ tally, examples }));
