import { EDGE, type HeapGraph, NODE, NONE } from '../graph/heap-graph.js';
import { isObject, stringValue } from '../graph/values.js';
import type { HeapIndex } from '../heap-index.js';
import { globalObject } from '../scopes/variables.js';
import { REFERENCE, type References } from './references.js';
import type { Origin, Starts } from './starts.js';
import type { NodeVariables } from './variable-starts.js';

/** Node's native handles and requests, by the name of their class. */
const HANDLE_NAMES: Readonly<Record<string, string>> = {
  TCP: 'open TCP socket',
  TLSWrap: 'open TLS socket',
  Pipe: 'open pipe',
  UDP: 'open UDP socket',
  TTY: 'open terminal',
  HTTPParser: 'open HTTP connection',
  Http2Session: 'open HTTP/2 session',
  Http2Stream: 'open HTTP/2 stream',
  FSEvent: 'fs.watch watcher',
  StatWatcher: 'fs.watchFile watcher',
  Process: 'child process',
  Worker: 'worker thread',
  MessagePort: 'open MessagePort',
  FSReqCallback: 'pending file operation',
  FSReqPromise: 'pending file operation',
  GetAddrInfoReqWrap: 'pending DNS look-up',
  QueryReqWrap: 'pending DNS query',
  TCPConnectWrap: 'pending connection',
  PipeConnectWrap: 'pending connection',
  WriteWrap: 'pending write',
};

const NODE_DATA: Origin = { kind: 'node' };
const V8_DATA: Origin = { kind: 'v8' };
const RUNNING: Origin = { kind: 'running' };

/** The realm that Node made first. Those of `vm` contexts come later, and have no `process` of their own. */
export function findMainRealm({ graph, landmarks }: HeapIndex): number {
  const hasProcess = (realm: number): number =>
    Number(graph.property(globalObject(graph, realm), 'process') !== NONE);
  const sorted = landmarks.realms.toSorted(
    (a, b) => hasProcess(b) - hasProcess(a) || graph.heapId(a) - graph.heapId(b),
  );
  return sorted[0] ?? NONE;
}

/** Adds a start for each of Node's own roots: its handles, timers, `process` listeners, modules and stack. */
export class RootStarts {
  readonly #graph: HeapGraph;
  readonly #references: References;
  readonly #starts: Starts;
  readonly #origins = new Map<string, Origin>();
  /** The objects that stand for handles in JavaScript, such as a `net.Socket`. */
  readonly #owners = new Set<number>();
  readonly #idleSockets = new Set<number>();

  constructor({ graph }: HeapIndex, references: References, starts: Starts) {
    this.#graph = graph;
    this.#references = references;
    this.#starts = starts;
  }

  addAll(ofNode: NodeVariables): void {
    const graph = this.#graph;
    const groups = graph
      .targets(0)
      .flatMap((node) => (graph.type(node) === NODE.synthetic ? graph.targets(node) : []));
    const heldBy = (...names: Parameters<HeapGraph['is']>[1][]): Set<number> =>
      new Set(
        groups
          .filter(
            (group) => graph.type(group) === NODE.synthetic && names.some((name) => graph.is(group, name)),
          )
          .flatMap((group) => graph.edges(group))
          .filter((edge) => this.#references.kinds[edge] !== REFERENCE.none)
          .map((edge) => graph.target(edge)),
      );
    this.#addHandles([...heldBy('(Global handles)')].filter((node) => isObject(graph, node)));
    this.#addTimers(ofNode.get('node:internal/timers timerListMap') ?? NONE);
    this.#addImmediates(ofNode.get('node:internal/timers immediateQueue') ?? NONE);
    this.#addModules(graph.property(ofNode.get('node:internal/modules/cjs/loader Module') ?? NONE, '_cache'));
    for (const node of heldBy('(Stack roots)', '(Micro tasks)')) {
      const isTask = graph.type(node) === NODE.hidden && graph.name(node).endsWith('Task');
      if (isTask || graph.type(node) >= NODE.object) this.#starts.add(RUNNING, node);
    }
    for (const node of graph.targets(0)) {
      if (graph.type(node) === NODE.synthetic && graph.name(node).startsWith('Node / '))
        this.#starts.add(NODE_DATA, node);
    }
    this.#starts.add(V8_DATA, this.#references.mainRealm);
  }

  #addHandles(wrappers: readonly number[]): void {
    const graph = this.#graph;
    const parsers: number[] = [];
    if (wrappers.some((wrapper) => graph.name(wrapper) === 'TCP')) this.#findIdleSockets();
    for (const wrapper of wrappers) {
      const className = graph.type(wrapper) === NODE.closure ? '' : graph.name(wrapper);
      if (className === 'process') this.#addProcess(wrapper);
      else if (className === 'HTTPParser') parsers.push(wrapper);
      else this.#addHandle(wrapper, graph.property(wrapper, '<symbol owner_symbol>'));
    }
    // A parser is a part of its socket, which is mostly listed already.
    for (const parser of parsers) {
      const socket = graph.property(parser, 'socket');
      if (isObject(graph, socket)) this.#addHandle(parser, socket);
      else this.#starts.add(NODE_DATA, parser);
    }
  }

  #addHandle(wrapper: number, owner: number): void {
    const graph = this.#graph;
    const subject = isObject(graph, owner) ? owner : wrapper;
    const name = graph.type(wrapper) === NODE.closure ? undefined : this.#handleName(wrapper, subject);
    if (name === undefined) this.#starts.add(NODE_DATA, wrapper);
    else if (!this.#owners.has(subject)) {
      this.#owners.add(subject);
      this.#starts.add(this.#origin(name, { kind: 'handle', name }), subject);
    }
  }

  #handleName(wrapper: number, subject: number): string | undefined {
    const graph = this.#graph;
    const className = graph.name(wrapper);
    if (/ServerWrap$/.test(graph.name(graph.field(wrapper, 'javascript_to_native'))))
      return 'listening server';
    if (this.#idleSockets.has(subject)) return 'idle keep-alive socket (in agent.freeSockets)';
    if (Object.hasOwn(HANDLE_NAMES, className)) return HANDLE_NAMES[className];
    if (subject !== wrapper) return `open ${className} handle`;
    const isRequest =
      graph.property(wrapper, 'oncomplete') !== NONE || graph.property(wrapper, 'ondone') !== NONE;
    return isRequest ? `pending ${className}` : undefined;
  }

  /** An `http.Agent` keeps the sockets that no request uses in lists by host. */
  #findIdleSockets(): void {
    const graph = this.#graph;
    for (let node = 0; node < graph.nodeCount; node++) {
      if (graph.type(node) !== NODE.object || !graph.is(node, 'Agent')) continue;
      for (const list of graph.targets(graph.property(node, 'freeSockets'), EDGE.property)) {
        for (const socket of graph.targets(list, EDGE.element)) this.#idleSockets.add(socket);
      }
    }
  }

  #addProcess(process: number): void {
    this.#starts.add({ kind: 'global', name: 'process' }, process);
    this.#starts.add({ kind: 'process-listener' }, this.#graph.property(process, '_events'));
  }

  /** Node keeps a ring of timers for each duration. */
  #addTimers(listsByDuration: number): void {
    const graph = this.#graph;
    const lists = [EDGE.element, EDGE.property].flatMap((type) => graph.targets(listsByDuration, type));
    for (const list of lists) {
      for (const timer of this.#unlink(list, graph.property(list, '_idleNext'))) {
        // An interval's period is a small integer, which leaves no edge. A timeout has `null` there.
        const period = graph.property(timer, '_repeat');
        const repeats = period === NONE || graph.type(period) === NODE.number;
        this.#addTimer(repeats ? 'setInterval' : 'setTimeout', timer, graph.property(timer, '_onTimeout'));
      }
    }
  }

  #addImmediates(queue: number): void {
    const graph = this.#graph;
    for (const immediate of this.#unlink(queue, graph.property(queue, 'head'))) {
      this.#addTimer('setImmediate', immediate, graph.property(immediate, '_onImmediate'));
    }
  }

  #addTimer(name: string, timer: number, handler: number): void {
    const graph = this.#graph;
    const bound = graph.field(handler, 'bound_function');
    const callback = bound === NONE ? handler : bound;
    if (this.#references.isAutonameFunction(callback)) return;
    // The timer of `socket.setTimeout` ends with its socket, which holds it.
    if (graph.name(callback) === '_onTimeout' && this.#owners.has(graph.field(handler, 'bound_this'))) return;
    const key = `${name} ${graph.field(callback, 'shared')}`;
    this.#starts.add(this.#origin(key, { kind: 'timer', name, callback }), timer);
  }

  /** The members of one of Node's lists of timers. Each is a root, so the links between them are hidden. */
  #unlink(list: number, first: number): number[] {
    const graph = this.#graph;
    const members: number[] = [];
    const hideLinks = (node: number): boolean => {
      let isNew = false;
      for (let edge = graph.firstEdge(node), end = graph.endEdge(node); edge < end; edge++) {
        const word = graph.edgeType(edge) === EDGE.property ? graph.edgeWord(edge) : undefined;
        if (node !== list && word !== '_idleNext' && word !== '_idlePrev') continue;
        isNew ||= this.#references.kinds[edge] === REFERENCE.program;
        this.#references.hide(edge);
      }
      return isNew;
    };
    if (!isObject(graph, first)) return members;
    hideLinks(list);
    for (let at = first; at !== list && isObject(graph, at); at = graph.property(at, '_idleNext')) {
      members.push(at);
      // The last immediate may have no links. Otherwise hidden ones show a cycle, which only a damaged file has.
      if (!hideLinks(at)) break;
    }
    return members;
  }

  #addModules(cache: number): void {
    const graph = this.#graph;
    for (const edge of graph.edges(cache, EDGE.property)) {
      const module = graph.target(edge);
      if (graph.edgeWord(edge) === '__proto__' || !isObject(graph, module)) continue;
      this.#references.hide(edge);
      const file = stringValue(graph, graph.property(module, 'filename')) ?? graph.edgeName(edge);
      this.#starts.add({ kind: 'module-cache', file }, module);
    }
  }

  #origin(key: string, origin: Origin): Origin {
    if (!this.#origins.has(key)) this.#origins.set(key, origin);
    return this.#origins.get(key) as Origin;
  }
}
