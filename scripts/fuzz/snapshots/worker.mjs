// Tries the damaged files from one number to another, and prints a line of JSON before and after each.
import { readFileSync, writeFileSync, writeSync } from 'node:fs';
import { AutonameError, attach } from '../../../dist/agent/index.js';
import { mutate, seedFor } from './mutations.mjs';

const { seeds, file, from, to } = JSON.parse(process.argv[2]);
const texts = new Map(seeds.map((seed) => [seed, readFileSync(seed.file, 'utf8')]));
const say = (message) => writeSync(1, `${JSON.stringify(message)}\n`);

/** A question may have no answer in a damaged heap, but it must say so in our words. */
function allowRefusal(error) {
  if (!(error instanceof AutonameError && ['bad-expression', 'stale-heap-id'].includes(error.code)))
    throw error;
}

async function outcomeOf(snapshot, { className, expressions }, number) {
  let target;
  try {
    target = await attach({ snapshot });
  } catch (error) {
    if (error instanceof AutonameError && error.code === 'bad-snapshot' && error.message.startsWith(snapshot))
      return 'refused';
    throw error;
  }
  const { results } = await target.lookup({ instancesOf: className }, { inner: number % 5 === 0 });
  const heapId = results[number % results.length]?.object.heapId ?? 1;
  const others = [
    { heapId },
    { instancesOf: 'Object' },
    ...expressions.map((expression) => ({ expression })),
  ];
  await target.lookup(others[Math.floor(number / seeds.length) % others.length]).catch(allowRefusal);
  const commandOnly = { withHeldThrough: true, withPortions: number % 7 === 0 };
  await target.top({ ...commandOnly, ...(number % 11 === 0 && { since: snapshot }) });
  await target.close();
  return results.some(({ name }) => name !== null) ? 'named' : 'answered';
}

for (const seed of seeds) {
  if ((await outcomeOf(seed.file, seed, 0)) !== 'named')
    throw new Error(`The undamaged ${seed.file} names nothing.`);
}
for (let number = from; number < to; number++) {
  const seed = seedFor(seeds, number);
  const { bytes, applied } = mutate(texts.get(seed), number);
  writeFileSync(file, bytes);
  say({ number, applied: [...new Set(applied)] });
  const before = process.cpuUsage();
  const outcome = await outcomeOf(file, seed, number);
  const { user, system } = process.cpuUsage(before);
  say({ outcome, cpuMs: (user + system) / 1000, peakBytes: process.resourceUsage().maxRSS * 1024 });
}
