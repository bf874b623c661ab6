import type { WaitOptions } from '../api.js';
import { indexHeap } from '../heap/heap-index.js';
import { readSnapshotFile } from '../heap/read/snapshot-file.js';
import type { SourceOptions } from '../heap/scopes/sources.js';
import type { Baseline } from './baseline.js';
import { measure } from './measurement.js';
import { type Age, ageOf } from './snapshot-warnings.js';

/** Reads the earlier of two snapshots, and keeps only what the comparison needs. */
export async function readBaseline(
  file: string,
  options: WaitOptions,
  sources: SourceOptions = {},
): Promise<{ baseline: Baseline; age: Age }> {
  const graph = await readSnapshotFile(file, options);
  const measurement = await measure(indexHeap(graph, sources), options);
  return { baseline: measurement.baseline(), age: ageOf(graph, file) };
}
