import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { optimisingFlags } from './host.mjs';
import { addTo, emptyTally } from './judge.mjs';

const BATCH = fileURLToPath(new URL('batch.mjs', import.meta.url));
/** Programs in one process. The debugger gets slower with each script that it has seen. */
const BATCH_SIZE = 2500;

/** Tries `count` seeds from `first` on. `shown` are the kinds of fault whose programs are given as examples. */
export async function tryPrograms({
  first,
  count,
  isHot,
  without,
  shown = ['falseNames', 'silentMisses'],
  node = { path: process.execPath, version: process.versions.node },
}) {
  const all = { tally: emptyTally(), examples: [] };
  for (let done = 0; done < count; done += BATCH_SIZE) {
    const order = { first: first + done, count: Math.min(BATCH_SIZE, count - done), isHot, without, shown };
    const flags = isHot ? optimisingFlags(node.version) : [];
    const { stdout } = await promisify(execFile)(node.path, [...flags, BATCH, JSON.stringify(order)], {
      maxBuffer: Number.POSITIVE_INFINITY,
    });
    const { tally, examples } = JSON.parse(stdout);
    addTo(all.tally, tally);
    all.examples.push(...examples);
  }
  return all;
}

export function exampleText({ seed, source, ...facts }) {
  const lines = source.split('\n').map((line, index) => `${String(index + 1).padStart(3)} ${line}`);
  return [`Seed ${seed}: ${JSON.stringify(facts)}`, ...lines].join('\n');
}
