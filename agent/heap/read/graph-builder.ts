import { EDGE, EDGE_TYPE_BITS, HeapGraph, NODE_TYPE_BITS } from '../graph/heap-graph.js';
import type { StringTable } from '../graph/string-table.js';
import { damaged } from './bad-snapshot.js';
import { withRoom } from './column.js';
import type { Layout } from './layout.js';

/** Turns rows of numbers into the graph's columns, and checks that they refer only to what exists. */
export class GraphBuilder {
  readonly layout: Layout;
  /** The header's count, if the input is large enough to hold that many. */
  readonly expectedNodes: number;
  readonly #expectedEdges: number;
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
    this.layout = layout;
    // A number takes at least two bytes, with its comma.
    this.expectedNodes = Math.min(layout.nodeCount, Math.ceil(inputBytes / 2 / layout.node.width));
    this.#expectedEdges = Math.min(layout.edgeCount, Math.ceil(inputBytes / 2 / layout.edge.width));
  }

  addNodes(numbers: Int32Array, length: number): number {
    const { width, type, name, id, self_size: size, edge_count: edgeCount } = this.layout.node;
    const { nodeTypes } = this.layout;
    const taken = length - (length % width);
    const [room, expected] = [this.#nodes + taken / width + 1, this.expectedNodes + 1];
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
      this.#locations = withRoom(this.#locations, this.#locationNumbers + 3);
      this.#locations[this.#locationNumbers++] = node;
      this.#locations[this.#locationNumbers++] = numbers[at + line] as number;
      this.#locations[this.#locationNumbers++] = numbers[at + column] as number;
    }
    return taken;
  }

  finish(strings: StringTable): HeapGraph {
    const { nodeCount, edgeCount } = this.layout;
    if (this.#nodes !== nodeCount || this.#edges !== edgeCount) {
      throw damaged(
        `its header promises ${nodeCount} objects and ${edgeCount} references, but it holds ${this.#nodes} and ${this.#edges}`,
      );
    }
    if (nodeCount === 0) throw damaged('it holds no objects');
    if (this.#edgesClaimed !== edgeCount) throw damaged('its objects and references do not add up');
    if (this.#lastString >= strings.count) throw damaged('it refers to a string that it does not hold');
    if (strings.count > 2 ** (32 - NODE_TYPE_BITS) || nodeCount > 2 ** (32 - EDGE_TYPE_BITS)) {
      throw damaged('it holds more objects than V8 can write');
    }
    return new HeapGraph(strings, {
      nodeKinds: this.#nodeKinds.subarray(0, nodeCount),
      nodeIds: this.#nodeIds.subarray(0, nodeCount),
      nodeSizes: this.#nodeSizes,
      firstEdges: this.#firstEdges,
      edgeLabels: this.#edgeLabels,
      edgeTargets: this.#edgeTargets,
      locations: this.#locations.subarray(0, this.#locationNumbers),
    });
  }
}
