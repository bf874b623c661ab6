import { EDGE, type HeapGraph, NODE, NONE } from './heap-graph.js';

/** V8 writes no more of a string than this many characters. */
export const RECORDED_CHARS = 1024;

/** A string that takes this much memory has at least 512 characters. V8 writes a pair of them as one, at worst. */
const LONG_STRING = { bytes: 1056, recordedChars: 256 };

/** The length at which V8 cut every string and name, if `--heap-snapshot-string-limit` made that very short. */
export function loweredStringLimit(graph: HeapGraph): number | undefined {
  let longest: number | undefined;
  for (let node = 0; node < graph.nodeCount; node++) {
    if (graph.type(node) !== NODE.string || graph.bytes(node) < LONG_STRING.bytes) continue;
    longest = Math.max(longest ?? 0, graph.name(node).length);
    if (longest >= LONG_STRING.recordedChars) return undefined;
  }
  return longest;
}

/** An object or a function of the program's, as opposed to a primitive or a part of V8. */
export function isObject(graph: HeapGraph, node: number): boolean {
  const type = graph.type(node);
  if (type === NODE.object) return !graph.is(node, 'system / Context');
  if (type === NODE.hidden) return graph.is(node, 'system / JSProxy');
  // Browsers merge a DOM wrapper with its native object.
  if (type === NODE.native) return graph.property(node, '__proto__') !== NONE;
  return type === NODE.closure || type === NODE.regexp;
}

/** Whether two variables that hold this node hold the same thing, and not merely equal ones. */
export function hasIdentity(graph: HeapGraph, node: number): boolean {
  return isObject(graph, node) || graph.type(node) === NODE.symbol;
}

/** A variable's value. Modules keep theirs in cells, and from Node 26 so do some other scopes. */
export function unboxed(graph: HeapGraph, node: number): number {
  if (graph.type(node) !== NODE.hidden) return node;
  if (graph.is(node, 'system / Cell')) return graph.field(node, 'value');
  return graph.is(node, 'system / ContextCell') ? graph.hidden(node, 0) : node;
}

/** The text of a string, up to `RECORDED_CHARS`. A slice of another string has none: its bounds aren't written. */
export function stringValue(graph: HeapGraph, node: number): string | undefined {
  let text = '';
  const pending = [node];
  for (let steps = 0; text.length < RECORDED_CHARS; steps++) {
    const piece = pending.pop();
    if (piece === undefined) break;
    if (graph.type(piece) === NODE.string) text += graph.name(piece);
    else if (graph.type(piece) !== NODE['concatenated string'] || steps > 2 * RECORDED_CHARS)
      return undefined;
    else pending.push(graph.field(piece, 'second'), graph.field(piece, 'first'));
  }
  return text.slice(0, RECORDED_CHARS);
}

/**
 * `text` as V8 writes it: with a space for NUL, `???` for U+FFFD and for half a surrogate pair, and only the low
 * 16 bits of a character beyond U+FFFF.
 */
export function asRecorded(text: string): string {
  return text
    .slice(0, RECORDED_CHARS)
    .replaceAll('\0', ' ')
    .replace(/[\ufffd\p{Surrogate}]/gu, '???')
    .replace(/[\u{10000}-\u{10ffff}]/gu, (wide) => String.fromCharCode(wide.codePointAt(0) as number));
}

/** Whether the text shows what becomes of an emoji in `asRecorded`, or of a character that failed to decode. */
export function isGarbled(text: string): boolean {
  return /[\uf000-\ufaff\ufffd]/.test(text);
}

/** 'Pool', 'Array(3)': never the contents. */
export function describe(graph: HeapGraph, node: number): string {
  if (node === NONE) return 'primitive';
  switch (graph.type(node)) {
    case NODE.string:
    case NODE['concatenated string']:
    case NODE['sliced string']:
      return 'string';
    case NODE.number:
      return 'number';
    case NODE.bigint:
      return 'bigint';
    case NODE.symbol:
      return 'symbol';
    case NODE.regexp:
      return 'RegExp';
    case NODE.closure:
      return 'Function';
    case NODE.object:
      return describeObject(graph, node);
    default:
      if (graph.is(node, 'system / JSProxy')) return 'Proxy';
      if (isObject(graph, node)) return graph.name(node).replace(/^<([^\s>]+).*/s, '<$1>');
      return isOddball(graph, node) ? 'primitive' : 'internal';
  }
}

function isOddball(graph: HeapGraph, node: number): boolean {
  return /^(system \/ Oddball|undefined|null|true|false)$/.test(graph.name(node));
}

function describeObject(graph: HeapGraph, node: number): string {
  if (!isObject(graph, node)) return 'internal';
  // A global object's name goes on with its role or its address.
  const name = graph.name(node).replace(/ [(/].*/s, '');
  if (name !== 'Array') return name;
  // The length isn't written. It is known when the last element fills the last slot.
  const store = graph.field(node, 'elements');
  const length = graph.slotCount(store);
  for (let edge = graph.endEdge(node) - 1; edge >= graph.firstEdge(node); edge--) {
    if (graph.edgeType(edge) !== EDGE.element) continue;
    const full = graph.label(edge) === length - 1 && graph.slot(store, length - 1) === graph.target(edge);
    return full ? `Array(${length})` : name;
  }
  return name;
}
