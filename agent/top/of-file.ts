import { AutonameError } from '../../src/errors.js';
import { LIMITS } from '../../src/limits.js';
import type { TopRequest } from '../api.js';
import type { HeapIndex } from '../heap/heap-index.js';
import type { SourceOptions } from '../heap/scopes/sources.js';
import { withLimit } from './limit.js';
import { measure } from './measurement.js';
import { readBaseline } from './since-file.js';
import { ageOf, orderWarnings } from './snapshot-warnings.js';
import type { DetailedTopReport } from './top-report.js';

/** `top` for a snapshot that has been read from `file`. */
export async function topOfFile(
  { index, file, sources }: { index: HeapIndex; file: string; sources: SourceOptions },
  request: TopRequest,
): Promise<DetailedTopReport> {
  if (request.forMs !== undefined) {
    throw new AutonameError(
      'unsupported',
      'Nothing grows in a snapshot, so there is no time to wait for. Compare it with an earlier file (`since`), or attach to the process.',
    );
  }
  const since = request.since === undefined ? undefined : await readBaseline(request.since, request, sources);
  const report = (await measure(index, request)).report(request, since?.baseline);
  const isOneProgram = report.warnings.every(({ code }) => code !== 'different-programs');
  if (since && isOneProgram) {
    const hasShrunk = report.totalBytes < since.baseline.totalBytes;
    report.warnings.unshift(...orderWarnings(since.age, ageOf(index.graph, file), hasShrunk));
  }
  return withLimit(report, request.limit ?? LIMITS.defaultTopRows);
}
