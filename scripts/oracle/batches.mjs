import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { major, optimisingFlags } from './host.mjs';

const BATCH = fileURLToPath(new URL('batch.mjs', import.meta.url));

/**
 * Tries `count` seeds from `first` on, in one process. `compiler` is 'turbofan' or 'maglev' to have them
 * optimised. `without` names a check to take out, and `shown` are the faults whose programs are given back.
 * With `through`, a pattern, only the programs that have a link of such a name are tried and counted.
 */
export async function tryPrograms({ compiler, node = { path: process.execPath, major }, ...order }) {
  const flags = ['--max-semi-space-size=64', ...(compiler ? optimisingFlags(node.major, compiler) : [])];
  const argument = JSON.stringify({
    shown: ['falseNames', 'silentMisses'],
    isHot: Boolean(compiler),
    ...order,
  });
  const options = { maxBuffer: Number.POSITIVE_INFINITY };
  return JSON.parse((await promisify(execFile)(node.path, [...flags, BATCH, argument], options)).stdout);
}

export function exampleText({ seed, source, ...facts }) {
  const lines = source.split('\n').map((line, index) => `${String(index + 1).padStart(3)} ${line}`);
  return [`Seed ${seed}: ${JSON.stringify(facts)}`, ...lines].join('\n');
}
