import { LIMITS } from '../../src/limits.js';
import type { HeapSizes } from '../heap/sizes/heap-sizes.js';
import type { MemoryPart } from '../heap/sizes/memory-parts.js';
import { chooseRows, type SizedPart } from './choose-rows.js';
import type { Growth } from './growth.js';
import { type Amounts, sumOf } from './limit.js';

/** A part of the heap with its own figures. */
export interface CountedPart extends Amounts {
  part: MemoryPart;
}

/** A row before it is named. `part` is what it is called after, and `contents` is every part that it counts. */
export interface Row extends CountedPart {
  kind: MemoryPart['kind'];
  contents: CountedPart[];
}

/** Sums the parts into rows. Without `splits`, no part is taken out of its variable's row. */
export function findRows(
  { parts, alsoOwnedBy }: HeapSizes,
  growths: readonly Growth[] | undefined,
  { splits }: { splits: boolean },
): Row[] {
  const sized: (SizedPart & { counted: CountedPart })[] = [];
  for (const part of parts) {
    const { id, parent, members, bytes, count } = part;
    sized.push({
      counted: { part, bytes, count, ...growths?.[id] },
      parent: parent && sized[parent.id],
      isShared: members.length > 1,
      bytes: splits ? bytes : 0,
      growthBytes: growths?.[id]?.growthBytes ?? 0,
    });
  }
  const contents = new Map<MemoryPart, CountedPart[]>();
  for (const [{ counted }, head] of chooseRows(sized)) {
    if (!contents.get(head.counted.part)?.push(counted)) contents.set(head.counted.part, [counted]);
  }
  const ownParts = new Map(parts.map((part) => [part.kind, part]));
  for (const [part, counted] of contents) {
    const owner = part.members.map(({ id }) => alsoOwnedBy[id]).find(Boolean);
    if (!owner) continue;
    const { bytes, growthBytes = 0 } = sumOf(counted);
    if (bytes >= LIMITS.alsoOwnedBytes || growthBytes >= LIMITS.alsoOwnedGrowthBytes) continue;
    const ownData = contents.get(ownParts.get(owner) as MemoryPart);
    for (const one of counted) ownData?.push(one);
    contents.delete(part);
  }
  return [...contents]
    .map(([part, counted]): Row => ({ part, kind: part.kind, contents: counted, ...sumOf(counted) }))
    .filter(
      ({ kind, bytes, count, growthBytes, growthCount }) =>
        kind !== 'holder' || bytes || count || growthBytes || growthCount,
    );
}

/**
 * Whether a row is a little memory that several holders share. Those are mostly prototypes, object shapes and a
 * module's scope. There are thousands of them, and each would take several lines, so they count towards the rest.
 */
export function isTrivial({ part: { members, parent }, bytes, growthBytes = 0 }: Row): boolean {
  const isShared = members.length > 1 || (!parent && members[0]?.step !== undefined);
  return isShared && Math.max(bytes, Math.abs(growthBytes)) < LIMITS.smallestSplitBytes;
}
