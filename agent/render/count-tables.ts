import type { Holder } from '../../src/results.js';
import type { DetailedGroup } from '../report/detailed-report.js';
import { counted } from '../report/path-text.js';
import { placeText } from './place-text.js';
import { table } from './table.js';

/** The rows of a table of counts, which then fits a screen. `--json` has them all. */
const SHOWN_ROWS = 18;
/** The places shown below one chain. Those nearest to the objects are the likeliest to need the change. */
const SHOWN_PLACES = 2;

interface Label {
  text: string;
  place: string;
}

/** Some objects that are counted together, and the holders or the name that they share. */
interface Counted {
  count: number;
  labels: Label[];
}

export interface CountOptions {
  total: number;
  width: number | undefined;
}

/** The objects by what keeps them alive. */
export function holderTable(
  rows: readonly { holders: readonly Holder[]; count: number }[],
  options: CountOptions,
): string[] {
  const counts = rows.map(({ holders, count }) => ({
    count,
    labels:
      holders.length > 0
        ? holders.flatMap(holderLabels)
        : [{ text: '(nothing: it can be collected)', place: '' }],
  }));
  return countTable('HELD BY', counts, options);
}

/** A second holder of the same objects starts with "and". Below each are the places that its chain passes. */
function holderLabels(holder: Holder, index: number): Label[] {
  return [
    { text: index === 0 ? holder.text : `  and ${holder.text}`, place: placeText(holder) },
    ...(holder.via ?? [])
      .slice(-SHOWN_PLACES)
      .map((via) => ({ text: `    via ${via.text}`, place: placeText(via) })),
  ];
}

/** The objects by their name or their shortest path. */
export function groupTable(title: string, groups: readonly DetailedGroup[], options: CountOptions): string[] {
  const isAmbiguous = new Set(groups.map(({ holder }) => holder)).size < groups.length;
  // A released table keeps its columns, unless two of its rows would look the same.
  const showsPlace = isAmbiguous || title !== 'HELD BY';
  const counts = groups.map(({ holder, count, start }) => ({
    count,
    labels: holder === null ? [] : [{ text: holder, place: showsPlace ? placeText(start) : '' }],
  }));
  return countTable(title, counts, options);
}

function countTable(title: string, all: readonly Counted[], { total, width }: CountOptions): string[] {
  const rows: (Label & { count?: number })[] = [];
  let shown = 0;
  for (const { count, labels } of all) {
    if (shown > 0 && rows.length + labels.length > SHOWN_ROWS) break;
    const [first = { text: '(none found)', place: '' }, ...more] = labels;
    rows.push({ ...first, count }, ...more);
    shown++;
  }
  const rest = all.slice(shown);
  if (rest.length > 0) {
    const count = rest.reduce((sum, row) => sum + row.count, 0);
    rows.push({ text: `(${counted(rest.length)} other holders)`, place: '', count });
  }
  rows.push({ text: 'total', place: '', count: total });
  return table(
    rows,
    [
      { title, text: ({ text }) => text, shrinks: true },
      { title: 'COUNT', text: ({ count }) => (count === undefined ? '' : counted(count)), alignsRight: true },
      { title: 'DECLARED AT', text: ({ place }) => place, shrinks: true },
    ],
    { width, styleOf: (row) => (row === rows.at(-1) ? 'bold' : undefined) },
  );
}
