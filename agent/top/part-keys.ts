import { EDGE, type HeapGraph } from '../heap/graph/heap-graph.js';
import type { HeapIndex } from '../heap/heap-index.js';
import { scopeSpans } from '../heap/scopes/scope-spans.js';
import type { MemoryPart } from '../heap/sizes/memory-parts.js';
import type { Baseline } from './baseline.js';

export interface PartKeys {
  /** By each part's id. */
  keys: string[];
  keysByPlace: Baseline['keysByPlace'];
}

/** A part that is the value of some variables, and what it can be known by. */
interface Root {
  id: number;
  /** Each variable's file and name. */
  names: string[];
  /** Each of those with a place in the variable's scope, and the size of its script, which tells builds apart. */
  places: string[];
  position: number;
}

/**
 * A key for each part that is the same in any snapshot of the program: its variable's file and name, and the
 * properties below it. `earlierFiles` has the path that each file had when `baseline` was taken.
 *
 * Many variables of a minified bundle share a name. Each takes the key of the one that the baseline has at its place.
 * In another build the places differ, and the variables are numbered in the order of the text.
 */
export function partKeys(
  index: HeapIndex,
  parts: readonly MemoryPart[],
  baseline?: Baseline,
  earlierFiles?: ReadonlyMap<string, string>,
): PartKeys {
  const keys = new Array<string>(parts.length);
  const taken = new Set<string>();
  const repeats = new Map<string, number>();
  const take = (id: number, wanted: string, isNew = false): void => {
    let key = wanted;
    while (taken.has(key) || (isNew && baseline?.parts.has(key))) {
      const count = (repeats.get(wanted) ?? 0) + 1;
      repeats.set(wanted, count);
      key = `${wanted}\n#${count}`;
    }
    taken.add(key);
    keys[id] = key;
  };

  const roots = rootsOf(index, parts, earlierFiles);
  /** The names of which some variable is where it was, which shows that the others have not moved either. */
  const unmoved = new Set<string>();
  for (const { id, names, places } of roots) {
    const known = places
      .map((place) => baseline?.keysByPlace.get(place))
      .find((key) => key && !taken.has(key));
    if (known === undefined) continue;
    take(id, known);
    for (const name of names) unmoved.add(name);
  }
  for (const { id, names, places } of roots) {
    if (keys[id] !== undefined) continue;
    // Of several variables with one value, the one that the baseline knows it by.
    const name = names.find((one) => baseline?.parts.has(one)) ?? (names[0] as string);
    take(id, name, places.length > 0 && unmoved.has(name));
  }
  for (const { id, kind, members } of parts) {
    const step = members[0]?.step;
    if (members.length === 0) take(id, kind);
    else if (members.length > 1) take(id, JSON.stringify(members.map((member) => keys[member.id]).sort()));
    else if (step) take(id, `${keys[step.from.id]}\n${stepKey(index.graph, step.edge)}`);
  }
  const keysByPlace = new Map(
    roots.flatMap(({ id, places }) => places.map((place) => [place, keys[id] as string])),
  );
  return { keys, keysByPlace };
}

/** In the order of the text. */
function rootsOf(
  index: HeapIndex,
  parts: readonly MemoryPart[],
  earlierFiles?: ReadonlyMap<string, string>,
): Root[] {
  const spans = scopeSpans(index);
  const roots = parts.flatMap(({ id, members: [named, another] }): Root[] => {
    if (!named || another || named.step) return [];
    const variables = named.origin.names.map(({ file, name, scope }) => ({
      name: `${earlierFiles?.get(file ?? '') ?? file}\n${name}`,
      span: scope && spans.get(scope),
    }));
    // A function may be made or collected between two snapshots, so either end of the span will do.
    const places = variables.flatMap(({ name, span }) =>
      span ? [span.first, span.last].map((end) => `${name}\n${span.scriptBytes} ${end}`) : [],
    );
    return [
      { id, names: variables.map(({ name }) => name), places, position: variables[0]?.span?.first ?? 0 },
    ];
  });
  return roots.sort((a, b) => a.position - b.position);
}

/** The edge to a value in a WeakMap is named with ids, which differ between runs. Its classes stay. */
function stepKey(graph: HeapGraph, edge: number): string {
  const name = graph.edgeName(edge);
  return graph.edgeType(edge) === EDGE.property ? name : name.replace(/^\d+ \/ | ?@\d+/g, '');
}
