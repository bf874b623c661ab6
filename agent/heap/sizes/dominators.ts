/** A directed graph. The edges of node `n` are `targets[firstEdges[n]]` up to `targets[firstEdges[n + 1]]`. */
export interface Digraph {
  nodeCount: number;
  firstEdges: Uint32Array;
  targets: Uint32Array;
}

/** The dominator of a node that no other node dominates: a root, or a node that several roots lead to. */
export const ROOT = -1;
/** The dominator of a node that no root leads to. */
export const UNREACHED = -2;

export interface DominatorTree {
  /** For each node, the last node that every path from a root to it passes, or `ROOT` or `UNREACHED`. */
  dominators: Int32Array;
  /** The reached nodes in depth-first pre-order, so each comes after its dominator. */
  order: Uint32Array;
}

/** A depth-first search. Nodes are numbered from 1 as they are met, and 0 stands for a node above all roots. */
interface Search {
  /** For each node, its number, or 0 if it was not reached. */
  numbers: Uint32Array;
  /** For each number, its node. */
  nodes: Uint32Array;
  /** For each number, the number of the node that it was reached from. */
  parents: Uint32Array;
}

/**
 * The algorithm of Lengauer and Tarjan, with path compression. The simpler iterative algorithms take quadratic
 * time on a long list whose items are also in an array, which is a common shape for a cache.
 */
export function buildDominatorTree(graph: Digraph, roots: Iterable<number>): DominatorTree {
  const rootList = [...roots];
  const search = searchDepthFirst(graph, rootList);
  const { nodes, numbers } = search;
  const immediate = findImmediateDominators(
    search.parents,
    buildPredecessors(graph, search),
    rootList.map((root) => numbers[root] as number),
  );
  const dominators = new Int32Array(graph.nodeCount).fill(UNREACHED);
  for (let number = 1; number < nodes.length; number++) {
    const dominator = immediate[number] as number;
    dominators[nodes[number] as number] = dominator === 0 ? ROOT : (nodes[dominator] as number);
  }
  return { dominators, order: nodes.subarray(1) };
}

function searchDepthFirst({ nodeCount, firstEdges, targets }: Digraph, roots: readonly number[]): Search {
  const numbers = new Uint32Array(nodeCount);
  const nodes = new Uint32Array(nodeCount + 1);
  const parents = new Uint32Array(nodeCount + 1);
  /** For each depth, the edge at which the search goes on when it returns there. */
  const nextEdges = new Uint32Array(nodeCount);
  let count = 0;
  for (const root of roots) {
    if (numbers[root] !== 0) continue;
    numbers[root] = ++count;
    nodes[count] = root;
    let [current, depth, edge] = [count, 0, firstEdges[root] as number];
    while (current !== 0) {
      const end = firstEdges[(nodes[current] as number) + 1] as number;
      while (edge < end && numbers[targets[edge] as number] !== 0) edge++;
      if (edge === end) {
        current = parents[current] as number;
        if (current !== 0) edge = nextEdges[--depth] as number;
        continue;
      }
      const target = targets[edge] as number;
      nextEdges[depth++] = edge + 1;
      numbers[target] = ++count;
      nodes[count] = target;
      parents[count] = current;
      current = count;
      edge = firstEdges[target] as number;
    }
  }
  return { numbers, nodes: nodes.subarray(0, count + 1), parents: parents.subarray(0, count + 1) };
}

/** The reached graph with its edges reversed, and with the search's numbers in place of nodes. */
function buildPredecessors({ firstEdges, targets }: Digraph, { numbers, nodes }: Search): Digraph {
  const nodeCount = nodes.length;
  const firsts = new Uint32Array(nodeCount + 1);
  for (let number = 1; number < nodeCount; number++) {
    const node = nodes[number] as number;
    for (let edge = firstEdges[node] as number, end = firstEdges[node + 1] as number; edge < end; edge++) {
      (firsts[numbers[targets[edge] as number] as number] as number)++;
    }
  }
  // Each entry becomes the end of its list, and moves back to the start as the list is filled.
  for (let number = 1; number <= nodeCount; number++)
    (firsts[number] as number) += firsts[number - 1] as number;
  const sources = new Uint32Array(firsts[nodeCount] as number);
  for (let number = 1; number < nodeCount; number++) {
    const node = nodes[number] as number;
    for (let edge = firstEdges[node] as number, end = firstEdges[node + 1] as number; edge < end; edge++) {
      sources[--(firsts[numbers[targets[edge] as number] as number] as number)] = number;
    }
  }
  return { nodeCount, firstEdges: firsts, targets: sources };
}

/** Works on the search's numbers alone. It uses up `ancestors`, which starts as the parents in the search. */
function findImmediateDominators(
  ancestors: Uint32Array,
  { nodeCount, firstEdges, targets: sources }: Digraph,
  roots: readonly number[],
): Uint32Array {
  const semidominators = new Uint32Array(nodeCount);
  /** The node with the least semidominator on the compressed path from a node to its ancestor. */
  const labels = new Uint32Array(nodeCount);
  /** The nodes of each semidominator, as linked lists. A node's link is kept where its result will go. */
  const buckets = new Uint32Array(nodeCount);
  const dominators = new Uint32Array(nodeCount);
  const path = new Uint32Array(nodeCount);
  semidominators.set(ancestors);
  for (const root of roots) semidominators[root] = 0;

  /** The textbook's EVAL. The nodes with numbers above `last` are the ones that have been linked. */
  const evaluate = (start: number, last: number): number => {
    let length = 0;
    for (let at = start; (ancestors[at] as number) > last; at = ancestors[at] as number) path[length++] = at;
    while (length > 0) {
      const at = path[--length] as number;
      const ancestor = ancestors[at] as number;
      const label = labels[ancestor] as number;
      if ((semidominators[label] as number) < (semidominators[labels[at] as number] as number)) {
        labels[at] = label;
      }
      ancestors[at] = ancestors[ancestor] as number;
    }
    return labels[start] as number;
  };

  for (let number = nodeCount - 1; number >= 0; number--) {
    for (let member = buckets[number] as number; member !== 0; ) {
      const next = dominators[member] as number;
      const least = evaluate(member, number);
      dominators[member] = (semidominators[least] as number) < number ? least : number;
      member = next;
    }
    if (number === 0) break;
    let semidominator = semidominators[number] as number;
    for (
      let edge = firstEdges[number] as number, end = firstEdges[number + 1] as number;
      edge < end;
      edge++
    ) {
      const source = sources[edge] as number;
      const candidate = source <= number ? source : (semidominators[evaluate(source, number)] as number);
      if (candidate < semidominator) semidominator = candidate;
    }
    semidominators[number] = semidominator;
    labels[number] = number;
    dominators[number] = buckets[semidominator] as number;
    buckets[semidominator] = number;
  }
  for (let number = 1; number < nodeCount; number++) {
    const dominator = dominators[number] as number;
    if (dominator !== semidominators[number]) dominators[number] = dominators[dominator] as number;
  }
  return dominators;
}
