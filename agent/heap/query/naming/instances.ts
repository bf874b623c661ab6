import { NODE, NONE } from '../../graph/heap-graph.js';
import type { HeapIndex } from '../../heap-index.js';

/** The instances of every class with this name, subclasses included; `undefined` if there is no such class. */
export function findInstances({ graph, landmarks }: HeapIndex, className: string): number[] | undefined {
  const prototypes = new Set<number>();
  const namesMatch = new Map<number, boolean>();
  /** Whether an object with this prototype is an instance. */
  const verdicts = new Map<number, boolean>([[NONE, false]]);
  for (const closure of landmarks.closures) {
    const prototype = graph.property(closure, 'prototype');
    const matches = namesMatch.get(graph.nameId(closure)) ?? graph.name(closure) === className;
    namesMatch.set(graph.nameId(closure), matches);
    if (prototype === NONE) continue;
    prototypes.add(prototype);
    if (matches) verdicts.set(prototype, true);
  }
  if (![...namesMatch.values()].includes(true)) return undefined;

  const inherits = (prototype: number): boolean => {
    const chain: number[] = [];
    let at = prototype;
    for (; !verdicts.has(at); at = graph.property(at, '__proto__')) {
      // Set at once, so that a cycle in a damaged file ends the walk.
      verdicts.set(at, false);
      chain.push(at);
    }
    const verdict = verdicts.get(at) === true;
    for (const link of chain) verdicts.set(link, verdict);
    return verdict;
  };

  const instances: number[] = [];
  for (let node = 0; node < graph.nodeCount; node++) {
    const type = graph.type(node);
    if (type < NODE.native || type > NODE.regexp) continue;
    const prototype = graph.property(node, '__proto__');
    if ((verdicts.get(prototype) ?? inherits(prototype)) && !prototypes.has(node)) instances.push(node);
  }
  return instances;
}
