// Runs every benchmark, or those named: `npm run bench -- stall snapshot`.
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { cleanUp } from '../../test/support/processes.mjs';

const all = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith('.bench.mjs'))
  .map((file) => file.replace('.bench.mjs', ''));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : all;
const unknown = chosen.find((name) => !all.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${all.join(', ')}.`);
  process.exit(2);
}

const figure = (value, unit) => `${Number(value.toPrecision(3))} ${unit}`;

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}\n`);
console.log('| Benchmark | What | Measured | Baseline | Ratio | Goal |\n|---|---|---|---|---|---|');
for (const name of chosen) {
  try {
    const { default: measure } = await import(`./${name}.bench.mjs`);
    for (const { what, value, baselineName, baseline, unit, goal } of await measure()) {
      const ratio = value / baseline;
      const verdict = goal === undefined ? '' : `${goal}x${ratio <= goal ? '' : ', missed'}`;
      const beside = `${figure(baseline, unit)}, ${baselineName}`;
      console.log(
        `| ${name} | ${what} | ${figure(value, unit)} | ${beside} | ${ratio.toFixed(2)}x | ${verdict} |`,
      );
    }
  } finally {
    await cleanUp();
  }
}
