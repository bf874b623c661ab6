// Takes snapshots of small programs and cuts them down, so that a damaged copy is quick to make and to read.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { fixture } from '../../../test/support/processes.mjs';

/** Of the nodes that the program's own functions lead to, the nearest are kept. */
const KEPT_NODES = 450;
/** A node with more edges than this belongs to Node or V8, and is kept without what it leads to. */
const WIDE_EDGES = 60;
/** The fields of a realm that the reader needs. */
const REALM_FIELDS = /^(global_(proxy_)?object|extension|(block|catch|with|module|script)_context_map)$/;
/** Compiled code, feedback and hidden classes make up most of a small heap, and mean little to the reader. */
const UNFOLLOWED =
  /^(code|feedback_cell|(trusted_)?function_data|raw_outer.*|line_ends|host_defined.*|initial_map)$/;

/** Writes the seed files into `folder`. Each comes with the class and the expressions to ask about. */
export function writeSeeds(folder) {
  const bundle = join(folder, 'bundle.cjs');
  const kinds = fixture('snapshot/kinds.cjs');
  buildSync({
    entryPoints: [kinds],
    outfile: bundle,
    bundle: true,
    minify: true,
    sourcemap: true,
    platform: 'node',
  });
  const seeds = [
    { program: kinds, className: 'Pool', expressions: ['byId.get("a").#label', 'queue.head.next'] },
    { program: bundle, className: 'Pool', expressions: ['byId.get("a")', 'members'] },
    { program: fixture('snapshot/variables.cjs'), className: 'Pool', expressions: ['list[0]', 'count'] },
    { program: fixture('snapshot/importer.mjs'), className: 'Pool', expressions: ['everything.apple'] },
  ];
  return seeds.map(({ program, ...questions }, at) => {
    const file = join(folder, `seed-${at}.heapsnapshot`);
    execFileSync(process.execPath, [program, file]);
    writeFileSync(file, JSON.stringify(cutDown(JSON.parse(readFileSync(file, 'utf8')))));
    return { file, ...questions };
  });
}

/** A parsed snapshot's nodes, each with its name, its type and its edges. */
function nodesOf({ snapshot: { meta }, nodes, edges, strings }) {
  const width = meta.node_fields.length;
  const all = [];
  for (let at = 0, edge = 0; at < nodes.length; at += width) {
    const row = nodes.slice(at, at + width);
    const own = Array.from({ length: row[4] }, () => {
      const [type, label, to] = [edges[edge++], edges[edge++], edges[edge++]];
      const kind = meta.edge_types[0][type];
      return {
        type,
        kind,
        label: kind === 'element' || kind === 'hidden' ? label : strings[label],
        to: to / width,
      };
    });
    all.push({ row, kind: meta.node_types[0][row[0]], name: strings[row[1]], edges: own });
  }
  return all;
}

function keptNodes(nodes) {
  const field = (node, label) => nodes[node?.edges.find((edge) => edge.label === label)?.to];
  const fileOf = (node) => {
    const shared = field(node, 'shared');
    return field(field(shared, 'script') ?? field(shared, 'script_or_debug_info'), 'name')?.name ?? '';
  };
  const isPrograms = (node) => node.kind === 'closure' && /^(file:|\/|[a-z]:\\)/i.test(fileOf(node));
  const isFollowed = (node, { kind, label }) => {
    if (node.name === 'system / NativeContext') return REALM_FIELDS.test(label);
    if (node.kind === 'object shape' || (node.kind === 'closure' && !isPrograms(node))) return false;
    if (node.kind === 'code' && kind === 'hidden') return true;
    return node.edges.length <= WIDE_EDGES && kind !== 'weak' && !UNFOLLOWED.test(label);
  };
  const kept = new Set(nodes.filter((node) => isPrograms(node) || node.name === 'Pool'));
  for (const node of kept) {
    for (const edge of node.edges) if (isFollowed(node, edge)) kept.add(nodes[edge.to]);
    if (kept.size > KEPT_NODES) break;
  }
  // Each node stays alive by its shortest way from the root.
  const parents = new Map([[nodes[0], undefined]]);
  for (const node of parents.keys()) {
    for (const { kind, to } of node.edges)
      if (kind !== 'weak' && !parents.has(nodes[to])) parents.set(nodes[to], node);
  }
  for (const node of kept) kept.add(parents.get(node) ?? nodes[0]);
  // A function is of no use without its script, nor a scope without its description.
  for (const node of kept) {
    const fields = ['shared', 'script', 'script_or_debug_info', 'source', 'name', 'scope_info', 'previous'];
    for (const label of fields) if (field(node, label)) kept.add(field(node, label));
  }
  return nodes.filter((node) => kept.has(node));
}

function cutDown(document) {
  const { meta } = document.snapshot;
  const all = nodesOf(document);
  const kept = keptNodes(all);
  const offsets = new Map(kept.map((node, at) => [node, at * meta.node_fields.length]));
  const strings = new Map();
  const idOf = (text) => strings.get(text) ?? strings.set(text, strings.size).size - 1;
  const [nodes, edges, locations] = [[], [], []];
  for (const node of kept) {
    const own = node.edges.filter(({ to }) => offsets.has(all[to]));
    nodes.push(...node.row.with(1, idOf(node.name)).with(4, own.length));
    for (const { type, label, to } of own) {
      edges.push(type, typeof label === 'string' ? idOf(label) : label, offsets.get(all[to]));
    }
  }
  for (let at = 0; at < document.locations.length; at += meta.location_fields.length) {
    const row = document.locations.slice(at, at + meta.location_fields.length);
    const offset = offsets.get(all[row[0] / meta.node_fields.length]);
    if (offset !== undefined) locations.push(...row.with(0, offset));
  }
  const snapshot = { ...document.snapshot, node_count: kept.length, edge_count: edges.length / 3 };
  return { snapshot, nodes, edges, locations, strings: [...strings.keys()] };
}
