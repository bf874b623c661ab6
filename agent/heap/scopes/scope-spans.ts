import type { FunctionLocation } from '../graph/scripts.js';
import type { HeapIndex } from '../heap-index.js';
import type { Scope } from './scopes.js';
import { RecordedText } from './script-text.js';

/** Where the first and the last of a scope's live functions start. The numbers only sort and compare. */
export interface Span {
  first: number;
  last: number;
  /** The size of the script's text in memory, if the snapshot has it. */
  scriptBytes: number | undefined;
}

const COLUMNS = 2 ** 29;

function positionOf({ line, column }: FunctionLocation): number {
  return line * COLUMNS + column;
}

/** A snapshot has no positions of scopes. This places each by the functions inside it, with no parsing. */
export function scopeSpans({ graph, scripts, scopes }: HeapIndex): Map<Scope, Span> {
  const spans = new Map<Scope, Span>();
  for (const [script, locations] of scripts.locations) {
    const scriptBytes = RecordedText.of(graph, script)?.bytes.most;
    for (const location of locations) {
      const position = positionOf(location);
      let context = graph.field(location.closure, 'context');
      for (; graph.is(context, 'system / Context'); context = graph.field(context, 'previous')) {
        const scope = scopes.of(context);
        const span = spans.get(scope);
        // The scopes further out include this one, and so the position too.
        if (scope.script !== script || (span && span.first <= position && position <= span.last)) break;
        spans.set(scope, {
          first: Math.min(span?.first ?? position, position),
          last: Math.max(span?.last ?? position, position),
          scriptBytes,
        });
      }
    }
  }
  return spans;
}
