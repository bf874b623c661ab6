import { printable } from '../report/path-text.js';
import { type Style, styled } from './style.js';
import { fitted, widthOf } from './text-width.js';

export interface Column<Row> {
  title: string;
  text(row: Row): string;
  alignsRight?: boolean;
  /** Its cells may be shortened to make the table fit. */
  shrinks?: boolean;
}

export interface TableOptions<Row> {
  styleOf?: (row: Row) => Style | undefined;
  /** The terminal's columns. Without it no cell is shortened. */
  width?: number | undefined;
}

const GAP = '  ';
/** A narrower cell says nothing, so below this the table wraps instead. */
const NARROWEST = 16;

/** The heading, and a line for each row. Columns that are empty in every row are left out. */
export function table<Row>(
  rows: readonly Row[],
  columns: readonly Column<Row>[],
  { styleOf, width = Number.POSITIVE_INFINITY }: TableOptions<Row> = {},
): string[] {
  const filled = columns
    .map((column) => ({ ...column, cells: rows.map((row) => printable(column.text(row))) }))
    .filter(({ cells }) => cells.some((cell) => cell !== ''))
    .map((column) => ({
      ...column,
      width: column.cells.reduce((widest, cell) => Math.max(widest, widthOf(cell)), column.title.length),
    }));
  shrinkToFit(filled, width - GAP.length * (filled.length - 1));
  const padded = filled.map(({ title, cells, alignsRight, width }) =>
    [title, ...cells].map((cell) => {
      const text = fitted(cell, width);
      const padding = ' '.repeat(width - widthOf(text));
      return alignsRight ? padding + text : text + padding;
    }),
  );
  const line = (index: number): string =>
    padded
      .map((cells) => cells[index])
      .join(GAP)
      .trimEnd();
  return [
    styled('dim', line(0)),
    ...rows.map((row, index) => {
      const style = styleOf?.(row);
      return style ? styled(style, line(index + 1)) : line(index + 1);
    }),
  ];
}

/** Takes the excess from whichever of the shrinking columns is widest. */
function shrinkToFit(columns: { width: number; shrinks?: boolean }[], room: number): void {
  for (let excess = columns.reduce((sum, { width }) => sum + width, 0) - room; excess > 0; excess--) {
    const [widest] = columns.filter(({ shrinks }) => shrinks).sort((a, b) => b.width - a.width);
    if (!widest || widest.width <= NARROWEST) return;
    widest.width--;
  }
}
