import { LIMITS } from '../../src/limits.js';
import type { Warning } from '../../src/results.js';
import type { TopRequest, WaitOptions } from '../api.js';
import { FileDeadline } from '../heap/file-deadline.js';
import { ownerOf } from '../heap/graph/scripts.js';
import type { HeapIndex } from '../heap/heap-index.js';
import { type HolderEngine, holderEngine } from '../heap/holders/engine.js';
import { layoutWarnings } from '../heap/layout-warnings.js';
import { type HeapSizes, MEASURING_STEPS, measureHeap } from '../heap/sizes/heap-sizes.js';
import type { Origin } from '../heap/sizes/origins.js';
import type { Baseline, ProgramOutline } from './baseline.js';
import { compare, type Growth } from './growth.js';
import { findHeldThrough, leadingRows } from './held-through.js';
import { largestFirst, summaryRow, sumOf } from './limit.js';
import { partKeys } from './part-keys.js';
import { addPortions } from './portions.js';
import { RowNamer } from './row-namer.js';
import { findRows, isTrivial } from './rows.js';
import { pairFiles } from './same-files.js';
import { programWarnings } from './snapshot-warnings.js';
import type { DetailedTopReport, DetailedTopRow } from './top-report.js';

/** Works out what each holder in a heap retains. */
export async function measure(index: HeapIndex, options: WaitOptions): Promise<Measurement> {
  const message = 'Measuring the heap';
  const deadline = new FileDeadline(options, message);
  let done = 0;
  const advance = (): Promise<void> => {
    options.onProgress?.({ stage: 'snapshot', message, done: done++, total: MEASURING_STEPS + 2 });
    return deadline.yieldToEventLoop();
  };
  await advance();
  const engine = holderEngine(index);
  const steps = measureHeap(engine);
  for (;;) {
    await advance();
    const step = steps.next();
    if (step.done) return new Measurement(engine, step.value);
  }
}

/** One heap, divided among its holders. */
export class Measurement {
  readonly #engine: HolderEngine;
  readonly #sizes: HeapSizes;
  readonly #program: ProgramOutline;
  readonly #totalBytes: number;

  constructor(engine: HolderEngine, sizes: HeapSizes) {
    this.#engine = engine;
    this.#sizes = sizes;
    this.#program = outlineOf(sizes.origins);
    this.#totalBytes = sumOf(sizes.parts).bytes;
  }

  baseline(): Baseline {
    const { parts } = this.#sizes;
    const { keys, keysByPlace } = partKeys(this.#engine.retention.index, parts);
    const keyOf = ({ id }: { id: number }): string => keys[id] as string;
    const namer = new RowNamer(this.#engine);
    const outermost = findRows(this.#sizes, undefined, { splits: false }).filter(
      (row) => row.kind === 'holder' && !isTrivial(row),
    );
    const largest = outermost.sort(largestFirst).slice(0, LIMITS.defaultTopRows);
    this.#engine.takeWarnings();
    return {
      parts: new Map(
        parts.map((part) => [
          keyOf(part),
          { parentKey: part.parent && keyOf(part.parent), bytes: part.bytes, count: part.count },
        ]),
      ),
      keysByPlace,
      largest: new Map(
        largest.map(({ part }) => [
          keyOf(part),
          { ...namer.name(part), doubts: this.#engine.takeWarnings() },
        ]),
      ),
      program: this.#program,
      totalBytes: this.#totalBytes,
    };
  }

  /** The rows, in no order. Naming a holder may mean parsing its file, so only the first `limit` are named. */
  report(
    { limit = LIMITS.defaultTopRows, withPortions, withHeldThrough }: TopRequest,
    baseline?: Baseline,
  ): DetailedTopReport {
    const { growths, goneRows = [], warnings = [], doubts = [] } = baseline ? this.#compare(baseline) : {};
    const rows = findRows(this.#sizes, growths, { splits: true });
    const holders = rows.filter((row) => row.kind === 'holder' && !isTrivial(row)).sort(largestFirst);
    const rest = rows.filter(isTrivial);
    for (const row of holders.splice(limit)) rest.push(row);
    const namer = new RowNamer(this.#engine);
    // Any that are left are about an earlier answer from this heap.
    this.#engine.takeWarnings();
    const listed = new Map(
      [...holders, ...rows.filter(({ kind }) => kind !== 'holder')].map((row) => {
        const { kind, part } = row;
        const amounts = sumOf([row]);
        const detailed: DetailedTopRow =
          kind === 'holder'
            ? { ...namer.name(part), kind, ...amounts, portions: [] }
            : summaryRow(kind, amounts);
        const raised = this.#engine.takeWarnings();
        if (this.#isWorthWarning(detailed)) doubts.push(...raised);
        return [row, detailed];
      }),
    );
    const leading = withHeldThrough ? leadingRows(holders) : [];
    const through = findHeldThrough(this.#engine.retention.index, this.#sizes, leading);
    for (const [at, row] of leading.entries()) (listed.get(row) as DetailedTopRow).heldThrough = through[at];
    if (withPortions) addPortions(this.#engine, this.#sizes, namer, listed);
    return {
      rows: [...listed.values(), ...goneRows, ...(rest.length > 0 ? [summaryRow('rest', sumOf(rest))] : [])],
      totalBytes: this.#totalBytes,
      warnings: [...warnings, ...layoutWarnings(this.#engine.retention.index), ...oneOfEachCode(doubts)],
    };
  }

  /** Doubts about a dependency's names matter only in a large row. A server has hundreds of small ones. */
  #isWorthWarning({ bytes, holders }: DetailedTopRow): boolean {
    const isLarge = bytes >= this.#totalBytes * LIMITS.warnedRowShare;
    return isLarge || holders.some(({ file }) => ownerOf(file) === 'program');
  }

  /** `doubts` are those about the names of holders that are gone. */
  #compare(baseline: Baseline): {
    growths?: Growth[];
    goneRows?: DetailedTopRow[];
    warnings?: Warning[];
    doubts?: Warning[];
  } {
    const { parts } = this.#sizes;
    const earlierFiles = pairFiles(baseline.program.files, this.#program.files);
    const { keys } = partKeys(this.#engine.retention.index, parts, baseline, earlierFiles);
    const { growths, gone } = compare(parts, keys, baseline);
    const doubts: Warning[] = [];
    const goneRows = [...gone].map(([key, growth]): DetailedTopRow => {
      const [earlier, amounts] = [baseline.largest.get(key), { bytes: 0, count: 0, ...growth }];
      if (!earlier) return summaryRow('rest', amounts);
      const { doubts: raised, ...named } = earlier;
      const row: DetailedTopRow = { ...named, kind: 'holder', ...amounts, portions: [] };
      if (this.#isWorthWarning({ ...row, bytes: -growth.growthBytes })) doubts.push(...raised);
      return row;
    });
    return {
      growths,
      goneRows,
      doubts,
      warnings: programWarnings(baseline.program, this.#program, earlierFiles),
    };
  }
}

function oneOfEachCode(warnings: readonly Warning[]): Warning[] {
  return [...new Set(warnings.map(({ code }) => code))].map((code) => {
    const [first, ...others] = new Set(
      warnings.filter((one) => one.code === code).map(({ message }) => message),
    );
    return {
      code,
      message: others.length > 0 ? `${first} There are ${others.length} more like it.` : `${first}`,
    };
  });
}

function outlineOf(origins: readonly Origin[]): ProgramOutline {
  const outline: ProgramOutline = { variables: new Map(), files: new Set() };
  for (const { file, name, isProgramVariable } of origins.flatMap(({ names }) => names)) {
    if (file === null) continue;
    outline.files.add(file);
    if (ownerOf(file) !== 'program') continue;
    const names = outline.variables.get(file) ?? new Set();
    outline.variables.set(file, isProgramVariable ? names.add(name) : names);
  }
  return outline;
}
