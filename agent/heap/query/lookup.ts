import { AutonameError } from '../../../src/errors.js';
import { LIMITS } from '../../../src/limits.js';
import type { Report, Resolution, Warning } from '../../../src/results.js';
import type { LookupOptions, Subject } from '../../api.js';
import { groupByHolder, limitWarning } from '../../report/holder-groups.js';
import { printable } from '../../report/path-text.js';
import { FileDeadline } from '../file-deadline.js';
import { type HeapGraph, NONE } from '../graph/heap-graph.js';
import { hasIdentity } from '../graph/values.js';
import { type HeapIndex, indexHeap } from '../heap-index.js';
import { parseAccessChain } from './expression/access.js';
import { evaluate } from './expression/evaluate.js';
import { findInstances } from './naming/instances.js';
import { Namer } from './naming/namer.js';
import { noSuchClassWarning } from './naming/warnings.js';

export type SnapshotSubject = Exclude<Subject, { objectId: string }>;

interface LookupRequest {
  inner: boolean;
  limit: number;
  deadline: FileDeadline;
}

/** Answers questions about one snapshot. */
export class SnapshotLookup {
  readonly #index: HeapIndex;
  readonly #namer: Namer;

  constructor(graph: HeapGraph) {
    this.#index = indexHeap(graph);
    this.#namer = new Namer(this.#index);
  }

  async answer(subject: SnapshotSubject, options: LookupOptions): Promise<Report> {
    const { inner = false, limit = LIMITS.defaultResults } = options;
    const request = { inner, limit, deadline: new FileDeadline(options, 'Searching the snapshot') };
    options.onProgress?.({ stage: 'searching', message: 'Searching the snapshot' });
    await request.deadline.yieldToEventLoop();
    if ('instancesOf' in subject) return this.#instances(subject.instancesOf, request);
    if ('heapId' in subject)
      return this.#report(this.#resolve([this.#nodeWithId(subject.heapId)], inner), []);
    return this.#expression(subject.expression, request);
  }

  async #instances(className: string, { inner, limit, deadline }: LookupRequest): Promise<Report> {
    const instances = findInstances(this.#index, className);
    if (!instances) return { ...this.#report([], [noSuchClassWarning(className)]), total: 0, groups: [] };
    await deadline.yieldToEventLoop();
    const held = this.#namer.variablesHolding(instances);
    const { groups, listed, warnings } = groupByHolder(this.#namer.holdings(instances, held, inner), limit);
    await deadline.yieldToEventLoop();
    const nodes = listed.map((at) => instances[at] as number);
    return {
      ...this.#report(this.#namer.resolve(nodes, held, inner), warnings),
      total: instances.length,
      groups,
    };
  }

  #expression(expression: string, { inner, limit }: LookupRequest): Report {
    const { graph } = this.#index;
    const values = evaluate(this.#index, parseAccessChain(expression));
    const objects = [...new Set(values.map(({ node }) => node))].filter((node) => hasIdentity(graph, node));
    // Every run of a function has its own value, but the answer for a primitive is the same for all.
    const primitives = new Map(
      values.filter(({ node }) => !hasIdentity(graph, node)).map((value) => [value.variable, value]),
    );
    const results = this.#resolve(objects.slice(0, limit), inner);
    for (const { node, variable } of [...primitives.values()].slice(0, limit - results.length)) {
      results.push(this.#namer.primitive(node, variable));
    }
    const total = objects.length + primitives.size;
    return this.#report(results, total > results.length ? [limitWarning(results.length, total)] : []);
  }

  #nodeWithId(heapId: number | string): number {
    const digits = /^@?(\d+)$/.exec(String(heapId).trim())?.[1];
    const node = digits === undefined ? NONE : this.#index.graph.nodeWithId(Number(digits));
    if (node !== NONE) return node;
    throw new AutonameError(
      'stale-heap-id',
      `The snapshot has no object @${digits ?? printable(String(heapId))}. Ids differ from one run of a program to the next: take the id from this same file.`,
    );
  }

  #resolve(nodes: readonly number[], inner: boolean): Resolution[] {
    return this.#namer.resolve(nodes, this.#namer.variablesHolding(nodes), inner);
  }

  #report(results: Resolution[], ownWarnings: readonly Warning[]): Report {
    const warnings = [...ownWarnings, ...this.#namer.warnings];
    for (const result of results) result.warnings.push(...warnings);
    return { results, pausedMs: 0, warnings };
  }
}
