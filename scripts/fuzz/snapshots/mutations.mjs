// The ways in which the fuzzer damages a snapshot. The same seed file and number give the same bytes.
import { gzipSync } from 'node:zlib';

const HUGE = [-1, -7, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1, 2 ** 32, 2 ** 40, 2 ** 53, 1e20, 1e300, 0.5];
const ODD_VALUES = [null, true, '', 'x', {}, [], [[]], { length: 1e9 }, ...HUGE];
const ODD_TEXTS = [
  ...[
    '',
    '__proto__',
    'constructor',
    'this',
    '#',
    '<symbol ',
    'get ',
    '0',
    '99999999999',
    'file://%',
    '/',
    '\u001b[2J',
  ],
  ...[
    '\ud800',
    'data:',
    'data:,{',
    'a.map',
    '/dev/zero',
    'x'.repeat(20_000),
    '('.repeat(1023),
    '\n'.repeat(900),
  ],
];
const CHAIN_NODES = 20_000;
const BOMB_MEMBERS = 2048;

/** A small generator of random numbers (a Weyl sequence through an integer hash). */
function randomFrom(seed) {
  let state = Math.imul(seed, 0x2c1b3c6d);
  const below = (limit) => {
    state = (state + 0x9e3779b9) | 0;
    const once = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97);
    return ((twice ^ (twice >>> 15)) >>> 0) % limit;
  };
  return { below, pick: (items) => items[below(items.length)] };
}

/** One parsed snapshot, and the places in it that a mutation picks from. */
class Subject {
  constructor(document, random) {
    Object.assign(this, document, random, { document, meta: document.snapshot.meta });
    this.width = this.meta.node_fields.length;
    this.owners = [];
    for (let node = 0; node < this.nodes.length; node += this.width) {
      for (let left = this.nodes[node + 4]; left > 0; left--) this.owners.push(node);
    }
  }

  node = () => this.below(this.nodes.length / this.width) * this.width;
  edge = () => this.below(this.owners.length) * 3;
  string = () => this.below(this.strings.length);

  /** Another edge of the same type and name, so that the graph stays plausible and yet gains cycles. */
  edgeLike(edge) {
    const { edges } = this;
    const alike = [];
    for (let at = 0; at < edges.length; at += 3) {
      if (edges[at] === edges[edge] && edges[at + 1] === edges[edge + 1]) alike.push(at);
    }
    return this.pick(alike);
  }
}

/** These leave a well-formed file that describes a heap that V8 would never make. They reach past the reader. */
const GRAPH_EDITS = {
  retarget: (s) => s.edges.splice(s.edge() + 2, 1, s.node()),
  selfLoop(s, edge = s.edge()) {
    s.edges[edge + 2] = s.owners[edge / 3];
  },
  crossLink(s, edge = s.edge()) {
    s.edges[edge + 2] = s.below(2) ? s.owners[s.edgeLike(edge) / 3] : s.edges[s.edgeLike(edge) + 2];
  },
  backLink(s, edge = s.edge()) {
    const next = s.owners.indexOf(s.edges[edge + 2]);
    if (next >= 0) s.edges.splice(next * 3, 3, s.edges[edge], s.edges[edge + 1], s.owners[edge / 3]);
  },
  relabel: (s) => s.edges.splice(s.edge(), 2, s.below(s.meta.edge_types[0].length), s.string()),
  retype: (s) => s.nodes.splice(s.node(), 1, s.below(s.meta.node_types[0].length)),
  rename: (s) => s.nodes.splice(s.node() + 1, 1, s.string()),
  disguise: (s, other = s.node()) => s.nodes.splice(s.node(), 2, s.nodes[other], s.nodes[other + 1]),
  sameId: (s) => s.nodes.splice(s.node() + 2, 1, s.nodes[s.node() + 2]),
  resize: (s) => s.nodes.splice(s.node() + 3, 1, s.pick([0, 1, 7, 2 ** 31, 2 ** 32 - 2, 2 ** 40])),
  moveEdges(s, from = s.node(), to = s.node()) {
    const moved = s.below(s.nodes[from + 4] + 1);
    s.nodes[from + 4] -= moved;
    s.nodes[to + 4] += moved;
  },
  relocate: (s) => s.locations.splice(s.below(s.locations.length), 1, s.pick([0, 1, s.node(), 2 ** 31])),
  rewrite: (s) => s.strings.splice(s.string(), 1, s.pick(ODD_TEXTS)),
};

/** Puts thousands of copies of a node behind one of its edges, which is too deep for any recursion. */
function lengthen(s) {
  const edge = s.edge();
  const owner = s.owners[edge / 3];
  const first = s.owners.indexOf(owner);
  const rows = s.edges.slice(first * 3, (first + Math.min(s.nodes[owner + 4], 4)) * 3);
  const [type, label, last] = s.edges.slice(edge, edge + 3);
  const row = s.nodes.slice(owner, owner + s.width).with(4, rows.length / 3 + 1);
  s.edges[edge + 2] = s.nodes.length;
  for (let left = CHAIN_NODES - 1; left >= 0; left--) {
    s.nodes.push(...row.with(2, 2 * s.nodes.length + 1e6 + 1));
    s.edges.push(...rows, type, label, left > 0 ? s.nodes.length : last);
  }
  Object.assign(s.snapshot, { node_count: s.nodes.length / s.width, edge_count: s.edges.length / 3 });
}

const DOCUMENT_EDITS = {
  wrongCount(s, key = s.pick(['node_count', 'edge_count'])) {
    s.snapshot[key] = s.pick([0, s.snapshot[key] - 1, s.snapshot[key] + 1, 1e9, ...ODD_VALUES]);
  },
  outOfRange(s, table = s.pick([s.nodes, s.edges, s.locations])) {
    table[s.below(table.length)] = s.pick([s.nodes.length, s.nodes.length + 1, s.strings.length, 255, 1e6]);
  },
  hugeNumber(s, table = s.pick([s.nodes, s.edges, s.locations])) {
    table[s.below(table.length)] = s.pick(HUGE);
  },
  wrongLength: (s, table = s.pick([s.nodes, s.edges, s.locations, s.strings])) =>
    table.splice(s.below(table.length), s.pick([1, 3, s.width, 1e6])),
  oddMember(s, holder = s.pick([s.document, s.snapshot, s.meta, s.strings, ...Object.values(s.meta)])) {
    holder[s.pick(Object.keys(holder))] = s.pick([undefined, ...ODD_VALUES]);
  },
  reorderedFields: (s) =>
    s.pick([...Object.values(s.meta), s.meta.node_types[0], s.meta.edge_types[0]]).reverse(),
  headerLast(s) {
    delete s.document.snapshot;
    s.document.snapshot = s.snapshot;
  },
};

const spliced = (bytes, at, length, text) =>
  Buffer.concat([bytes.subarray(0, at), Buffer.from(text), bytes.subarray(at + length)]);

const BYTE_EDITS = {
  cut: (bytes, { below }) => bytes.subarray(0, below(bytes.length)),
  hole: (bytes, { below }) => spliced(bytes, below(bytes.length), below(2000), ''),
  strayByte: (bytes, { below, pick }) =>
    spliced(bytes, below(bytes.length), below(2), pick([...'"\\[]{},:-.e \0', [below(256)]])),
  manyDigits: (bytes, { below }) => spliced(bytes, below(bytes.length), 0, '9'.repeat(below(5000))),
  deepNesting(bytes, { below, pick }) {
    const [open, close] = pick([
      ['[', ']'],
      ['{"a":', '}'],
    ]);
    const depth = pick([1000, 100_000]);
    const nested = `"deep":${open.repeat(depth)}0${close.repeat(below(4) ? depth : 0)},`;
    return spliced(bytes, pick([1, bytes.indexOf('"meta"')]), 0, nested);
  },
  damagedGzip(bytes, { below }) {
    const packed = gzipSync(bytes, { level: 1 });
    return spliced(packed, below(packed.length), below(2) ? packed.length : 1, [below(256)]);
  },
};

const bombs = new Map();

/** About two megabytes of gzip data that expand to two gigabytes, in a table that never ends or after whole ones. */
function gzipBomb(s) {
  const header = `{"snapshot":${JSON.stringify({ ...s.snapshot, node_count: 5e8, edge_count: 4e9 })},`;
  const whole = JSON.stringify(s.document).slice(0, -']}'.length);
  const [opening, filler] = s.pick([
    [`${header}"nodes":[`, '0,'],
    [`${header}"edges":[`, '0,'],
    [`${header}"strings":["`, 'a'],
    [`${header}"strings":[`, '"",'],
    [`${header}"a":`, ' '],
    [`${header}"a":`, '['],
    ['{"nodes":[', '0,'],
    [`${whole},"`, 'a'],
    [`${whole},`, '"a",'],
    [`${whole}]}`, ' '],
  ]);
  if (!bombs.has(filler))
    bombs.set(filler, Array(BOMB_MEMBERS).fill(gzipSync(filler.repeat(2 ** 20 / filler.length))));
  return Buffer.concat([gzipSync(opening), ...bombs.get(filler)]);
}

/** The seed files take turns, also among the rare mutations that come at fixed numbers. */
export function seedFor(seeds, number) {
  return seeds[(number + Math.floor(number / 500)) % seeds.length];
}

/** A damaged copy of a snapshot's text, and the names of the mutations that made it. */
export function mutate(text, number) {
  const random = randomFrom(number);
  const subject = new Subject(JSON.parse(text), random);
  const applied = [];
  const choose = (edits) => {
    applied.push(random.pick(Object.keys(edits)));
    return edits[applied.at(-1)];
  };
  // The slow mutations are rare, but come at fixed numbers, so that a short run has them too.
  if (number % 1000 === 1) return { bytes: choose({ gzipBomb })(subject), applied };
  const roll = random.below(100);
  if (number % 500 === 2) choose({ lengthen })(subject);
  else if (roll < 55) for (let left = 4 ** random.below(4); left > 0; left--) choose(GRAPH_EDITS)(subject);
  else if (roll < 80) choose(DOCUMENT_EDITS)(subject);
  const bytes = Buffer.from(JSON.stringify(subject.document));
  return { bytes: applied.length > 0 ? bytes : choose(BYTE_EDITS)(bytes, random), applied };
}
