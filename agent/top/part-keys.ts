import { EDGE, type HeapGraph } from '../heap/graph/heap-graph.js';
import type { MemoryPart } from '../heap/sizes/memory-parts.js';
import type { NamedObject } from '../heap/sizes/named-objects.js';
import type { Baseline } from './baseline.js';

/**
 * A key for each part that is the same in any snapshot of the program: its variable's file and name, and the
 * properties below it. `earlierFiles` has the path that each file had when `baseline` was taken.
 */
export function partKeys(
  graph: HeapGraph,
  parts: readonly MemoryPart[],
  baseline?: Baseline,
  earlierFiles?: ReadonlyMap<string, string>,
): string[] {
  const keys: string[] = [];
  const taken = new Map<string, number>();
  const keyOfNamed = ({ origin, step }: NamedObject): string => {
    if (step) return `${keys[step.from.id]}\n${stepKey(graph, step.edge)}`;
    const choices = origin.names.map(({ file, name }) => `${earlierFiles?.get(file ?? '') ?? file}\n${name}`);
    // Of several variables with one value, the one that the baseline knows it by.
    return choices.find((key) => baseline?.parts.has(key)) ?? (choices[0] as string);
  };
  for (const { kind, members } of parts) {
    const [first] = members;
    const shared = (): string => JSON.stringify(members.map(({ id }) => keys[id]).sort());
    const key = !first ? kind : members.length === 1 ? keyOfNamed(first) : shared();
    const repeats = taken.get(key) ?? 0;
    taken.set(key, repeats + 1);
    keys.push(repeats === 0 ? key : `${key}\n${repeats}`);
  }
  return keys;
}

/** The edge to a value in a WeakMap is named with ids, which differ between runs. Its classes stay. */
function stepKey(graph: HeapGraph, edge: number): string {
  const name = graph.edgeName(edge);
  return graph.edgeType(edge) === EDGE.property ? name : name.replace(/^\d+ \/ | ?@\d+/g, '');
}
