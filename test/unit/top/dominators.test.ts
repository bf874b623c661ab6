import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildDominatorTree, ROOT, UNREACHED } from '../../../agent/heap/sizes/dominators.js';
import { retainedSizes } from '../../../agent/heap/sizes/retained-sizes.js';

function digraph(lists: number[][]) {
  const firstEdges = new Uint32Array(lists.length + 1);
  for (const [node, list] of lists.entries()) firstEdges[node + 1] = firstEdges[node] + list.length;
  return { nodeCount: lists.length, firstEdges, targets: Uint32Array.from(lists.flat()) };
}

function reached(lists: number[][], roots: number[], without?: number) {
  const found = new Set(roots.filter((root) => root !== without));
  for (const node of found) for (const target of lists[node]) if (target !== without) found.add(target);
  return found;
}

const graphs = fc.integer({ min: 1, max: 24 }).chain((count) => {
  const node = fc.nat(count - 1);
  return fc.record({
    lists: fc.array(fc.array(node, { maxLength: 3 }), { minLength: count, maxLength: count }),
    roots: fc.array(node, { minLength: 1, maxLength: 3 }),
  });
});

test('a node retains exactly the nodes that no root reaches without it', () => {
  const property = fc.property(graphs, ({ lists, roots }) => {
    // Each node has a bit of its own as its size, so a sum says which nodes are in it.
    const sizes = retainedSizes(buildDominatorTree(digraph(lists), roots), (node) => 2 ** node);
    const alive = [...reached(lists, roots)];
    const freed = lists.map((_, node) => {
      const left = reached(lists, roots, node);
      return alive.filter((other) => !left.has(other)).reduce((sum, other) => sum + 2 ** other, 0);
    });
    expect([...sizes]).toEqual(freed);
  });
  fc.assert(property, { seed: 15, numRuns: 1500 });
});

test('tells a node that two roots share from one that none reaches', () => {
  const { dominators } = buildDominatorTree(digraph([[2], [2], [3], [], [3]]), [0, 1]);
  expect([...dominators]).toEqual([ROOT, ROOT, ROOT, 2, UNREACHED]);
});

test('handles a list of 100,000 links whose items are also in an array', () => {
  const links = 100_000;
  const array = 2 * links + 1;
  const lists = [[1, array]];
  for (let link = 1; link <= links; link++) lists[link] = [...(link < links ? [link + 1] : []), links + link];
  for (let link = 1; link <= links; link++) lists[links + link] = [];
  lists[array] = Array.from({ length: links }, (_, index) => links + 1 + index);
  const sizes = retainedSizes(buildDominatorTree(digraph(lists), [0]), () => 1);
  expect([sizes[0], sizes[1], sizes[array]]).toEqual([array + 1, links, 1]);
});
