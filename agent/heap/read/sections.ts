import { LIMITS } from '../../../src/limits.js';
import type { HeapGraph } from '../graph/heap-graph.js';
import type { StringTable } from '../graph/string-table.js';
import { damaged, otherEngine, otherKind } from './bad-snapshot.js';
import { GraphBuilder } from './graph-builder.js';
import { readLayout } from './layout.js';
import { NumberScanner, OVERSIZED } from './number-scanner.js';
import { BYTE, type Scanner } from './scanner.js';
import { StringScanner } from './string-scanner.js';
import { ValueScanner } from './value-scanner.js';

const ADD_ROWS = { nodes: 'addNodes', edges: 'addEdges', locations: 'addLocations' } as const;
type Table = keyof typeof ADD_ROWS;

const CPU_PROFILE = 'a CPU profile (.cpuprofile)';

/** Top-level keys that give away the files most often mistaken for a heap snapshot. */
const OTHER_KINDS = new Map([
  ['head', 'a sampling heap profile (.heapprofile)'],
  ['timeDeltas', CPU_PROFILE],
  ['traceEvents', 'a performance trace'],
  ['javascriptHeap', 'a diagnostic report'],
]);

/** Knows what each top-level member of a snapshot is for. They may come in any order. */
export class Sections {
  readonly #inputBytes: number;
  readonly #seen = new Set<string>();
  /** Numbers that came before the header, which says what they mean. */
  readonly #early = new Map<Table, Int32Array[]>();
  /** The sizes of 4 GB or more, in the order of their objects. */
  readonly #largeSizes: number[] = [];
  #builder: GraphBuilder | undefined;
  #stringScanner: StringScanner | undefined;
  #strings: StringTable | undefined;

  constructor(inputBytes: number) {
    this.#inputBytes = inputBytes;
  }

  /** Whether anything so far belongs in a heap snapshot. */
  get recognised(): boolean {
    return this.#seen.size > 0;
  }

  /** The ends of long strings, which take no memory. They count only after a whole graph, as V8 writes them. */
  get droppedBytes(): number {
    return this.#builder?.isWhole ? (this.#stringScanner?.droppedBytes ?? 0) : 0;
  }

  /** The scanner for the array under `key`, to start after its `[`, if it is one of a snapshot's. */
  openArray(key: string): Scanner | undefined {
    if (key !== 'strings' && !Object.hasOwn(ADD_ROWS, key)) return undefined;
    this.#note(key);
    if (key !== 'strings') return this.#openTable(key as Table);
    this.#stringScanner = new StringScanner(this.#builder?.expectedNodes.plausible ?? 0, (strings) => {
      this.#strings = strings;
    });
    return this.#stringScanner;
  }

  openValue(key: string): Scanner {
    if (!this.#builder && key === 'nodeClassNames') throw otherEngine('Bun or Safari');
    const kind = this.#builder ? undefined : OTHER_KINDS.get(key);
    if (kind) throw otherKind(kind);
    if (key !== 'snapshot') return new ValueScanner();
    this.#note(key);
    return new ValueScanner((header) => this.#takeHeader(header));
  }

  finish(): HeapGraph {
    if (!this.#builder) throw otherKind('JSON of another kind');
    if (!this.#strings) throw damaged('it has no "strings"');
    return this.#builder.finish(this.#strings, this.#largeSizes);
  }

  #note(key: string): void {
    if (this.#seen.has(key)) throw damaged(`it has "${key}" twice`);
    this.#seen.add(key);
  }

  #openTable(table: Table): Scanner {
    const builder = this.#builder;
    const early: Int32Array[] = [];
    if (!builder) this.#early.set(table, early);
    return new NumberScanner({
      onRows: (numbers, length) => {
        if (builder) return builder[ADD_ROWS[table]](numbers, length);
        early.push(numbers.slice(0, length));
        return length;
      },
      onEnd: (leftOver) => checkWhole(table, leftOver),
      onOversized: (value) => this.#takeOversized(table, value),
      onStray: (byte) => {
        if (builder) throw damaged(`"${table}" holds something other than whole numbers`);
        throw otherKind(table === 'nodes' && byte === BYTE.openBrace ? CPU_PROFILE : 'JSON of another kind');
      },
    });
  }

  #takeOversized(table: Table, value: number): void {
    if (table === 'nodes' && value > 0 && value <= LIMITS.snapshotObjectBytes) this.#largeSizes.push(value);
    // V8 writes -1 as unsigned. It is the line or the column of a function in a script with a negative offset.
    else if (value !== OVERSIZED >>> 0) throw damaged(`"${table}" holds a number that is too large`);
  }

  #takeHeader(header: unknown): void {
    const builder = new GraphBuilder(readLayout(header), this.#inputBytes);
    this.#builder = builder;
    for (const [table, batches] of this.#early) {
      let rest = new Int32Array(0);
      for (const batch of batches) {
        const numbers = new Int32Array(rest.length + batch.length);
        numbers.set(rest);
        numbers.set(batch, rest.length);
        rest = numbers.subarray(builder[ADD_ROWS[table]](numbers, numbers.length));
      }
      checkWhole(table, rest.length);
    }
    this.#early.clear();
  }
}

function checkWhole(table: Table, leftOver: number): void {
  if (leftOver > 0) throw damaged(`"${table}" ends in the middle of a row`);
}
