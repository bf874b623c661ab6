import { printable } from '../report/path-text.js';
import { type Style, styled } from './style.js';

export interface Column<Row> {
  title: string;
  text(row: Row): string;
  alignsRight?: boolean;
}

/** Leaves out the columns that are empty in every row. */
export function table<Row>(
  rows: readonly Row[],
  columns: readonly Column<Row>[],
  styleOf: (row: Row) => Style | undefined = () => undefined,
): string[] {
  const filled = columns
    .map((column) => ({ ...column, cells: rows.map((row) => printable(column.text(row))) }))
    .filter(({ cells }) => cells.some((cell) => cell !== ''))
    .map(({ title, cells, alignsRight }) => {
      const width = cells.reduce((widest, cell) => Math.max(widest, cell.length), title.length);
      return [title, ...cells].map((cell) => (alignsRight ? cell.padStart(width) : cell.padEnd(width)));
    });
  const line = (index: number): string =>
    filled
      .map((cells) => cells[index])
      .join('  ')
      .trimEnd();
  return [
    styled('dim', line(0)),
    ...rows.map((row, index) => {
      const style = styleOf(row);
      return style ? styled(style, line(index + 1)) : line(index + 1);
    }),
  ];
}
