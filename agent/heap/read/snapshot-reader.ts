import { LIMITS } from '../../../src/limits.js';
import type { HeapGraph } from '../graph/heap-graph.js';
import { BadSnapshot } from './bad-snapshot.js';
import { DocumentScanner } from './document-scanner.js';

/** Builds a graph from a snapshot that arrives in pieces, as `HeapProfiler.addHeapSnapshotChunk` sends it. */
export class SnapshotReader {
  readonly #document = new DocumentScanner(LIMITS.snapshotTrustedBytes);
  #failure: unknown;

  /** Never throws, as it is called from event listeners: a failure is kept for `end`. */
  write(chunk: string | Uint8Array): void {
    if (this.#failure) return;
    try {
      this.#document.write(typeof chunk === 'string' ? Buffer.from(chunk) : chunk);
    } catch (error) {
      this.#failure = error;
    }
  }

  end(): HeapGraph {
    try {
      if (this.#failure) throw this.#failure;
      return this.#document.end();
    } catch (error) {
      throw error instanceof BadSnapshot ? error.about('The heap snapshot') : error;
    }
  }
}
