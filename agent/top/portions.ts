import { LIMITS } from '../../src/limits.js';
import { NODE, NONE } from '../heap/graph/heap-graph.js';
import type { HeapIndex } from '../heap/heap-index.js';
import type { HolderEngine } from '../heap/holders/engine.js';
import { type ClassSize, sizesByClass } from '../heap/sizes/class-sizes.js';
import type { HeapSizes } from '../heap/sizes/heap-sizes.js';
import type { MemoryPart } from '../heap/sizes/memory-parts.js';
import { type Amounts, sumOf } from './limit.js';
import type { RowNamer } from './row-namer.js';
import type { CountedPart, Row } from './rows.js';
import type { DetailedTopRow, Portion } from './top-report.js';

/** Divides each row by its large properties, and each of those and the remainder by class. */
export function addPortions(
  engine: HolderEngine,
  { parts, partOf, tree }: HeapSizes,
  namer: RowNamer,
  rows: ReadonlyMap<Row, DetailedTopRow>,
): void {
  const { graph, index } = engine.retention;
  /** For each part, the id of the row's or the property's part whose classes it counts towards. */
  const groupOf = new Int32Array(parts.length).fill(NONE);
  const properties = new Map([...rows.keys()].map((row) => [row, largeProperties(row)]));
  for (const [row, large] of properties) {
    for (const { part } of row.contents) groupOf[part.id] = row.part.id;
    for (const [property, contents] of large) for (const { part } of contents) groupOf[part.id] = property.id;
  }
  const classes = sizesByClass(graph, tree, (node) => groupOf[partOf[node] as number] as number);
  const classesOf = ({ id }: MemoryPart): Portion[] => classPortions(index, classes.get(id) ?? []);

  for (const [row, detailed] of rows) {
    if (row.kind === 'code' || row.kind === 'v8') continue;
    const named = [...(properties.get(row) ?? [])].map(([property, contents]) => {
      const texts = namer.name(property).holders.map(({ text }) => text);
      return { ...portionOf(texts.join(' and '), sumOf(contents)), portions: classesOf(property) };
    });
    detailed.portions = [...named, ...classesOf(row.part)].sort((a, b) => b.bytes - a.bytes);
  }
}

/** The largest parts just below a holder's own, each with everything in it. */
function largeProperties(row: Row): Map<MemoryPart, CountedPart[]> {
  const below = new Map<MemoryPart, CountedPart[]>();
  for (const counted of row.kind === 'holder' ? row.contents : []) {
    let property: MemoryPart | undefined = counted.part;
    while (property && property.parent !== row.part) property = property.parent;
    if (property && !below.get(property)?.push(counted)) below.set(property, [counted]);
  }
  const sized = [...below].map((entry) => ({ entry, bytes: sumOf(entry[1]).bytes }));
  const least = Math.max(row.bytes * LIMITS.smallestPortionShare, LIMITS.smallestSplitBytes);
  const large = sized.filter(({ bytes }) => bytes >= least).sort((a, b) => b.bytes - a.bytes);
  return new Map(large.slice(0, LIMITS.portionsPerBox).map(({ entry }) => entry));
}

function classPortions(index: HeapIndex, classes: readonly ClassSize[]): Portion[] {
  const byName = new Map<string, Amounts>();
  const sorted = classes.filter(({ bytes }) => bytes > 0).sort((a, b) => b.bytes - a.bytes);
  for (const [rank, size] of sorted.entries()) {
    const name = rank < LIMITS.portionsPerBox ? className(index, size.example) : '(other classes)';
    byName.set(name, sumOf([size, byName.get(name) ?? { bytes: 0, count: 0 }]));
  }
  return [...byName].map(([name, amounts]) => portionOf(name, amounts));
}

function className({ graph, declarations }: HeapIndex, example: number): string {
  if (example === NONE) return "(V8's objects)";
  if (graph.type(example) === NODE.object && graph.is(example, 'system / Context')) return '(closure scopes)';
  return declarations.describe(example).replace(/^Array\(\d+\)$/, 'Array');
}

function portionOf(name: string, { bytes, count, growthBytes }: Amounts): Portion {
  return { name, bytes, count, growthBytes };
}
