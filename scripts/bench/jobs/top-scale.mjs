// Makes a larger snapshot from one of top-leak.cjs: `<from> <to> <tenants>`. V8 would need some 20 GB to write 2 GB.
// The Tenant and all that only it holds are copied, strings included, and each copy becomes an item of `tenants`.
import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';

const [from, to, times] = process.argv.slice(2);
const copies = Number(times) - 1;
const { snapshot, nodes, edges, locations, strings } = JSON.parse(readFileSync(from, 'utf8'));
const { node_fields: fields, node_types: nodeTypes, edge_types: edgeTypes } = snapshot.meta;
const width = fields.length;
const [TYPE, NAME, ID, EDGES] = ['type', 'name', 'id', 'edge_count'].map((field) => fields.indexOf(field));
const [OBJECT, STRING] = ['object', 'string'].map((type) => nodeTypes[0].indexOf(type));
const [ELEMENT, WEAK] = ['element', 'weak'].map((type) => edgeTypes[0].indexOf(type));
const count = snapshot.node_count;

const firstEdges = new Uint32Array(count + 1);
for (let node = 0; node < count; node++)
  firstEdges[node + 1] = firstEdges[node] + 3 * nodes[node * width + EDGES];

function forEachEdge(node, visit) {
  for (let at = firstEdges[node]; at < firstEdges[node + 1]; at += 3)
    visit(edges[at], edges[at + 1], edges[at + 2] / width);
}

const isReached = new Uint8Array(count);
function reachFrom(start) {
  const found = [start];
  for (const node of found) {
    forEachEdge(node, (type, _, target) => {
      if (type === WEAK || isReached[target]) return;
      isReached[target] = 1;
      found.push(target);
    });
  }
  return found;
}

const tenant = isReached.findIndex(
  (_, node) =>
    nodes[node * width + TYPE] === OBJECT &&
    strings[nodes[node * width + NAME]] === 'Tenant' &&
    !hasConstructor(node),
);
function hasConstructor(node) {
  let found = false;
  forEachEdge(node, (type, label) => {
    found ||= edgeTypes[0][type] === 'property' && strings[label] === 'constructor';
  });
  return found;
}
isReached[0] = isReached[tenant] = 1;
const others = reachFrom(0);
const copied = reachFrom(tenant);
const places = new Int32Array(count).fill(-1);
for (const [place, node] of copied.entries()) places[node] = place;
const list = others.find((node) => {
  let holds = false;
  forEachEdge(node, (type, _, target) => {
    holds ||= type === ELEMENT && target === tenant;
  });
  return holds;
});
const copyOf = (node, copy) =>
  (places[node] < 0 ? node : count + copy * copied.length + places[node]) * width;
const copiedStrings = copied.filter((node) => nodes[node * width + TYPE] === STRING);
const copiedEdges = copied.reduce((sum, node) => sum + nodes[node * width + EDGES], 0);

const output = openSync(to, 'w');
function writeArray(key, fill) {
  let [text, separator] = [`,\n"${key}":[`, ''];
  fill((row) => {
    text += `${separator}${row}\n`;
    separator = ',';
    if (text.length < 1_000_000) return;
    writeSync(output, text);
    text = '';
  });
  writeSync(output, `${text}]`);
}
const eachCopy = (visit) => Array.from({ length: copies }, (_, copy) => visit(copy));

snapshot.node_count += copies * copied.length;
snapshot.edge_count += copies * (copiedEdges + 1);
writeSync(output, `{"snapshot":${JSON.stringify(snapshot)}`);
writeArray('nodes', (add) => {
  const rowOf = (node) => nodes.slice(node * width, (node + 1) * width);
  let [lastId, nextString] = [0, strings.length];
  for (let node = 0; node < count; node++) {
    const row = rowOf(node);
    if (node === list) row[EDGES] += copies;
    lastId = Math.max(lastId, row[ID]);
    add(row);
  }
  eachCopy(() => {
    for (const row of copied.map(rowOf)) {
      lastId += 2;
      row[ID] = lastId;
      if (row[TYPE] === STRING) row[NAME] = nextString++;
      add(row);
    }
  });
});
writeArray('edges', (add) => {
  for (let node = 0; node < count; node++) {
    if (node === list) eachCopy((copy) => add(`${ELEMENT},${copy + 1},${copyOf(tenant, copy)}`));
    forEachEdge(node, (type, label, target) => add(`${type},${label},${target * width}`));
  }
  eachCopy((copy) => {
    for (const node of copied)
      forEachEdge(node, (type, label, target) => add(`${type},${label},${copyOf(target, copy)}`));
  });
});
writeArray('locations', (add) => {
  const rowWidth = snapshot.meta.location_fields.length;
  for (let at = 0; at < locations.length; at += rowWidth) {
    const [object, ...rest] = locations.slice(at, at + rowWidth);
    add([object, ...rest]);
    if (places[object / width] >= 0) eachCopy((copy) => add([copyOf(object / width, copy), ...rest]));
  }
});
writeArray('strings', (add) => {
  for (const text of strings) add(JSON.stringify(text));
  eachCopy((copy) => {
    for (const node of copiedStrings) add(JSON.stringify(`${copy}${strings[nodes[node * width + NAME]]}`));
  });
});
writeSync(output, '}');
closeSync(output);
