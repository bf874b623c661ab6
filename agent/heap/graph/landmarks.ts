import { EDGE, type HeapGraph, NODE, NONE } from './heap-graph.js';

/** The nodes that every search starts from, found in one pass over the heap. */
export interface Landmarks {
  /** The scopes that functions close over. */
  contexts: number[];
  /** One for each global object. */
  realms: number[];
  closures: number[];
  /** Of generators, async functions and async generators. */
  generators: number[];
  /** What the stack held when the snapshot was taken. */
  onStack: number[];
}

export function findLandmarks(graph: HeapGraph): Landmarks {
  const found: Landmarks = { contexts: [], realms: [], closures: [], generators: [], onStack: [] };
  for (let node = 0; node < graph.nodeCount; node++) {
    const type = graph.type(node);
    if (type === NODE.closure) found.closures.push(node);
    else if (type === NODE.object) {
      if (graph.is(node, 'system / Context')) found.contexts.push(node);
      else if (isGenerator(graph, node)) found.generators.push(node);
    } else if (type === NODE.hidden && graph.is(node, 'system / NativeContext')) found.realms.push(node);
    else if (type === NODE.synthetic && graph.is(node, '(Stack roots)')) found.onStack = graph.targets(node);
  }
  return found;
}

/** What a suspended function has saved: its receiver, its parameters and its other locals, all unnamed. */
export function savedValues(graph: HeapGraph, generator: number): number[] {
  const registers = graph.targets(graph.field(generator, 'parameters_and_registers'), EDGE.internal);
  return [graph.field(generator, 'receiver'), ...registers].filter(
    (node) => node !== NONE && node !== generator,
  );
}

/** A generator's own fields come before its properties, and `function` is the first. */
function isGenerator(graph: HeapGraph, node: number): boolean {
  const edge = graph.firstEdge(node);
  return (
    edge < graph.endEdge(node) &&
    graph.edgeType(edge) === EDGE.internal &&
    graph.edgeWord(edge) === 'function'
  );
}
