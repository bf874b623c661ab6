import type { Report, Resolution, Warning } from '../../src/results.js';
import { groupByHolder } from '../report/holder-groups.js';
import { printable } from '../report/path-text.js';
import type { Tour } from './lookup-session.js';
import type { Question } from './request.js';
import type { Naming } from './thread-search.js';

function once(warnings: readonly Warning[]): Warning[] {
  return [...new Map(warnings.map((warning) => [warning.message, warning])).values()];
}

/** Puts the threads' answers together, and chooses which objects to list. */
export async function reportOf(
  tour: Tour,
  { wanted, limit }: Question,
  all: readonly Naming[],
  unsearched: readonly Warning[],
): Promise<Report> {
  // `globalThis.cache` is undefined in every thread but the one that is meant.
  const withObjects = all.filter(({ isPrimitive }) => !isPrimitive);
  const namings = withObjects.length > 0 ? withObjects : all.slice(0, 1);
  const holdings = namings.flatMap((naming) => naming.holdings);
  const { groups, listed, warnings: cut } = groupByHolder(holdings, limit);

  const resolutions = new Map<number, Resolution>();
  let first = 0;
  for (const naming of namings) {
    const own = listed.filter((index) => index >= first && index < first + naming.holdings.length);
    for (const [at, resolution] of (await naming.resolve(own.map((index) => index - first))).entries()) {
      if (tour.workers.length > 0) resolution.object.threadId = naming.scene.visit.thread.id;
      resolutions.set(own[at] as number, resolution);
    }
    first += naming.holdings.length;
  }

  const warnings = once([...cut, ...namings.flatMap(({ scene }) => scene.warnings), ...unsearched]);
  if (wanted.kind === 'instances' && namings.every(({ subjects }) => subjects.isClassMissing)) {
    const message = `The process has no class named ${printable(wanted.className)}. Check the spelling, and that its file is loaded. A minifier may have renamed it.`;
    warnings.push({ code: 'no-such-class', message });
  }
  const results = listed.map((index) => {
    const resolution = resolutions.get(index) as Resolution;
    return { ...resolution, warnings: once([...resolution.warnings, ...warnings]) };
  });
  const report: Report = { results, pausedMs: await tour.pausedMs(), warnings };
  if (wanted.kind !== 'instances') return report;
  const total = namings.reduce((sum, { subjects }) => sum + subjects.count + (subjects.beyondLimit ?? 0), 0);
  return { ...report, total, groups };
}
