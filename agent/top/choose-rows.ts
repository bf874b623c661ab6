import { LIMITS } from '../../src/limits.js';

/** A part of the heap, with the parts nested in it. The figures are its own, without those. */
export interface SizedPart {
  parent: SizedPart | undefined;
  /** It is memory that several holders share. */
  isShared: boolean;
  bytes: number;
  growthBytes: number;
}

/** The sums of a part and of those below it that have no row of their own yet. */
interface Branch<Part> {
  part: Part;
  parent: Branch<Part> | undefined;
  children: Branch<Part>[];
  bytes: number;
  growthBytes: number;
  isRow: boolean;
}

/**
 * Gives, for each part, the part whose row it counts towards. Each outermost part is a row. A part below it is one
 * too if it has nearly all of that row's memory or growth, or is a good share that several properties hold together.
 * A part must come after its parent in `parts`.
 */
export function chooseRows<Part extends SizedPart>(parts: readonly Part[]): Map<Part, Part> {
  const branches = new Map<SizedPart | undefined, Branch<Part>>();
  for (const part of parts) {
    const { bytes, growthBytes } = part;
    const parent = branches.get(part.parent);
    const branch = { part, parent, children: [], bytes, growthBytes, isRow: !parent };
    parent?.children.push(branch);
    branches.set(part, branch);
  }
  const all = [...branches.values()];
  for (const { parent, bytes, growthBytes } of all.toReversed()) {
    if (!parent) continue;
    parent.bytes += bytes;
    parent.growthBytes += growthBytes;
  }
  for (const branch of all) if (!branch.parent) split(branch);

  const rows = new Map<Part, Part>();
  for (const { part, parent, isRow } of all)
    rows.set(part, (!isRow && parent && rows.get(parent.part)) || part);
  return rows;
}

function split<Part extends SizedPart>(row: Branch<Part>): void {
  for (;;) {
    const nested = nextRowIn(row, 'growthBytes') ?? nextRowIn(row, 'bytes');
    if (!nested) return;
    nested.isRow = true;
    for (let above = nested.parent; above; above = above === row ? undefined : above.parent) {
      above.bytes -= nested.bytes;
      above.growthBytes -= nested.growthBytes;
    }
    split(nested);
  }
}

function nextRowIn<Part extends SizedPart>(
  row: Branch<Part>,
  measure: 'bytes' | 'growthBytes',
): Branch<Part> | undefined {
  const whole = row[measure];
  if (whole < LIMITS.smallestSplitBytes) return undefined;
  /** The branches below `branch` that have at least this share of the row, each before those below it. */
  const large = (branch: Branch<Part>, share: number): Branch<Part>[] =>
    branch.children.flatMap((child) =>
      !child.isRow && child[measure] >= whole * share ? [child, ...large(child, share)] : [],
    );
  // What is shared within a row of shared memory is that row, only named more exactly.
  const shared = row.part.isShared
    ? []
    : large(row, LIMITS.sharedRowShare).filter(({ part }) => part.isShared);
  return large(row, LIMITS.nearlyAllShare).at(-1) ?? shared[0];
}
