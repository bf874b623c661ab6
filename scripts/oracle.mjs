// Tries generated programs, cold and optimised, on each version of Node, and counts what autoname gets wrong.
import { Command, InvalidArgumentError, Option } from 'commander';
import { MAJORS, nodeOf } from './node-versions.mjs';
import { exampleText, tryPrograms } from './oracle/batches.mjs';
import { FAULTS } from './oracle/faults.mjs';
import { addTo, emptyTally, MAX_NOISE } from './oracle/judge.mjs';

/** Programs in one process. The debugger gets slower with each script that it has seen. */
const BATCH_SIZE = 2500;
/** Failing programs printed for each batch. */
const EXAMPLES = 2;

function count(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number above 0.');
  return Number(text);
}

const options = new Command('oracle')
  .option('--programs <count>', 'how many programs in all, each with a seed of its own', count, 100_000)
  .option('--seed <first>', 'the first seed', count, 1)
  .option('--jobs <count>', 'processes at once', count, 1)
  .addOption(new Option('--node <major...>', 'versions of Node').choices(MAJORS.map(String)).default(MAJORS))
  .addOption(
    new Option('--without <check>', 'take a check out, to see it missed').choices(Object.keys(FAULTS)),
  )
  .parse()
  .opts();

const rows = options.node.map(Number).flatMap((major) =>
  ['cold', 'optimised'].map((mode) => ({
    node: { major, path: nodeOf(major) },
    mode,
    tally: emptyTally(),
  })),
);

/** The rows take turns, so that a run that is cut short has tried them all. */
function* batches() {
  const share = Math.ceil(options.programs / rows.length);
  let first = options.seed;
  for (let round = 0; round * BATCH_SIZE < share; round++) {
    const size = Math.min(BATCH_SIZE, share - round * BATCH_SIZE);
    for (const row of rows) {
      yield {
        row,
        first,
        size,
        compiler: row.mode === 'cold' ? undefined : round % 2 ? 'maglev' : 'turbofan',
      };
      first += size;
    }
  }
}

const queue = batches();
async function work() {
  for (const { row, first, size, compiler } of queue) {
    const { tally, examples } = await tryPrograms({
      first,
      count: size,
      compiler,
      node: row.node,
      without: options.without,
    });
    addTo(row.tally, tally);
    console.error(
      `Node ${row.node.major}, ${compiler ?? 'cold'}, seeds from ${first}: ${JSON.stringify(tally)}`,
    );
    for (const example of options.without ? [] : examples.slice(0, EXAMPLES))
      console.error(exampleText(example));
  }
}
await Promise.all(Array.from({ length: options.jobs }, work));

const total = rows.reduce((sum, { tally }) => addTo(sum, tally), emptyTally());
const noiseOf = ({ needlessWarnings, complete }) => needlessWarnings / (complete || 1);
const shown = (tally) => ({ ...tally, noise: `${(100 * noiseOf(tally)).toFixed(1)}%` });
console.table({
  ...Object.fromEntries(rows.map(({ node, mode, tally }) => [`Node ${node.major}, ${mode}`, shown(tally)])),
  all: shown(total),
});
process.exitCode = total.falseNames + total.silentMisses > 0 || noiseOf(total) >= MAX_NOISE ? 1 : 0;
