import { AutonameError } from '../../../../src/errors.js';
import { printable } from '../../../report/path-text.js';
import { namespaceEdges } from '../../graph/es-modules.js';
import { EDGE, NODE, NONE } from '../../graph/heap-graph.js';
import { asRecorded, isObject, RECORDED_CHARS, unboxed } from '../../graph/values.js';
import type { HeapIndex } from '../../heap-index.js';
import { globalObject } from '../../scopes/variables.js';
import type { Access } from './access.js';

const INSTEAD = 'Use --instances or an @id, or ask the live process.';

/** The value that one step leads to. Throws where the snapshot doesn't show it for certain. */
export function follow(index: HeapIndex, holder: number, access: Access): number {
  const { graph } = index;
  if (graph.is(holder, 'system / JSProxy')) {
    throw failure(`${access.text} is a proxy, and its traps can't run in a snapshot. ${INSTEAD}`);
  }
  if (!isObject(graph, holder))
    throw failure(`${access.text} is not an object in this snapshot. Check the expression.`);
  if (typeof access.key === 'string' && access.key.length >= RECORDED_CHARS) {
    throw failure(`A snapshot records only the first ${RECORDED_CHARS} characters of a key. ${INSTEAD}`);
  }
  return access.kind === 'get'
    ? mapValue(index, holder, access)
    : member(index, behindProxy(index, holder), access);
}

function mapValue({ members }: HeapIndex, holder: number, { key, text }: Access): number {
  const collection = members.collection(holder);
  if (!collection?.isMap)
    throw failure(`${text} is not a Map, and no other get() can run in a snapshot. ${INSTEAD}`);
  if (typeof key !== 'string')
    throw failure(`A snapshot records only those keys of a Map that are strings. ${INSTEAD}`);
  return onlyOne(collection.valuesFor(key), text, key);
}

function member(index: HeapIndex, holder: number, { kind, key, text }: Access & { key: string }): number {
  const { graph, members } = index;
  const seen = new Set<number>();
  for (let at = holder; isObject(graph, at) && !seen.has(at); at = graph.property(at, '__proto__')) {
    seen.add(at);
    const values = ownValues(index, at, key, kind === 'private');
    // An own key with no edge holds a small integer, and hides what the prototype has.
    if (values.length === 0 && kind !== 'private' && !members.mayHaveKey(at, key)) continue;
    const value = onlyOne(values, text, key);
    if (!/^system \/ Accessor/.test(graph.name(value)) || graph.type(value) >= NODE.object) return value;
    throw failure(
      `${quoted(key)} of ${text} is a getter, which can't run in a snapshot. Name the field behind it.`,
    );
  }
  return onlyOne([], text, key);
}

function ownValues({ graph, members }: HeapIndex, holder: number, key: string, isPrivate: boolean): number[] {
  const recorded = asRecorded(key);
  const values: number[] = [];
  for (let edge = graph.firstEdge(holder), end = graph.endEdge(holder); edge < end; edge++) {
    const type = graph.edgeType(edge);
    const target = graph.target(edge);
    if (type === EDGE.element) {
      if (String(graph.label(edge)) === key) values.push(target);
    } else if (type === EDGE.hidden) {
      const cells = namespaceEdges(graph, target).filter(
        (cell) => graph.name(graph.target(cell - 1)) === recorded,
      );
      values.push(...cells.map((cell) => unboxed(graph, graph.target(cell))));
    } else if (type === (key === '' ? EDGE.internal : EDGE.property) && graph.edgeName(edge) === recorded) {
      if ((members.roughStep(holder, edge).kind === 'private') === isPrivate) values.push(target);
    }
  }
  return values;
}

/** `globalThis` is a stand-in for the object that has the properties. */
function behindProxy({ graph, landmarks }: HeapIndex, node: number): number {
  const realm = landmarks.realms.find((candidate) => graph.field(candidate, 'global_proxy_object') === node);
  return realm === undefined ? node : globalObject(graph, realm);
}

function onlyOne([value = NONE, another]: readonly number[], text: string, key: string): number {
  if (another !== undefined)
    throw failure(`${text} has several keys that a snapshot records as ${quoted(key)}. ${INSTEAD}`);
  if (value !== NONE) return value;
  throw failure(
    `The snapshot shows no object under ${quoted(key)} in ${text}: it is absent or a primitive. Check the key.`,
  );
}

function quoted(key: string): string {
  return printable(JSON.stringify(key));
}

function failure(message: string): AutonameError {
  return new AutonameError('bad-expression', message);
}
