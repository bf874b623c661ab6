import type { Warning } from '../../src/results.js';
import { buildReport } from '../report/build-report.js';
import type { DetailedReport } from '../report/detailed-report.js';
import { printable } from '../report/path-text.js';
import type { LookupSession } from './lookup-session.js';
import type { LookupRequest } from './request.js';
import type { ThreadSearch } from './thread-search.js';

/** Hands the findings of the threads that have the subject to the report builder. */
export function reportOf(
  lookup: LookupSession,
  { selector, inner, limit }: LookupRequest,
  all: readonly ThreadSearch[],
  ofLookup: readonly Warning[],
): Promise<DetailedReport> {
  // `globalThis.cache` is undefined in every thread but the one that is meant.
  const withObjects = all.filter(({ isPrimitive }) => !isPrimitive);
  const searches = withObjects.length > 0 ? withObjects : all.slice(0, 1);
  const warnings = [...ofLookup];
  if (selector.kind === 'instances' && searches.every(({ subjects }) => subjects.isClassMissing)) {
    const message = `The process has no class named ${printable(selector.className)}. Check the spelling, and that its file is loaded. In a minified build with no source map, give the generated name.`;
    warnings.push({ code: 'no-such-class', message });
  }
  const findings = searches.map((search) => search.findings({ showsThread: lookup.workers.length > 0 }));
  return buildReport(findings, {
    inner,
    limit,
    warnings,
    hasCounts: selector.kind === 'instances',
  });
}
