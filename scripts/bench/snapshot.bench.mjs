// Opens real snapshots and names every instance of a leaked class in each.
import { existsSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fixture, root } from '../../test/support/processes.mjs';
import { median, row, runJob, succeed } from './measure.mjs';

const OBJECTS = 1_400_000;
const RUNS = 5;
const MB = 1e6;
/** V8's longest string, and so the largest file that JSON.parse can be given. */
const STRING_LIMIT_BYTES = 2 ** 29;

/** One object in twenty is a leaked session. A large snapshot takes a minute to write, so each is kept. */
async function snapshotWith(objects) {
  const sessions = objects / 20;
  const file = join(root, '.cache', `leak-${objects}-${process.version}.heapsnapshot`);
  if (!existsSync(file)) {
    mkdirSync(join(root, '.cache'), { recursive: true });
    const counts = [sessions, objects - sessions].map(String);
    await succeed(['--max-old-space-size=4096', fixture('snapshot/leak.cjs'), `${file}.part`, ...counts]);
    renameSync(`${file}.part`, file);
  }
  const bytes = statSync(file).size;
  return { file, bytes, instances: sessions + 2, label: `${Math.round(bytes / MB)} MB` };
}

async function measure(job, { file, instances }) {
  const result = await runJob('snapshot.mjs', [job, file]);
  if (job === 'open' && result.total !== instances) {
    throw new Error(`Found ${result.total} instances in ${file}, not ${instances}.`);
  }
  return result;
}

export default async function snapshot() {
  const small = await snapshotWith(OBJECTS / 10);
  const large = await snapshotWith(OBJECTS);
  const huge = await snapshotWith(OBJECTS * 3.5);
  if (huge.bytes <= STRING_LIMIT_BYTES)
    throw new Error(`${huge.file} is too small to pass the string limit.`);

  const [smallRuns, largeRuns, parseRuns] = [[], [], []];
  for (let round = 0; round < RUNS; round++) {
    smallRuns.push(await measure('open', small));
    largeRuns.push(await measure('open', large));
    parseRuns.push(await measure('parse', large));
  }
  const hugeRun = await measure('open', huge);
  const time = (runs) => median(runs.map(({ ms }) => ms));
  const peak = Math.max(...largeRuns.map(({ peakBytes }) => peakBytes));

  return [
    row(
      `open ${large.label} and list instances`,
      time(largeRuns),
      'readFile and JSON.parse',
      time(parseRuns),
      'ms',
      1,
    ),
    row(`peak memory for ${large.label}`, peak / MB, "the file's size", large.bytes / MB, 'MB', 1.5),
    row('ten times the objects', time(largeRuns), `the same for ${small.label}`, time(smallRuns), 'ms', 12),
    row(
      `open ${huge.label} and list instances`,
      hugeRun.ms,
      `the same for ${large.label}`,
      time(largeRuns),
      'ms',
    ),
    row(
      `peak memory for ${huge.label}`,
      hugeRun.peakBytes / MB,
      "the file's size",
      huge.bytes / MB,
      'MB',
      1.5,
    ),
  ];
}
