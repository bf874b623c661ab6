import { LIMITS } from '../../src/limits.js';
import { NODE, NONE } from '../heap/graph/heap-graph.js';
import type { HeapIndex } from '../heap/heap-index.js';
import type { HeapSizes } from '../heap/sizes/heap-sizes.js';
import { sizesByOutermost } from '../heap/sizes/outermost-sizes.js';
import type { Row } from './rows.js';
import type { HeldThrough } from './top-report.js';

/** The first rows of a sorted list, as far as they are large enough to be worth a note. */
export function leadingRows<Sized extends Pick<Row, 'bytes' | 'growthBytes'>>(
  rows: readonly Sized[],
): Sized[] {
  const amounts = rows.map(({ bytes, growthBytes }) => growthBytes ?? bytes);
  const least = Math.max(LIMITS.smallestSplitBytes, (amounts[0] ?? 0) * LIMITS.notedRowShare);
  return rows.filter((_, at) => at < LIMITS.notedRows && (amounts[at] as number) >= least);
}

/** For each row, the program's function and the class through which it holds most of its memory, if there are any. */
export function findHeldThrough(index: HeapIndex, sizes: HeapSizes, rows: readonly Row[]): HeldThrough[][] {
  if (rows.length === 0) return [];
  const { graph, scripts, declarations } = index;
  const rowOfPart = new Int32Array(sizes.parts.length).fill(NONE);
  for (const [at, { contents }] of rows.entries()) for (const { part } of contents) rowOfPart[part.id] = at;
  const rowOf = (node: number): number => rowOfPart[sizes.partOf[node] as number] as number;
  // The row's name already says what these are.
  const heads = new Set(rows.flatMap(({ part }) => part.members.flatMap(({ nodes }) => nodes)));

  const unbound = (closure: number): number => {
    const target = graph.field(closure, 'bound_function');
    return target === NONE ? closure : target;
  };
  const functionKey = (node: number): number =>
    graph.type(node) === NODE.closure &&
    !heads.has(node) &&
    scripts.ofFunction(unbound(node))?.owner === 'program'
      ? graph.field(unbound(node), 'shared')
      : NONE;
  const isPlainByName = new Map<number, boolean>();
  const classKey = (node: number): number => {
    if (graph.type(node) !== NODE.object || heads.has(node)) return NONE;
    const nameId = graph.nameId(node);
    if (!isPlainByName.has(nameId)) isPlainByName.set(nameId, isPlain(graph.name(node)));
    // A minifier gives many classes one name, so they are told apart by their prototypes.
    return isPlainByName.get(nameId) ? NONE : graph.property(node, '__proto__');
  };

  const functions = sizesByOutermost(graph, sizes.tree, rowOf, functionKey);
  const classes = sizesByOutermost(graph, sizes.tree, rowOf, classKey);
  return rows.map((row, at) => {
    const [closures, instances] = [functions, classes].map((found) =>
      found.get(at)?.find(({ bytes }) => bytes > row.bytes / 2),
    );
    const found: HeldThrough[] = [];
    if (closures) {
      const { name, file, line } = declarations.functionAt(unbound(closures.example));
      found.push({ kind: 'function', name, file, line, count: closures.count });
    }
    if (instances) {
      const { example, count } = instances;
      found.push({ kind: 'class', name: declarations.describe(example), file: null, line: null, count });
    }
    return found;
  });
}

/** Whether objects of this name say nothing of the program, as with arrays, Maps and V8's scopes. */
function isPlain(className: string): boolean {
  return !/^[\p{ID_Continue}$]+$/u.test(className) || Object.hasOwn(globalThis, className);
}
