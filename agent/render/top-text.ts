import type { Holder } from '../../src/results.js';
import { counted, printable } from '../report/path-text.js';
import { leadingRows } from '../top/held-through.js';
import { sumOf } from '../top/limit.js';
import { sizeText } from '../top/size-text.js';
import type { DetailedTopReport, HeldThrough, TopReport, TopRow } from '../top/top-report.js';
import { placeText } from './place-text.js';
import type { Style } from './style.js';
import { type Column, table } from './table.js';
import { widthOf } from './text-width.js';

/** A line of the table. A row's second and later holders have lines with no figures. */
interface Line extends Partial<Omit<TopRow, 'holders'>> {
  text: string;
  holder?: Holder;
}

/** The table of `autoname top`. `width` is the terminal's, if the output goes to one. */
export function topLines({ rows }: TopReport, width: number | undefined): string[] {
  const total: Line = { text: 'total', ...sumOf(rows) };
  const lines = rows.flatMap(({ holders, ...figures }) =>
    holders.map(
      (holder, index): Line =>
        index === 0 ? { text: holder.text, holder, ...figures } : { text: `  and ${holder.text}`, holder },
    ),
  );
  const figure = (title: string, field: keyof Line, format: (value: number) => string) => ({
    title,
    text: (line: Line): string => (typeof line[field] === 'number' ? format(line[field]) : ''),
    alignsRight: true,
  });
  const columns: Column<Line>[] = [
    { title: 'HELD BY', text: ({ text }) => text, shrinks: true },
    figure('SIZE', 'bytes', sizeText),
    figure('GROWTH', 'growthBytes', (bytes) => sizeText(bytes, { signed: true })),
    figure('OBJECTS', 'count', counted),
    figure('PID', 'pid', String),
    figure('THREAD', 'threadId', String),
    { title: 'DECLARED AT', text: ({ holder }) => placeText(holder), shrinks: true },
  ];
  const styleOf = (line: Line): Style | undefined => {
    if (line === total) return 'bold';
    return line.kind && line.kind !== 'holder' ? 'dim' : undefined;
  };
  const without = (...titles: string[]): string[] =>
    table(
      [...lines, total],
      columns.filter(({ title }) => !titles.includes(title)),
      { width, styleOf },
    );
  if (!width) return without();
  // On a narrow terminal the columns that matter least make way.
  const fitting = [without(), without('OBJECTS')].find((all) => all.every((line) => widthOf(line) <= width));
  return fitting ?? without('OBJECTS', 'DECLARED AT');
}

/** What the leading rows hold their memory through. A row has only its variable's line, which is seldom the leak. */
export function topNotes({ rows }: DetailedTopReport): string[] {
  return leadingRows(rows).flatMap(({ holders, heldThrough = [], pid, threadId }) => {
    const where = `${pid === undefined ? '' : ` in process ${pid}`}${threadId === undefined ? '' : ` in thread ${threadId}`}`;
    const through = heldThrough.map(throughText).join(' and ');
    return through ? `Most of ${holders[0]?.text}${where} is held through ${through}.` : [];
  });
}

function throughText({ kind, name, count, ...place }: HeldThrough): string {
  if (kind === 'class') return printable(`${counted(count)} ${name} ${count === 1 ? 'object' : 'objects'}`);
  const copies = count === 1 ? '' : `${counted(count)} copies of `;
  return printable(`${copies}${name ? `${name}()` : 'the function'} at ${placeText(place)}`);
}
