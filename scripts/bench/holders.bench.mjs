// Opens real snapshots and finds the holders of every instance of a leaked class in each.
import { existsSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fixture, root } from '../../test/support/processes.mjs';
import { median, row, runJob, succeed } from './measure.mjs';

/** With this many sessions the file has about 200 MB. */
const SESSIONS = 195_000;
const LINKS = 1_000_000;
const LRU_ENTRIES = 300_000;
const RUNS = 3;
const MB = 1e6;
/** Ten times the objects should cost about ten times as much. */
const TENFOLD = 12;

/** How many independent chains hold each session. */
const CHAINS = { server: 2, list: 1, lru: 3 };

/** A large snapshot takes a minute to write, so each is kept. */
async function snapshotOf(shape, count) {
  const file = join(root, '.cache', `holders-${shape}-${count}-${process.version}.heapsnapshot`);
  if (!existsSync(file)) {
    mkdirSync(join(root, '.cache'), { recursive: true });
    await succeed([
      '--max-old-space-size=4096',
      fixture('holders/large.cjs'),
      `${file}.part`,
      shape,
      `${count}`,
    ]);
    renameSync(`${file}.part`, file);
  }
  return { file, shape, count, bytes: statSync(file).size };
}

async function measure({ file, shape, count }) {
  const result = await runJob('../holders.job.mjs', [file]);
  const [first] = result.heldBy;
  if (first?.count !== count || first.holders.length !== CHAINS[shape]) {
    throw new Error(`The holders in ${file} are wrong: ${JSON.stringify(result.heldBy)}`);
  }
  return result;
}

/** Runs the jobs in turn, so that a slow moment of the machine hits them alike. */
async function interleaved(jobs) {
  const runs = jobs.map(() => []);
  for (let round = 0; round < RUNS; round++) {
    for (const [at, job] of jobs.entries()) runs[at].push(await job());
  }
  return runs.map((results) => ({
    ms: median(results.map(({ ms }) => ms)),
    peakBytes: Math.max(...results.map(({ peakBytes }) => peakBytes)),
  }));
}

async function tenfold(label, shape, count) {
  const [small, large] = [await snapshotOf(shape, count / 10), await snapshotOf(shape, count)];
  const [few, many] = await interleaved([() => measure(small), () => measure(large)]);
  return row(label, many.ms, 'a tenth as many', few.ms, 'ms', TENFOLD);
}

export default async function holders() {
  const [small, large] = [await snapshotOf('server', SESSIONS / 10), await snapshotOf('server', SESSIONS)];
  const [few, many, parse] = await interleaved([
    () => measure(small),
    () => measure(large),
    () => runJob('snapshot.mjs', ['parse', large.file]),
  ]);
  const size = `${Math.round(large.bytes / MB)} MB`;
  const counted = (count) => count.toLocaleString('en-US');
  return [
    row(
      `open ${size} and find the holders of ${counted(SESSIONS)} instances`,
      many.ms,
      'readFile and JSON.parse',
      parse.ms,
      'ms',
      1,
    ),
    row('peak memory for that', many.peakBytes / MB, "the file's size", large.bytes / MB, 'MB', 2),
    row('ten times the objects', many.ms, 'a tenth as many', few.ms, 'ms', TENFOLD),
    await tenfold(`a list of ${counted(LINKS)} links`, 'list', LINKS),
    await tenfold(`an LRU cache of ${counted(LRU_ENTRIES)} entries`, 'lru', LRU_ENTRIES),
  ];
}
