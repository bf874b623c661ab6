import { EDGE, type HeapGraph, NODE, NONE } from '../graph/heap-graph.js';
import { otherEngine, unknownLayout } from './bad-snapshot.js';

/**
 * Refuses a file that is well formed, but does not describe a heap in the words that V8 uses. Other engines write
 * the same format, and a search of theirs would find nothing, which looks like an answer.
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
  if (!some((node) => graph.type(node) === NODE.object && graph.property(node, '__proto__') !== NONE)) {
    throw unknownLayout('prototypes');
  }
  const scopeOf = (node: number): number =>
    graph.type(node) === NODE.closure && graph.field(node, 'shared') !== NONE
      ? graph.field(node, 'context')
      : NONE;
  if (!some((node) => scopeOf(node) !== NONE)) throw unknownLayout('functions');

  // A blank page of a browser has no function with a scope of its own.
  const isInner = (scope: number): boolean => scope !== NONE && !graph.is(scope, 'system / NativeContext');
  const isReadable = (scope: number): boolean =>
    graph.is(scope, 'system / Context') &&
    graph.field(scope, 'scope_info') !== NONE &&
    graph.edges(scope, EDGE.context).length > 0;
  if (some((node) => isInner(scopeOf(node))) && !some((node) => isReadable(scopeOf(node)))) {
    throw unknownLayout('variables');
  }
}
