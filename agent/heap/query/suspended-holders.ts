import { LIMITS } from '../../../src/limits.js';
import { EDGE, type HeapGraph } from '../graph/heap-graph.js';
import { findLandmarks, savedValues } from '../graph/landmarks.js';
import { Members } from '../graph/members.js';
import { Scripts } from '../graph/scripts.js';
import { isObject, unboxed } from '../graph/values.js';
import { globalObject } from '../scopes/variables.js';

/**
 * The heap ids of the generators, async functions and async generators whose locals hold any of these objects,
 * directly or a few members away, nearest first. Those of Node's own code are left out.
 */
export function suspendedHolders(graph: HeapGraph, heapIds: readonly number[]): number[] {
  const { generators, realms } = findLandmarks(graph);
  const scripts = new Scripts(graph);
  const ofProgram = generators.filter(
    (generator) => scripts.ofFunction(graph.field(generator, 'function'))?.owner !== 'hidden',
  );
  if (ofProgram.length === 0) return [];
  const distances = distancesTo(graph, new Set(heapIds));
  // A sloppy function's receiver is the global object, which is searched anyway.
  const globals = new Set(
    realms.flatMap((realm) => [globalObject(graph, realm), graph.field(realm, 'global_proxy_object')]),
  );
  const found: { heapId: number; distance: number }[] = [];
  for (const generator of ofProgram) {
    let distance = FAR;
    for (const value of localsOf(graph, generator)) {
      if (!globals.has(value)) distance = Math.min(distance, distances[value] ?? FAR);
    }
    if (distance !== FAR) found.push({ heapId: graph.heapId(generator), distance });
  }
  return found.sort((a, b) => a.distance - b.distance).map(({ heapId }) => heapId);
}

const FAR = 0xff;

/** For each node, how many members away the nearest of the objects is. One pass over the heap for each step needs no index of referrers. */
function distancesTo(graph: HeapGraph, heapIds: ReadonlySet<number>): Uint8Array {
  const members = new Members(graph);
  const distances = new Uint8Array(graph.nodeCount).fill(FAR);
  for (let node = 0; node < graph.nodeCount; node++) {
    if (heapIds.has(graph.heapId(node))) distances[node] = 0;
  }
  for (let distance = 1, grew = true; grew && distance <= LIMITS.suspendedPathDepth; distance++) {
    grew = false;
    const visit = (member: number, _edge: number, holder: number): void => {
      if (distances[member] !== distance - 1) return;
      distances[holder] = distance;
      grew = true;
    };
    for (let node = 0; node < graph.nodeCount; node++) {
      if (distances[node] === FAR && isObject(graph, node)) members.forEach(node, visit);
    }
  }
  return distances;
}

/** The saved values, and those in the contexts that the function has made itself. */
function localsOf(graph: HeapGraph, generator: number): number[] {
  const locals = savedValues(graph, generator);
  const outer = graph.field(graph.field(generator, 'function'), 'context');
  const seen = new Set([outer]);
  let context = graph.field(generator, 'context');
  for (
    ;
    graph.is(context, 'system / Context') && !seen.has(context);
    context = graph.field(context, 'previous')
  ) {
    seen.add(context);
    for (const value of [...graph.targets(context, EDGE.context), ...graph.targets(context, EDGE.hidden)]) {
      locals.push(unboxed(graph, value));
    }
  }
  return locals;
}
