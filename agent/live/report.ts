import type { Report, Resolution, Warning } from '../../src/results.js';
import { groupByHolder } from '../report/holder-groups.js';
import { printable } from '../report/path-text.js';
import type { LookupSession } from './lookup-session.js';
import type { LookupRequest } from './request.js';
import type { ThreadSearch } from './thread-search.js';

function once(warnings: readonly Warning[]): Warning[] {
  return [...new Map(warnings.map((warning) => [warning.message, warning])).values()];
}

/** Puts the threads' answers together, and chooses which objects to list. */
export async function reportOf(
  lookup: LookupSession,
  { selector, limit }: LookupRequest,
  all: readonly ThreadSearch[],
  unsearched: readonly Warning[],
): Promise<Report> {
  // `globalThis.cache` is undefined in every thread but the one that is meant.
  const withObjects = all.filter(({ isPrimitive }) => !isPrimitive);
  const threadSearches = withObjects.length > 0 ? withObjects : all.slice(0, 1);
  const holdings = threadSearches.flatMap((threadSearch) => threadSearch.holdings);
  const { groups, listed, warnings: cut } = groupByHolder(holdings, limit);

  const resolutions = new Map<number, Resolution>();
  let first = 0;
  for (const threadSearch of threadSearches) {
    const own = listed.filter((index) => index >= first && index < first + threadSearch.holdings.length);
    for (const [at, resolution] of (
      await threadSearch.resolve(own.map((index) => index - first))
    ).entries()) {
      if (lookup.workers.length > 0) resolution.object.threadId = threadSearch.state.session.thread.id;
      resolutions.set(own[at] as number, resolution);
    }
    first += threadSearch.holdings.length;
  }

  const warnings = once([...cut, ...threadSearches.flatMap(({ state }) => state.warnings), ...unsearched]);
  if (selector.kind === 'instances' && threadSearches.every(({ subjects }) => subjects.isClassMissing)) {
    const message = `The process has no class named ${printable(selector.className)}. Check the spelling, and that its file is loaded. A minifier may have renamed it.`;
    warnings.push({ code: 'no-such-class', message });
  }
  const results = listed.map((index) => {
    const resolution = resolutions.get(index) as Resolution;
    return { ...resolution, warnings: once([...resolution.warnings, ...warnings]) };
  });
  const report: Report = { results, pausedMs: await lookup.pausedMs(), warnings };
  if (selector.kind !== 'instances') return report;
  const total = threadSearches.reduce(
    (sum, { subjects }) => sum + subjects.count + (subjects.beyondLimit ?? 0),
    0,
  );
  return { ...report, total, groups };
}
