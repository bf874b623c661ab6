// Damages real heap snapshots, and checks that the reader, the holder engine and `top` answer or refuse each one.
// Usage: node scripts/fuzz/snapshots.mjs [--count 1000] [--seed 0]. It prints a summary as JSON.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { mutate, seedFor } from './snapshots/mutations.mjs';
import { writeSeeds } from './snapshots/seeds.mjs';

const CAPS = {
  cpuMs: 5000,
  /** Of the whole process, which tries many files. */
  peakBytes: 768 * 2 ** 20,
  /** A file that takes this long on the clock has hung, however busy the machine is. */
  hangMs: 120_000,
};
const WORKER = fileURLToPath(new URL('snapshots/worker.mjs', import.meta.url));

const { values } = parseArgs({
  options: { count: { type: 'string', default: '1000' }, seed: { type: 'string', default: '0' } },
});
const [first, count] = [values.seed, values.count].map(Number);
if (!Number.isInteger(first) || !(count > 0)) throw new Error('--seed and --count take whole numbers.');

const folder = realpathSync(mkdtempSync(join(tmpdir(), 'autoname-fuzz-')));
const seeds = writeSeeds(folder);
const file = join(folder, 'damaged.heapsnapshot');
const summary = { named: 0, answered: 0, refused: 0, slowestCpuMs: 0, peakBytes: 0, failures: [] };

/** Runs one worker until it is done or fails, and gives the number to go on from. */
async function runFrom(from) {
  const job = JSON.stringify({ seeds, file, from, to: first + count });
  const worker = spawn(process.execPath, [
    '--max-old-space-size=512',
    '--min-semi-space-size=32',
    WORKER,
    job,
  ]);
  const closed = once(worker, 'close');
  let [stderr, current, problem] = ['', undefined, undefined];
  const fail = (why) => {
    problem ??= why;
    worker.kill('SIGKILL');
  };
  const watchdog = setTimeout(fail, CAPS.hangMs, 'It hung.');
  worker.stderr.on('data', (text) => {
    stderr += text;
  });
  for await (const line of createInterface({ input: worker.stdout })) {
    const { outcome, cpuMs, peakBytes, ...started } = JSON.parse(line);
    watchdog.refresh();
    if (!outcome) {
      current = started;
      continue;
    }
    if (cpuMs > CAPS.cpuMs) problem = `It took ${Math.round(cpuMs)} ms of CPU time.`;
    if (peakBytes > CAPS.peakBytes) problem = `It took ${Math.round(peakBytes / 1e6)} MB of memory.`;
    if (problem) break;
    summary[outcome]++;
    summary.slowestCpuMs = Math.max(summary.slowestCpuMs, Math.round(cpuMs));
    summary.peakBytes = Math.max(summary.peakBytes, peakBytes);
  }
  if (problem) fail(problem);
  const [code] = await closed;
  clearTimeout(watchdog);
  if (code === 0 && !problem) return first + count;
  if (!current) throw new Error(`The worker did not start: ${problem ?? stderr}`);
  summary.failures.push({
    ...current,
    problem: problem ?? stderr.slice(0, 2000),
    file: saved(current.number),
  });
  console.error(summary.failures.at(-1));
  return current.number + 1;
}

/** The worker may have gone on to another file, so the one that failed is made again. */
function saved(number) {
  const kept = join(folder, `failure-${number}.heapsnapshot`);
  writeFileSync(kept, mutate(readFileSync(seedFor(seeds, number).file, 'utf8'), number).bytes);
  return kept;
}

for (let next = first; next < first + count; ) next = await runFrom(next);
console.log(JSON.stringify(summary));
if (summary.failures.length === 0) rmSync(folder, { recursive: true });
else process.exitCode = 1;
