import {
  EDGE,
  EDGE_TYPE_BITS,
  HeapGraph,
  NODE,
  NODE_TYPE_BITS,
  NODE_TYPE_MASK,
} from '../graph/heap-graph.js';
import type { StringTable } from '../graph/string-table.js';
import { type BadSnapshot, damaged } from './bad-snapshot.js';
import { type Expected, withRoom } from './column.js';
import type { Layout } from './layout.js';
import { OVERSIZED } from './number-scanner.js';

/** The names of V8's own objects. The memory behind buffers and external strings is native in every version. */
const INTERNAL = /^(system \/ (?!JSArrayBufferData|ExternalStringData)|(undefined|null|true|false)$)/;

/** Turns rows of numbers into the graph's columns, and checks that they refer only to what exists. */
export class GraphBuilder {
  readonly layout: Layout;
  /** With room for the end of the last node's edges. */
  readonly expectedNodes: Expected;
  readonly #expectedEdges: Expected;
  /** The nodes whose sizes did not fit their column. */
  readonly #largeNodes: number[] = [];
  #nodeKinds: Uint32Array = new Uint32Array(0);
  #nodeIds: Uint32Array = new Uint32Array(0);
  #nodeSizes: Uint32Array = new Uint32Array(0);
  #firstEdges: Uint32Array = new Uint32Array(0);
  #edgeLabels: Uint32Array = new Uint32Array(0);
  #edgeTargets: Uint32Array = new Uint32Array(0);
  #locations: Uint32Array = new Uint32Array(0);
  #nodes = 0;
  #edges = 0;
  #edgesClaimed = 0;
  #locationNumbers = 0;
  #lastString = 0;

  constructor(layout: Layout, inputBytes: number) {
    if (layout.nodeCount > 2 ** (32 - EDGE_TYPE_BITS) || layout.edgeCount >= 2 ** 32) {
      throw damaged(
        `its header promises ${layout.nodeCount} objects and ${layout.edgeCount} references, which is more than V8 can write`,
      );
    }
    this.layout = layout;
    // A number takes at least two bytes, with its comma.
    const expect = (claimed: number, width: number): Expected => ({
      claimed,
      plausible: Math.min(claimed, Math.ceil(inputBytes / 2 / width)),
    });
    this.expectedNodes = expect(layout.nodeCount + 1, layout.node.width);
    this.#expectedEdges = expect(layout.edgeCount, layout.edge.width);
  }

  /** Whether all the objects and references that the header promises have been added. */
  get isWhole(): boolean {
    return this.#nodes === this.layout.nodeCount && this.#edges === this.layout.edgeCount;
  }

  addNodes(numbers: Int32Array, length: number): number {
    const { width, type, name, id, self_size: size, edge_count: edgeCount } = this.layout.node;
    const { nodeTypes } = this.layout;
    const taken = length - (length % width);
    const [room, expected] = [this.#nodes + taken / width + 1, this.expectedNodes];
    if (room > expected.claimed) throw tooMany(this.layout.nodeCount, 'objects');
    this.#nodeKinds = withRoom(this.#nodeKinds, room, expected);
    this.#nodeIds = withRoom(this.#nodeIds, room, expected);
    this.#nodeSizes = withRoom(this.#nodeSizes, room, expected);
    this.#firstEdges = withRoom(this.#firstEdges, room, expected);
    for (let at = 0; at < taken; at += width) {
      const node = this.#nodes++;
      const ourType = nodeTypes[numbers[at + type] as number];
      if (ourType === undefined) throw damaged('an object has a type that the header does not list');
      const text = (numbers[at + name] as number) >>> 0;
      if (text > this.#lastString) this.#lastString = text;
      this.#nodeKinds[node] = (text << NODE_TYPE_BITS) | ourType;
      this.#nodeIds[node] = numbers[at + id] as number;
      this.#nodeSizes[node] = numbers[at + size] as number;
      if (numbers[at + size] === OVERSIZED) this.#largeNodes.push(node);
      this.#edgesClaimed += (numbers[at + edgeCount] as number) >>> 0;
      this.#firstEdges[node + 1] = this.#edgesClaimed;
    }
    return taken;
  }

  addEdges(numbers: Int32Array, length: number): number {
    const { width, type, name_or_index: name, to_node: to } = this.layout.edge;
    const { edgeTypes, nodeCount, node } = this.layout;
    const taken = length - (length % width);
    const room = this.#edges + taken / width;
    if (room > this.layout.edgeCount) throw tooMany(this.layout.edgeCount, 'references');
    this.#edgeLabels = withRoom(this.#edgeLabels, room, this.#expectedEdges);
    this.#edgeTargets = withRoom(this.#edgeTargets, room, this.#expectedEdges);
    const [labels, targets, nodeWidth] = [this.#edgeLabels, this.#edgeTargets, node.width];
    let edge = this.#edges;
    let lastString = this.#lastString;
    for (let at = 0; at < taken; at += width, edge++) {
      const ourType = edgeTypes[numbers[at + type] as number];
      const label = (numbers[at + name] as number) >>> 0;
      const target = ((numbers[at + to] as number) >>> 0) / nodeWidth;
      if (ourType === undefined) throw damaged('a reference has a type that the header does not list');
      if (target >= nodeCount || target !== Math.floor(target))
        throw damaged('a reference leads to no object');
      if (label > lastString && ourType !== EDGE.element && ourType !== EDGE.hidden) lastString = label;
      labels[edge] = label;
      targets[edge] = (target << EDGE_TYPE_BITS) | ourType;
    }
    this.#edges = edge;
    this.#lastString = lastString;
    return taken;
  }

  addLocations(numbers: Int32Array, length: number): number {
    if (!this.layout.location) return length;
    const { width, object_index: object, line, column } = this.layout.location;
    const taken = length - (length % width);
    for (let at = 0; at < taken; at += width) {
      const node = ((numbers[at + object] as number) >>> 0) / this.layout.node.width;
      // Every instance of a class has a location too. Only those of functions are of use.
      if (node < this.#nodes && !HeapGraph.isFunctionKind(this.#nodeKinds[node] as number)) continue;
      if (!Number.isInteger(node) || node >= this.layout.nodeCount) continue;
      this.#locations = withRoom(this.#locations, this.#locationNumbers + 3);
      this.#locations[this.#locationNumbers++] = node;
      this.#locations[this.#locationNumbers++] = numbers[at + line] as number;
      this.#locations[this.#locationNumbers++] = numbers[at + column] as number;
    }
    return taken;
  }

  finish(strings: StringTable, largeSizes: readonly number[]): HeapGraph {
    const { nodeCount, edgeCount } = this.layout;
    if (!this.isWhole) {
      throw damaged(
        `its header promises ${nodeCount} objects and ${edgeCount} references, but it holds ${this.#nodes} and ${this.#edges}`,
      );
    }
    if (nodeCount === 0) throw damaged('it holds no objects');
    if (this.#edgesClaimed !== edgeCount) throw damaged('its objects and references do not add up');
    if (this.#lastString >= strings.count) throw damaged('it refers to a string that it does not hold');
    if (strings.count > 2 ** (32 - NODE_TYPE_BITS)) throw damaged('it holds more strings than V8 can write');
    if (largeSizes.length !== this.#largeNodes.length)
      throw damaged('"nodes" holds a number that is too large');
    this.#retypeInternals(strings);
    return new HeapGraph(strings, {
      nodeKinds: this.#nodeKinds.subarray(0, nodeCount),
      nodeIds: this.#nodeIds.subarray(0, nodeCount),
      nodeSizes: this.#nodeSizes,
      largeSizes: new Map(this.#largeNodes.map((node, at) => [node, largeSizes[at] as number])),
      firstEdges: this.#firstEdges,
      edgeLabels: this.#edgeLabels,
      edgeTargets: this.#edgeTargets,
      locations: this.#locations.subarray(0, this.#locationNumbers),
    });
  }

  /** V8 15 gives the type `native` to the objects of its own that were `hidden` before, such as cells. */
  #retypeInternals(strings: StringTable): void {
    const kinds = this.#nodeKinds;
    const verdicts = new Map<number, boolean>();
    for (let node = 0; node < this.#nodes; node++) {
      const kind = kinds[node] as number;
      if ((kind & NODE_TYPE_MASK) !== NODE.native) continue;
      let isInternal = verdicts.get(kind);
      if (isInternal === undefined) {
        isInternal = INTERNAL.test(strings.text(kind >>> NODE_TYPE_BITS));
        verdicts.set(kind, isInternal);
      }
      if (isInternal) kinds[node] = kind - NODE.native + NODE.hidden;
    }
  }
}

function tooMany(promised: number, things: string): BadSnapshot {
  return damaged(`its header promises ${promised} ${things}, but it holds more`);
}
