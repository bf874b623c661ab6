// What the benchmarks share. Each one is a module whose default export returns its rows.
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { run } from '../../test/support/processes.mjs';

export function quantile(values, fraction) {
  const sorted = [...values].sort((a, b) => a - b);
  return sorted[Math.min(sorted.length - 1, Math.floor(sorted.length * fraction))];
}

export const median = (values) => quantile(values, 0.5);

/** Milliseconds that `work` takes. */
export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** One figure beside its baseline from the same run. `goal` is the highest acceptable ratio, if any. */
export function row(what, value, baselineName, baseline, unit, goal) {
  return { what, value, baselineName, baseline, unit, goal };
}

export async function succeed(args) {
  const { code, stdout, stderr } = await run(args);
  if (code !== 0) throw new Error(`node ${args.join(' ')} failed:\n${stderr}`);
  return stdout;
}

export const jobFile = (name) => fileURLToPath(new URL(`jobs/${name}`, import.meta.url));

/** Runs a file of jobs/ in a process of its own, and gives the JSON that it prints. */
export async function runJob(name, args, flags = []) {
  return JSON.parse(await succeed([...flags, jobFile(name), ...args.map(String)]));
}

/** A plain protocol client, for the baselines. */
export function bareClient(url) {
  return createRequire(import.meta.url)('chrome-remote-interface')({ target: url, local: true });
}

/** Runs each of `ways` in turn, `rounds` times over, and gives the median of what each returns. */
export async function interleaved(rounds, ways) {
  const samples = Object.fromEntries(Object.keys(ways).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [name, way] of Object.entries(ways)) samples[name].push(await way());
  }
  return Object.fromEntries(Object.entries(samples).map(([name, values]) => [name, median(values)]));
}

/** A benchmark that got a wrong answer has measured nothing. */
export function check(actual, expected) {
  if (actual !== expected) throw new Error(`Expected ${expected}, and got ${actual}.`);
}
