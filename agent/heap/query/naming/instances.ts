import type { Resolution, Warning } from '../../../../src/results.js';
import { NODE, NONE } from '../../graph/heap-graph.js';
import type { Script } from '../../graph/scripts.js';
import type { HeapIndex } from '../../heap-index.js';
import { noSuchClassWarning } from './warnings.js';

/** The classes that have one name, in the author's source or in the code that ran. */
export class ClassesNamed {
  readonly #index: HeapIndex;
  readonly #name: string;
  readonly #classes: number[];
  readonly #withInstances = new Set<number>();
  /** By prototype: the class that an object with it is an instance of, or `NONE`. */
  readonly #verdicts = new Map<number, number>([[NONE, NONE]]);

  constructor(index: HeapIndex, name: string) {
    this.#index = index;
    this.#name = name;
    this.#classes = functionsNamed(index, name);
    for (const found of this.#classes) {
      const prototype = index.graph.property(found, 'prototype');
      if (prototype !== NONE) this.#verdicts.set(prototype, found);
    }
  }

  /** Says so if there is no such class, and which source maps might have had it. */
  get warnings(): Warning[] {
    if (this.#classes.length > 0) return [];
    const cause = this.#index.declarations.programWarning();
    return [noSuchClassWarning(this.#name), ...(cause ? [cause] : [])];
  }

  /** Their instances, and those of their subclasses. */
  instances(): number[] {
    if (this.#classes.length === 0) return [];
    const { graph, landmarks } = this.#index;
    const prototypes = new Set(landmarks.closures.map((closure) => graph.property(closure, 'prototype')));
    const instances: number[] = [];
    for (let node = 0; node < graph.nodeCount; node++) {
      const type = graph.type(node);
      if (type < NODE.native || type > NODE.regexp) continue;
      const found = this.#classOf(node);
      if (found === NONE || prototypes.has(node)) continue;
      instances.push(node);
      this.#withInstances.add(found);
    }
    return instances;
  }

  /** Where an instance's class is, if `instances` gave objects of several classes. */
  declaredAt(instance: number): Resolution['object']['classDeclaredAt'] {
    const { graph, declarations } = this.#index;
    const functions = [...this.#withInstances].map((found) => graph.field(found, 'shared'));
    if (new Set(functions).size < 2) return undefined;
    const { file, line } = declarations.classAt(this.#classOf(instance));
    return { file, line };
  }

  #classOf(node: number): number {
    const { graph } = this.#index;
    const verdicts = this.#verdicts;
    let at = graph.property(node, '__proto__');
    const known = verdicts.get(at);
    if (known !== undefined) return known;
    const chain: number[] = [];
    for (; !verdicts.has(at); at = graph.property(at, '__proto__')) {
      // Set at once, so that a cycle in a damaged file ends the walk.
      verdicts.set(at, NONE);
      chain.push(at);
    }
    const verdict = verdicts.get(at) ?? NONE;
    for (const link of chain) verdicts.set(link, verdict);
    return verdict;
  }
}

function functionsNamed(index: HeapIndex, name: string): number[] {
  const { graph, landmarks } = index;
  const namesMatch = new Map<number, boolean>();
  const asItRan = landmarks.closures.filter((closure) => {
    const matches = namesMatch.get(graph.nameId(closure)) ?? graph.name(closure) === name;
    namesMatch.set(graph.nameId(closure), matches);
    return matches;
  });
  let renamed = renamedFrom(index, name, 'program');
  // Reading the maps of all dependencies is slow, and few of those are minified.
  if (asItRan.length + renamed.size === 0) renamed = renamedFrom(index, name, 'dependency');
  if (renamed.size === 0) return asItRan;
  return [
    ...new Set([
      ...asItRan,
      ...landmarks.closures.filter((closure) => renamed.has(graph.field(closure, 'shared'))),
    ]),
  ];
}

/** What the closures share of each class that its author called `name`. */
function renamedFrom(
  { graph, scripts, declarations }: HeapIndex,
  name: string,
  owner: Script['owner'],
): Set<number> {
  const found = new Set<number>();
  for (const [script, locations] of scripts.locations) {
    if (script.owner !== owner || !declarations.sources.mentions(script, name)) continue;
    const source = declarations.sources.of(script);
    const ranges = source?.classesNamed(name) ?? [];
    for (const location of ranges.length > 0 ? locations : []) {
      const offset = source?.offsetOf(location) ?? -1;
      if (!ranges.some(({ start, end }) => start <= offset && offset < end)) continue;
      if (declarations.functionAt(location.closure).name === name)
        found.add(graph.field(location.closure, 'shared'));
    }
  }
  return found;
}
