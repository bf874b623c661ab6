// One measurement, in a process of its own so that its peak memory is its own: `<open | parse> <file>`.
import { readFile } from 'node:fs/promises';
import { timed } from '../measure.mjs';

const [job, file] = process.argv.slice(2);
let total;

async function open() {
  const { openSnapshot } = await import('../../../dist/agent/heap/snapshot-target.js');
  const target = await openSnapshot(file, {});
  ({ total } = await target.lookup({ instancesOf: 'Session' }));
}

async function parse() {
  JSON.parse(await readFile(file, 'utf8'));
}

const ms = await timed({ open, parse }[job]);
console.log(JSON.stringify({ ms, total, peakBytes: process.resourceUsage().maxRSS * 1024 }));
