// `top` on a 200 MB snapshot, beside JSON.parse and memlab, and on a 2 GB one.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../test/support/processes.mjs';
import { jobFile, median, row, runJob, succeed } from './measure.mjs';

const SESSIONS = 112_000;
const SCALE = 10;
const RUNS = 3;
const MB = 1e6;
const MEMLAB_VERSION = '2.0.7';
/** The peers and the program that scales a snapshot hold a whole file's numbers on their heap. */
const LARGE_HEAP = ['--max-old-space-size=8192'];

/** A large snapshot takes a minute to write, so each is kept. */
async function cached(name, argsFor) {
  const file = join(root, '.cache', `${name}-${process.version}.heapsnapshot`);
  if (!existsSync(file)) {
    mkdirSync(join(root, '.cache'), { recursive: true });
    await succeed([...LARGE_HEAP, ...argsFor(`${file}.part`)]);
    renameSync(`${file}.part`, file);
  }
  return { file, label: `${Math.round(statSync(file).size / MB)} MB` };
}

/** Its install scripts would only download a browser, which reading a file does not need. */
function installMemlab() {
  const folder = join(root, '.cache', `memlab-${MEMLAB_VERSION}`);
  if (existsSync(join(folder, 'node_modules/.package-lock.json'))) return folder;
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  const packages = ['core', 'heap-analysis'].map((name) => `@memlab/${name}@${MEMLAB_VERSION}`);
  execFileSync('npm', ['install', '--ignore-scripts', '--no-audit', '--no-fund', ...packages], {
    cwd: folder,
  });
  return folder;
}

export default async function top() {
  const memlabFolder = installMemlab();
  const large = await cached(`top-${SESSIONS}`, (to) => [jobFile('top-leak.cjs'), to, `${SESSIONS}`]);
  const huge = await cached(`top-${SESSIONS}x${SCALE}`, (to) => [
    jobFile('top-scale.mjs'),
    large.file,
    to,
    `${SCALE}`,
  ]);

  const [topRuns, parseRuns] = [[], []];
  for (let round = 0; round < RUNS; round++) {
    topRuns.push(await runJob('top.mjs', ['top', large.file]));
    parseRuns.push(await runJob('top.mjs', ['parse', large.file]));
  }
  const memlab = await runJob('top.mjs', ['memlab', large.file, memlabFolder], LARGE_HEAP);
  const scaled = await runJob('top.mjs', ['top', huge.file]);
  const medians = (runs) =>
    Object.fromEntries(Object.keys(runs[0]).map((field) => [field, median(runs.map((run) => run[field]))]));
  const [ours, parse] = [medians(topRuns), medians(parseRuns)];
  if (Math.abs(scaled.retainedBytes / ours.retainedBytes - SCALE) > SCALE / 100) {
    throw new Error(`${SCALE} tenants retain ${scaled.retainedBytes} bytes, and one ${ours.retainedBytes}.`);
  }

  const same = `the same for ${large.label}`;
  return [
    row(`top of ${large.label}`, ours.ms, 'readFile and JSON.parse', parse.ms, 'ms', 1),
    row('its CPU time', ours.cpuMs, 'readFile and JSON.parse', parse.cpuMs, 'ms', 1),
    row(`top of ${large.label}`, ours.ms, 'memlab', memlab.ms, 'ms', 0.2),
    row('its CPU time', ours.cpuMs, 'memlab', memlab.cpuMs, 'ms', 0.2),
    row('its peak memory', ours.peakBytes / MB, 'memlab', memlab.peakBytes / MB, 'MB', 0.5),
    row(
      "the first row's size",
      ours.retainedBytes / MB,
      "memlab's retained size",
      memlab.retainedBytes / MB,
      'MB',
    ),
    row(`top of ${huge.label}`, scaled.ms, same, ours.ms, 'ms', 12),
    row('its CPU time', scaled.cpuMs, same, ours.cpuMs, 'ms', 12),
    row('its peak memory', scaled.peakBytes / MB, same, ours.peakBytes / MB, 'MB', 12),
  ];
}
