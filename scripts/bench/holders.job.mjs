// Finds the holders of the sessions in one snapshot, in a process of its own so that its peak memory is its own.
import { timed } from './measure.mjs';

let heldBy;

const ms = await timed(async () => {
  const { openSnapshot } = await import('../../dist/agent/heap/snapshot-target.js');
  const target = await openSnapshot(process.argv[2], {});
  ({ heldBy } = await target.lookup({ instancesOf: 'Session' }));
});
console.log(JSON.stringify({ ms, heldBy, peakBytes: process.resourceUsage().maxRSS * 1024 }));
