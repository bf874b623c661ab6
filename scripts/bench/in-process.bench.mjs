// What the helpers cost the program that uses them. Each figure comes from a fresh process.
import { row, runJob } from './measure.mjs';

const job = (...args) => runJob('in-process.cjs', args, ['--expose-gc']);

export default async function inProcess() {
  const rows = [];
  for (const frames of [10, 100, 1000]) {
    const { ours, bare } = await job('pause', frames);
    rows.push(
      row(
        `nameOf, ${frames} frames deep`,
        ours,
        'a bare same-thread pause',
        bare,
        'ms',
        frames === 10 ? 1.3 : undefined,
      ),
    );
  }
  const sites = await job('callSite');
  rows.push(row('quote, warm', sites.quote, 'capturing one call site', sites.bare, 'µs', 2));
  rows.push(row('details.format', sites.details, "node-icecream's format", sites.icecream, 'µs'));
  const awaits = await job('awaits');
  rows.push(row('await, during a burst of look-ups', awaits.during, 'before any', awaits.before, 'ns'));
  rows.push(row('await, 1 s after the last look-up', awaits.after, 'before any', awaits.before, 'ns', 1.2));
  rows.push(row('heap growth in 50,000 look-ups', await job('growth'), 'the bound', 2000, 'kB', 1));
  const compiler = await job('compiler');
  rows.push(
    row(
      "first nameOf in TypeScript's 9 MB compiler",
      compiler.first,
      'parsing it with acorn',
      compiler.parse,
      'ms',
    ),
  );
  rows.push(
    row('second nameOf there', compiler.second, 'a bare same-thread pause there', compiler.bare, 'ms'),
  );

  return rows;
}
