import type { Warning } from '../../src/results.js';
import { printable } from '../report/path-text.js';
import { NONE } from './graph/heap-graph.js';
import { loweredStringLimit } from './graph/values.js';
import type { HeapIndex } from './heap-index.js';

/** How this snapshot differs from those that autoname can read in full. Ask once its variables have been visited. */
export function layoutWarnings({ graph, landmarks, variables }: HeapIndex): Warning[] {
  const messages: string[] = [];
  const [unknownValue] = variables.unknownValues;
  if (unknownValue !== undefined) {
    messages.push(
      `Some variables of this snapshot lie behind a "${printable(unknownValue)}", which autoname does not know, so names may be missing. It may come from a newer V8: update autoname.`,
    );
  }
  const { contexts } = landmarks;
  if (contexts.length > 0 && contexts.every((context) => graph.field(context, 'scope_info') === NONE)) {
    messages.push(
      "This snapshot does not describe its scopes, as with early releases of Node 10. Variables have no files, some may be missing, and Node's own are among them. Take a snapshot with Node 20 to 26.",
    );
  }
  const limit = loweredStringLimit(graph);
  if (limit !== undefined) {
    messages.push(
      `This snapshot keeps only the first ${limit} characters of each string, so longer names and keys are cut short or missing. Take one without --heap-snapshot-string-limit.`,
    );
  }
  return messages.map((message) => ({ code: 'unknown-layout', message }));
}
