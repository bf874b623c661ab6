import { NONE } from '../graph/heap-graph.js';
import { buildDominatorTree, type Digraph, ROOT } from '../sizes/dominators.js';
import type { Retainers } from './retainers.js';
import type { Starts } from './starts.js';

/** The dominator tree of the nodes that lead to some others. Its arrays are indexed by a node's place in it. */
interface Region {
  /** For each node of the heap, 1 more than its place, or 0 if it is not in the region. */
  places: Uint32Array;
  nodes: Uint32Array;
  dominators: Int32Array;
  /** A node's number in a pre-order of the tree, and how many numbers its subtree takes. */
  numbers: Uint32Array;
  sizes: Uint32Array;
}

/**
 * Says in constant time whether one node would be freed with another, going by the program's references. Only
 * what leads to a node can dominate it, so the first question is answered from that part of the heap alone.
 */
export class Dominance {
  readonly #retainers: Retainers;
  readonly #starts: Starts;
  readonly #alwaysNeeded: readonly number[];
  #region: Region | undefined;

  /** `alwaysNeeded` are the nodes that any search may ask about: the scopes of variables, and WeakMaps. */
  constructor(retainers: Retainers, starts: Starts, alwaysNeeded: readonly number[]) {
    this.#retainers = retainers;
    this.#starts = starts;
    this.#alwaysNeeded = alwaysNeeded;
  }

  /** Makes ready for questions about these nodes and all that leads to them. The second time it takes in all. */
  cover(nodes: readonly number[]): Region {
    const region = this.#region;
    if (region && nodes.every((node) => region.places[node] !== 0)) return region;
    const all = region && Uint32Array.from({ length: region.places.length }, (_, node) => node);
    this.#region = this.#build(all ? [all] : [nodes, this.#alwaysNeeded]);
    return this.#region;
  }

  /** Whether every way from a root to `node` passes `dominator`. A node dominates itself. */
  dominates(dominator: number, node: number): boolean {
    const { places, numbers, sizes } = this.#regionWith(node);
    const above = (places[dominator] as number) - 1;
    if (above < 0) return false;
    const offset = (numbers[(places[node] as number) - 1] as number) - (numbers[above] as number);
    return offset >= 0 && offset < (sizes[above] as number);
  }

  /** The last node that every way to this one passes, or `NONE`. */
  dominatorOf(node: number): number {
    const { places, nodes, dominators } = this.#regionWith(node);
    const dominator = dominators[(places[node] as number) - 1] as number;
    return dominator < 0 ? NONE : (nodes[dominator] as number);
  }

  #regionWith(node: number): Region {
    return this.#region && this.#region.places[node] !== 0 ? this.#region : this.cover([node]);
  }

  #build(seeds: readonly Iterable<number>[]): Region {
    const { places, nodes, roots, graph } = this.#findRegion(seeds);
    const { dominators, order } = buildDominatorTree(graph, roots);
    const sizes = new Uint32Array(nodes.length);
    const numbers = new Uint32Array(nodes.length);
    // First each node is numbered within its dominator's subtree, and then the dominator's own number is added.
    let numbered = 0;
    for (let at = order.length - 1; at >= 0; at--) {
      const place = order[at] as number;
      const size = ++(sizes[place] as number);
      const dominator = dominators[place] as number;
      numbers[place] = 1 + (dominator === ROOT ? numbered : (sizes[dominator] as number));
      if (dominator === ROOT) numbered += size;
      else (sizes[dominator] as number) += size;
    }
    for (let at = 0; at < order.length; at++) {
      const place = order[at] as number;
      const dominator = dominators[place] as number;
      if (dominator !== ROOT) (numbers[place] as number) += numbers[dominator] as number;
    }
    return { places, nodes, dominators, numbers, sizes };
  }

  /** The nodes that lead to the seeds, and the references between them. */
  #findRegion(
    seeds: readonly Iterable<number>[],
  ): Pick<Region, 'places' | 'nodes'> & { roots: number[]; graph: Digraph } {
    const { first, sources } = this.#retainers;
    const starts = this.#starts;
    const nodeCount = first.length - 1;
    const places = new Uint32Array(nodeCount);
    const nodes = new Uint32Array(nodeCount);
    const firstEdges = new Uint32Array(nodeCount + 1);
    const roots: number[] = [];
    /** Pairs of a scope's place and the place of a variable's value. */
    const variables: number[] = [];
    let count = 0;
    const placeOf = (node: number): number => {
      if (places[node] === 0) {
        nodes[count] = node;
        places[node] = ++count;
      }
      return (places[node] as number) - 1;
    };
    for (const list of seeds) for (const node of list) placeOf(node);
    for (let place = 0; place < count; place++) {
      const node = nodes[place] as number;
      for (let at = first[node] as number, end = first[node + 1] as number; at < end; at++) {
        (firstEdges[placeOf(sources[at] as number)] as number)++;
      }
      if (!starts.has(node)) continue;
      for (const start of starts.at(node)) {
        const keeper = starts.keeper(start);
        if (keeper === NONE) roots.push(place);
        else {
          variables.push(placeOf(keeper), place);
          (firstEdges[placeOf(keeper)] as number)++;
        }
      }
    }
    // Each entry becomes the end of its list, and moves back to the start as the list is filled.
    for (let place = 1; place <= count; place++)
      (firstEdges[place] as number) += firstEdges[place - 1] as number;
    const targets = new Uint32Array(firstEdges[count] as number);
    for (let place = 0; place < count; place++) {
      const node = nodes[place] as number;
      for (let at = first[node] as number, end = first[node + 1] as number; at < end; at++) {
        targets[--(firstEdges[(places[sources[at] as number] as number) - 1] as number)] = place;
      }
    }
    for (let at = 0; at < variables.length; at += 2) {
      targets[--(firstEdges[variables[at] as number] as number)] = variables[at + 1] as number;
    }
    return {
      places,
      nodes: nodes.subarray(0, count),
      roots,
      graph: { nodeCount: count, firstEdges, targets },
    };
  }
}
