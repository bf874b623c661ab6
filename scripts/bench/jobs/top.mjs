// One measurement, in a process of its own so that its peak memory is its own: `<top | parse | memlab> <file> [folder]`.
// `folder` is where memlab is installed. `retainedBytes` is the retained size of the variable `tenants`.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const [job, file, memlabFolder] = process.argv.slice(2);

async function top() {
  const { attach } = await import('../../../dist/agent/index.js');
  const { rows } = await (await attach({ snapshot: file })).top();
  return rows.find(({ holders }) => holders[0].text === 'tenants').bytes;
}

async function parse() {
  JSON.parse(await readFile(file, 'utf8'));
}

async function memlab() {
  const require = createRequire(join(memlabFolder, 'package.json'));
  require('@memlab/core').config.muteConsole = true;
  const heap = await require('@memlab/heap-analysis').getFullHeapFromFile(file);
  for (let index = 0; index < heap.edges.length; index++) {
    const edge = heap.edges.get(index);
    if (edge.type === 'context' && edge.name_or_index === 'tenants') return edge.toNode.retainedSize;
  }
}

const retainedBytes = await { top, parse, memlab }[job]();
const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
const cpuMs = (userCPUTime + systemCPUTime) / 1000;
console.log(JSON.stringify({ ms: performance.now(), cpuMs, peakBytes: maxRSS * 1024, retainedBytes }));
