import { EDGE, type HeapGraph, NODE, NONE } from '../graph/heap-graph.js';
import { isObject, loweredStringLimit } from '../graph/values.js';
import { otherEngine, unknownLayout } from './bad-snapshot.js';

/**
 * Refuses a file that is well formed, but does not describe a heap in the words that V8 uses. Other engines write
 * the same format, and a search of theirs would find nothing, which looks like an answer. Whatever some V8 can
 * write passes, and `layoutWarnings` then says what it lacks.
 */
export function checkDialect(graph: HeapGraph): void {
  const some = (test: (node: number) => boolean): boolean => {
    for (let node = 0; node < graph.nodeCount; node++) if (test(node)) return true;
    return false;
  };
  if (!some((node) => graph.is(node, 'system / NativeContext'))) {
    const isBuns = some((node) => graph.is(node, 'system / JSGlobalLexicalEnvironment'));
    throw isBuns ? otherEngine('Bun') : unknownLayout('a global scope');
  }
  const hasPrototype = (node: number): boolean =>
    graph.type(node) === NODE.object && graph.property(node, '__proto__') !== NONE;
  // A low limit on strings cuts the name `__proto__` too.
  if (!some(hasPrototype) && loweredStringLimit(graph) === undefined) throw unknownLayout('prototypes');

  const scopeOf = (node: number): number =>
    graph.type(node) === NODE.closure && graph.field(node, 'shared') !== NONE
      ? graph.field(node, 'context')
      : NONE;
  if (!some((node) => scopeOf(node) !== NONE)) throw unknownLayout('functions');

  // A small page may name no variable at all: V8 names none that is a block's, is exported or holds a small integer.
  const namesVariables = (scope: number): boolean =>
    graph.is(scope, 'system / Context') && graph.edges(scope, EDGE.context).length > 0;
  if (
    !some((node) => namesVariables(scopeOf(node))) &&
    some((node) => isForeignScope(graph, scopeOf(node)))
  ) {
    throw unknownLayout('variables');
  }
}

/** Whether a function's scope has another name than V8 gives it, or holds an object in a way that V8's do not. */
function isForeignScope(graph: HeapGraph, scope: number): boolean {
  if (scope === NONE || graph.is(scope, 'system / NativeContext')) return false;
  if (!graph.is(scope, 'system / Context')) return true;
  return graph.edges(scope).some((edge) => {
    const type = graph.edgeType(edge);
    if (type === EDGE.hidden || !isObject(graph, graph.target(edge))) return false;
    return type !== EDGE.internal || graph.edgeWord(edge) !== 'extension';
  });
}
