import type { Holder } from '../../src/results.js';
import { counted } from '../report/path-text.js';
import { sumOf } from '../top/limit.js';
import { sizeText } from '../top/size-text.js';
import type { TopReport, TopRow } from '../top/top-report.js';
import { placeText } from './place-text.js';
import { table } from './table.js';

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
  return table(
    [...lines, total],
    [
      { title: 'HELD BY', text: ({ text }) => text, shrinks: true },
      figure('SIZE', 'bytes', sizeText),
      figure('GROWTH', 'growthBytes', (bytes) => sizeText(bytes, { signed: true })),
      figure('OBJECTS', 'count', counted),
      figure('PID', 'pid', String),
      figure('THREAD', 'threadId', String),
      { title: 'DECLARED AT', text: ({ holder }) => placeText(holder), shrinks: true },
    ],
    {
      width,
      styleOf: (line) => (line === total ? 'bold' : line.kind && line.kind !== 'holder' ? 'dim' : undefined),
    },
  );
}
