import { AutonameError } from '../../../src/errors.js';
import { LIMITS } from '../../../src/limits.js';
import type { LookupOptions, Subject } from '../../api.js';
import { buildReport } from '../../report/build-report.js';
import type { DetailedReport } from '../../report/detailed-report.js';
import type { Findings } from '../../report/findings.js';
import { printable } from '../../report/path-text.js';
import { FileDeadline } from '../file-deadline.js';
import { type HeapGraph, NONE } from '../graph/heap-graph.js';
import { hasIdentity } from '../graph/values.js';
import { type HeapIndex, indexHeap } from '../heap-index.js';
import { holderFindings } from '../holders/findings.js';
import type { SourceOptions } from '../scopes/sources.js';
import { parseAccessChain } from './expression/access.js';
import { evaluate } from './expression/evaluate.js';
import { parseHeapId } from './heap-id.js';
import { ClassesNamed } from './naming/instances.js';
import { Namer } from './naming/namer.js';

export type SnapshotSubject = Exclude<Subject, { objectId: string }>;

/** Answers questions about one snapshot. */
export class SnapshotLookup {
  readonly index: HeapIndex;
  readonly #namer: Namer;

  constructor(graph: HeapGraph, sources: SourceOptions = {}) {
    this.index = indexHeap(graph, sources);
    this.#namer = new Namer(this.index);
  }

  async answer(subject: SnapshotSubject, options: LookupOptions): Promise<DetailedReport> {
    const { inner = false, limit = LIMITS.defaultResults } = options;
    const deadline = new FileDeadline(options, 'Searching the snapshot');
    options.onProgress?.({ stage: 'searching', message: 'Searching the snapshot' });
    await deadline.yieldToEventLoop();
    if (!('instancesOf' in subject)) {
      const searches =
        'heapId' in subject
          ? [this.#findings([this.#nodeWithId(subject.heapId)], inner)]
          : this.#expression(subject.expression, inner);
      return buildReport(searches, { inner, limit, hasCounts: false });
    }
    const classes = new ClassesNamed(this.index, subject.instancesOf);
    const instances = classes.instances();
    await deadline.yieldToEventLoop();
    const findings = this.#findings(instances, inner, classes);
    await deadline.yieldToEventLoop();
    return buildReport([findings], { inner, limit, hasCounts: true, warnings: classes.warnings });
  }

  #findings(nodes: readonly number[], inner: boolean, classes?: ClassesNamed): Findings {
    const namer = this.#namer;
    const held = namer.variablesHolding(nodes);
    return {
      holdings: namer.holdings(nodes, held, inner),
      describe: async (indexes) =>
        namer.describe(
          indexes.map((index) => nodes[index] as number),
          held,
          inner,
          classes,
        ),
      holders: holderFindings(this.index, nodes),
      warnings: () => namer.warnings,
    };
  }

  #expression(expression: string, inner: boolean): Findings[] {
    const { graph } = this.index;
    const values = evaluate(this.index, parseAccessChain(expression));
    const objects = [...new Set(values.map(({ node }) => node))].filter((node) => hasIdentity(graph, node));
    // Every run of a function has its own value, but the answer for a primitive is the same for all.
    const primitives = new Map(
      values.filter(({ node }) => !hasIdentity(graph, node)).map((value) => [value.variable, value]),
    );
    const described = [...primitives.values()].map(({ node, variable }) =>
      this.#namer.primitive(node, variable),
    );
    const ofPrimitives: Findings = {
      holdings: described.map(() => null),
      describe: async (indexes) => indexes.flatMap((index) => described[index] ?? []),
      warnings: () => [],
    };
    return [this.#findings(objects, inner), ofPrimitives];
  }

  #nodeWithId(heapId: number | string): number {
    const id = parseHeapId(heapId);
    const node = id === undefined ? NONE : this.index.graph.nodeWithId(id);
    if (node !== NONE) return node;
    throw new AutonameError(
      'stale-heap-id',
      `The snapshot has no object @${id ?? printable(String(heapId))}. Ids differ from one run of a program to the next: take the id from this same file.`,
    );
  }
}
