import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { LIMITS } from '../../src/limits.js';
import type { Warning } from '../../src/results.js';
import { traceIgnored } from '../../src/trace.js';
import { type HeapGraph, NODE } from '../heap/graph/heap-graph.js';
import type { ProgramOutline } from './baseline.js';

/** What tells which of two files was taken first. A snapshot records no time. */
export interface Age {
  /** V8 numbers objects as a snapshot first meets them, so the highest id rises during a run. */
  lastId: number;
  /** The names of some functions, by id. */
  functions: Map<number, string>;
  /** From the file's name or, failing that, from the file system. */
  times: { named: string | undefined; modifiedMs: number | undefined };
}

export function ageOf(graph: HeapGraph, file: string): Age {
  let lastId = 0;
  const functions = new Map<number, string>();
  for (let node = 0; node < graph.nodeCount; node++) {
    // Even ids are Node's native objects, which are numbered in another way.
    const id = graph.heapId(node);
    if (id % 2 === 0) continue;
    if (id > lastId) lastId = id;
    if (graph.type(node) === NODE.closure && id < LIMITS.comparedHeapIds) functions.set(id, graph.name(node));
  }
  const named = /^Heap\.(\d{8}\.\d{6})\./.exec(basename(file))?.[1];
  return { lastId, functions, times: { named, modifiedMs: modifiedMsOf(file) } };
}

function modifiedMsOf(file: string): number | undefined {
  try {
    const stats = statSync(file);
    return stats.isFile() ? stats.mtimeMs : undefined;
  } catch (error) {
    traceIgnored("reading a snapshot's time", error);
    return undefined;
  }
}

/** Warns if the file given as the earlier one seems to be the later. `hasShrunk` is whether its heap is the larger. */
export function orderWarnings(earlier: Age, later: Age, hasShrunk: boolean): Warning[] {
  const reason = evidenceOfWrongOrder(earlier, later, hasShrunk);
  if (!reason) return [];
  const message = `The snapshots seem to be in the wrong order: the one given to --since ${reason}. What grew then shows as shrinking. Swap the two files.`;
  return [{ code: 'snapshot-order', message }];
}

function evidenceOfWrongOrder(earlier: Age, later: Age, hasShrunk: boolean): string | undefined {
  if (shareIds(earlier, later) && earlier.lastId !== later.lastId) {
    return earlier.lastId > later.lastId ? 'has newer objects of the same run' : undefined;
  }
  const [first, second] = [earlier.times, later.times];
  if (first.named && second.named && first.named !== second.named) {
    return first.named > second.named ? 'has the later time in its name' : undefined;
  }
  // A copy of a file has a new time, so this counts only beside a second sign.
  const isNewer = (first.modifiedMs ?? Number.NaN) > (second.modifiedMs ?? Number.NaN);
  return isNewer && hasShrunk ? 'is the newer file and has the larger heap' : undefined;
}

/** Two runs of one program can number many objects alike, but not all of them. */
function shareIds(a: Age, b: Age): boolean {
  const common = [...a.functions].filter(([id]) => b.functions.has(id));
  return common.length > a.functions.size / 2 && common.every(([id, name]) => b.functions.get(id) === name);
}

/**
 * Warns if each program has much that the other lacks. One run may load more files than another, so a difference
 * in one direction means nothing. `earlierFiles` pairs the later program's files with the earlier one's.
 */
export function programWarnings(
  earlier: ProgramOutline,
  later: ProgramOutline,
  earlierFiles: ReadonlyMap<string, string>,
): Warning[] {
  const itemsOf = ({ variables }: ProgramOutline, pathOf: (file: string) => string): [string[], string[]] => [
    [...variables.keys()].map(pathOf),
    [...variables].flatMap(([file, names]) => [...names].map((name) => `${pathOf(file)}\n${name}`)),
  ];
  const before = itemsOf(earlier, (file) => file);
  const after = itemsOf(later, (file) => earlierFiles.get(file) ?? file);
  const lacksMuchOf = (items: string[], others: string[]): boolean => {
    const known = new Set(items);
    const lacked = others.filter((item) => !known.has(item)).length;
    return lacked > 0 && lacked >= others.length * LIMITS.differentProgramShare;
  };
  const differ = (a: string[], b: string[]): boolean => lacksMuchOf(a, b) && lacksMuchOf(b, a);
  if (!differ(before[0], after[0]) && !differ(before[1], after[1])) return [];
  const message =
    'The snapshots seem to be of different programs: each has many files or variables that the other lacks. A holder that is in only one of them shows all its memory as growth or loss. Check the file given to --since.';
  return [{ code: 'different-programs', message }];
}
